"""Puts the boards' own clocks on one axis, from the stamps in the frames that they exchanged.

A frame gives the sender's clock before it arrived, and its echo gives that clock after one of ours had left. So the
offset lies between two bounds, a round trip apart. The closest pair in each stretch of time makes a knot.
"""

from bisect import bisect
from collections.abc import Collection, Iterator
from typing import NamedTuple

from hw_adapters.link.frame import Frame

STRETCH_S = 2.0
_LEAST_SPAN_S = 10.0  # of knots, for a drift to be taken from them

Start = tuple[str, int]  # a board and its epoch: one run of its program, with one clock


class _Knot(NamedTuple):
    doubt: float
    time: float
    other_time: float


class Clock:
    """From one clock to the common one: straight between knots, and with their mean drift beyond them."""

    def __init__(self, knots: Collection[_Knot]) -> None:
        ordered = sorted(knots, key=lambda knot: knot.time)
        self._times = [knot.time for knot in ordered]
        self._offsets = [knot.other_time - knot.time for knot in ordered]
        span = self._times[-1] - self._times[0]
        self._drift = (self._offsets[-1] - self._offsets[0]) / span if span >= _LEAST_SPAN_S else 0.0

    def __call__(self, time: float) -> float:
        times, offsets, after = self._times, self._offsets, bisect(self._times, time)
        before = max(after - 1, 0)
        is_between = 0 < after < len(times)
        drift = (offsets[after] - offsets[before]) / (times[after] - times[before]) if is_between else self._drift
        return time + offsets[before] + drift * (time - times[before])


class ClockSurvey:
    def __init__(self) -> None:
        self._knots: dict[tuple[Start, Start], dict[float, _Knot]] = {}

    def add(self, receiver: Start, arrival: float, frame: Frame) -> None:
        least, greatest = frame.stamp - arrival, frame.echo.arrival - frame.echo.stamp
        if frame.echo.epoch == receiver[1]:
            knot = _Knot(abs(greatest - least), arrival, arrival + (least + greatest) / 2)
            _keep_best(self._knots.setdefault((receiver, (frame.source, frame.epoch)), {}), knot)

    def clocks(self, reference: Start) -> dict[Start, Clock]:
        """For every start that was in touch with the reference, directly or through others."""
        placed = {reference: Clock([_Knot(0.0, 0.0, 0.0)])}
        while True:
            knots: dict[Start, dict[float, _Knot]] = {}
            for start, other, knot in self._both_ways():
                if start not in placed and other in placed:
                    _keep_best(knots.setdefault(start, {}), knot._replace(other_time=placed[other](knot.other_time)))
            if not knots:
                return placed
            best = max(knots, key=lambda start: len(knots[start]))
            placed[best] = Clock(knots[best].values())

    def _both_ways(self) -> Iterator[tuple[Start, Start, _Knot]]:
        for (receiver, sender), knots in self._knots.items():
            for knot in knots.values():
                yield receiver, sender, knot
                yield sender, receiver, _Knot(knot.doubt, knot.other_time, knot.time)


def _keep_best(knots: dict[float, _Knot], knot: _Knot) -> None:
    stretch = knot.time // STRETCH_S
    knots[stretch] = min(knots.get(stretch, knot), knot)
