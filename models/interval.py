"""A best estimate between bounds that contain the truth."""

from collections.abc import Iterable
from typing import NamedTuple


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
        return max(-self.low, self.high)

    @property
    def sign(self) -> int:
        """1 or -1 if all within the bounds has that sign, else 0."""
        return (self.low > 0) - (self.high < 0)

    def contains(self, truth: float) -> bool:
        return self.low <= truth <= self.high

    def overlaps(self, other: "Interval") -> bool:
        return self.low <= other.high and other.low <= self.high

    def plus(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.value + other.value, self.high + other.high)

    def times(self, factor: float) -> "Interval":
        if factor < 0:
            return Interval(self.high * factor, self.value * factor, self.low * factor)
        return Interval(self.low * factor, self.value * factor, self.high * factor)

    def widened(self, margin: float) -> "Interval":
        return Interval(self.low - margin, self.value, self.high + margin)


ZERO = Interval(0.0, 0.0, 0.0)


def around(value: float, margin: float) -> Interval:
    return Interval(value - margin, value, value + margin)


def between(low: float, value: float, high: float) -> Interval:
    """An interval whose value is moved inside the bounds if need be."""
    return Interval(low, min(max(value, low), high), high)


def hull(intervals: Iterable[Interval]) -> Interval:
    """The narrowest interval that contains all the given ones, with the mean of their values."""
    lows, values, highs = zip(*intervals, strict=True)
    return between(min(lows), sum(values) / len(values), max(highs))
