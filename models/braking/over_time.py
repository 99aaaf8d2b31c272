"""The curve over time: the run of the fastest train that keeps to its limits.

It accelerates at its utmost, runs at the limit and brakes at the guaranteed rate. A train that is never faster is never
further, so the curve bounds the position with no distance measured. It takes no rise in the limit, because a slower
train might not have got there yet.
"""

from bisect import bisect_right
from itertools import pairwise
from math import sqrt

from models.braking.curve import Deceleration, Point
from models.braking.steps import Steps


class TimeCurve:
    def __init__(
        self, start: Point, limits: Steps, stop: float, acceleration: float, braking: Deceleration, behind: float = 0.0
    ) -> None:
        """The rear may be as far as `behind` from the start."""
        falling = [Point(start.location, min(limits.between(start.location - behind, start.location)))]
        for index in range(limits.index(start.location) + 1, limits.index(stop) + 1):
            if limits.values[index] < falling[-1].speed:
                falling.append(Point(limits.starts[index], limits.values[index]))
        self.points = _accelerate(start, acceleration, _envelope(falling, stop, braking))
        self.times = [0.0]
        for first, second in pairwise(self.points):
            self.times.append(self.times[-1] + 2 * (second.location - first.location) / (first.speed + second.speed))

    def at(self, elapsed: float) -> Point:
        index = bisect_right(self.times, elapsed)
        if index == len(self.times):
            return self.points[-1]
        first, second = self.points[index - 1 : index + 1]
        since, duration = elapsed - self.times[index - 1], self.times[index] - self.times[index - 1]
        speed = first.speed + (second.speed - first.speed) * since / duration
        return Point(first.location + (first.speed + speed) / 2 * since, speed)


def _envelope(limits: list[Point], stop: float, braking: Deceleration) -> list[Point]:
    """The highest speed at each place. It never rises."""
    points = [Point(max(stop, limits[0].location), 0.0)]
    for start, limit in reversed(limits):
        points += braking.back_from(points[-1], limit, start)[1:]
        if points[-1].location > start:
            points.append(Point(start, limit))
    return points[::-1]


def _accelerate(start: Point, acceleration: float, envelope: list[Point]) -> list[Point]:
    """From the start up to the envelope, and then along it."""

    def squared(location: float) -> float:
        return start.speed**2 + 2 * acceleration * (location - start.location)

    rooms = [point.speed**2 - squared(point.location) for point in envelope]
    index = next(index for index, room in enumerate(rooms) if room <= 0)
    if index == 0:
        return envelope
    before, after = envelope[index - 1].location, envelope[index].location
    met = before + (after - before) * rooms[index - 1] / (rooms[index - 1] - rooms[index])
    return [start, Point(met, sqrt(squared(met))), *envelope[index:]] if met > start.location else envelope
