"""An authority worked into curves for this train, and the limits that they set at a position."""

from bisect import bisect_right
from itertools import pairwise
from math import inf
from typing import NamedTuple

from models.authority import Authority
from models.braking.curve import Deceleration, Point, slope_deceleration
from models.braking.limits import Delays, EndOfAuthority, Limits, Target, ceiling_limits
from models.braking.over_time import TimeCurve
from models.braking.steps import Steps
from models.config import Config
from models.interval import Interval

LEAST_RELEASE_SPEED = 0.5  # m/s; a lower one is lost in the speed's own uncertainty


class Outlook(NamedTuple):
    limits: Limits
    release_speed: float | None = None
    target_distance: float | None = None
    target_speed: float | None = None


class Route:
    def __init__(self, authority: Authority, config: Config) -> None:
        self.authority, self._length = authority, config.supervision.train_length
        self._delays = delays = Delays(config)
        self._speeds = Steps((start, min(limit, config.vehicle.max_speed)) for start, limit in authority.limits)
        self._tolerated = Steps((start, ceiling_limits(limit).emergency) for start, limit in self._speeds)
        rotating_mass = config.supervision.rotating_mass
        self._slopes = Steps((start, slope_deceleration(rise, rotating_mass)) for start, rise in authority.gradients)
        slopes = self._slopes.lowest_under(self._length)
        self._safe = Deceleration(Steps(config.brakes.guaranteed), slopes)
        top = max(self._tolerated.values) + delays.utmost * delays.emergency + 1.0
        self._end = EndOfAuthority(authority.end, Deceleration(Steps(config.brakes.service), slopes), delays, top)
        self._danger_point = Target(Point(authority.danger_point, 0.0), self._safe, delays, top)
        steps = pairwise(map(Point._make, self._speeds))
        self._drops = [new for old, new in steps if new.speed < old.speed and new.location < authority.danger_point]
        self._targets = [Target(drop, self._safe, delays, top) for drop in self._drops]
        self._horizon = max((target.location - target.first_felt for target in self._targets), default=0.0)

    def outlook(self, position: Interval, acceleration: float, uncertainty: float) -> Outlook:
        """`uncertainty` is how far the furthest front will be past the end when the nearest one passes it."""
        front = position.high
        limits = ceiling_limits(min(self._speeds.between(position.low - self._length, front)))
        target = end = Point(self._end.location, 0.0)
        ahead, in_sight = (bisect_right(self._drops, (place, inf)) for place in (front, front + self._horizon))
        for drop, curves in zip(self._drops[ahead:in_sight], self._targets[ahead:in_sight], strict=True):
            if front >= curves.first_felt:
                own = curves.limits(front, acceleration)
                target = drop if own.indication < limits.indication else target
                limits = limits.lowest(own)
        release_speed = None
        if front >= min(self._end.first_felt, self._danger_point.first_felt):
            release_speed = self._release_speed(acceleration, uncertainty)
            own = self._stopping(position, acceleration, release_speed)
            target = end if own.indication < limits.indication else target
            limits = limits.lowest(own)
        return Outlook(limits, release_speed, max(target.location - front, 0.0), target.speed)

    def over_time(self, position: Interval, speed: float) -> TimeCurve:
        """The fastest run from here that brings no emergency brake under a ceiling."""
        start, behind = Point(position.high, speed), position.high - position.low + self._length
        return TimeCurve(start, self._tolerated, self._danger_point.location, self._delays.utmost, self._safe, behind)

    def slopes(self, position: Interval) -> tuple[float, float]:
        """The least and the most that the gradient under the train can add to the deceleration, m/s2."""
        under = self._slopes.between(position.low - self._length, position.high)
        return min(under), max(under)

    def _release_speed(self, acceleration: float, uncertainty: float) -> float | None:
        """The speed from which a trip still stops the train short of the danger point."""
        speed = self._danger_point.limits(self._end.location + uncertainty, acceleration).emergency
        if self.authority.release_speed is not None:
            speed = min(speed, self.authority.release_speed)
        return speed if speed >= LEAST_RELEASE_SPEED else None

    def _stopping(self, position: Interval, acceleration: float, release_speed: float | None) -> Limits:
        limits = self._danger_point.limits(position.high, acceleration)
        limits = limits.lowest(self._end.limits(position.value, position.high))
        if release_speed is None:
            return limits
        release_speed = min(release_speed, limits.emergency)
        if limits.service < release_speed:
            return limits._replace(warning=release_speed, service=release_speed, emergency=release_speed)
        return limits._replace(warning=max(limits.warning, release_speed))
