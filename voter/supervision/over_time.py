"""Supervision over time: the train is taken to be as far as the curve over time has got."""

from math import inf
from typing import NamedTuple

from models.braking.over_time import TimeCurve
from models.interval import Interval
from voter.supervision.route import Route


class _Fix(NamedTuple):
    t: float
    position: Interval
    route: Route
    curve: TimeCurve


class OverTime:
    """Between two computations the limits depend on the time alone."""

    def __init__(self, recompute_s: float) -> None:
        self._recompute_s = recompute_s
        self._fix: _Fix | None = None

    def forget(self) -> None:
        """The curve bounds only a train that has kept under it."""
        self._fix = None

    def reckon(
        self, now: float, route: Route, position: Interval | None, speed: float, standstill: bool
    ) -> tuple[Interval, float] | None:
        """From the proven front to the furthest possible one, and the width of the position that both rest on."""
        fix = self._fix
        if position and (standstill or not fix or fix.route is not route or now - fix.t >= self._recompute_s):
            fix = self._fix = _Fix(now, position, route, route.over_time(position, speed))
        if fix is None or fix.route is not route:
            return None
        furthest = fix.curve.at(now - fix.t).location
        return Interval(fix.position.low, furthest, furthest), 2 * fix.position.half_width if position else inf
