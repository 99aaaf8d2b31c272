"""A best estimate between bounds that contain the truth."""

from collections.abc import Iterable
from typing import NamedTuple

_new = tuple.__new__  # all that `Interval(...)` does, in half the time


class Interval(NamedTuple):
    low: float
    value: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    @property
    def magnitude(self) -> float:
        """The greatest absolute value within the bounds."""
        below, above = -self.low, self.high
        return above if above > below else below

    @property
    def sign(self) -> int:
        """1 or -1 if all within the bounds has that sign, else 0."""
        return (self.low > 0) - (self.high < 0)

    def contains(self, truth: float) -> bool:
        return self.low <= truth <= self.high

    def overlaps(self, other: "Interval") -> bool:
        return self.low <= other.high and other.low <= self.high

    def plus(self, other: "Interval") -> "Interval":
        return _new(Interval, (self.low + other.low, self.value + other.value, self.high + other.high))

    def times(self, factor: float) -> "Interval":
        if factor < 0:
            return _new(Interval, (self.high * factor, self.value * factor, self.low * factor))
        return _new(Interval, (self.low * factor, self.value * factor, self.high * factor))

    def widened(self, margin: float) -> "Interval":
        return _new(Interval, (self.low - margin, self.value, self.high + margin))


ZERO = Interval(0.0, 0.0, 0.0)


def around(value: float, margin: float) -> Interval:
    return _new(Interval, (value - margin, value, value + margin))


def between(low: float, value: float, high: float) -> Interval:
    """An interval whose value is moved inside the bounds if need be."""
    value = low if value < low else value
    return _new(Interval, (low, high if value > high else value, high))


def hull(intervals: Iterable[Interval]) -> Interval:
    """The narrowest interval that contains all the given ones, with the mean of their values."""
    lows, values, highs = zip(*intervals, strict=True)
    return between(min(lows), sum(values) / len(values), max(highs))
