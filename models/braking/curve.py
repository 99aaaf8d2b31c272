"""The speed from which a brake that is fully applied just meets a target."""

from bisect import bisect_right
from math import inf, sqrt
from typing import NamedTuple

from models.braking.steps import Steps
from models.units import GRAVITY

UNKNOWN_ROTATING_MASS_UPHILL = 15.0  # per cent
UNKNOWN_ROTATING_MASS_DOWNHILL = 2.0


class Point(NamedTuple):
    """Between two points of a curve the acceleration is constant."""

    location: float
    speed: float


def slope_deceleration(gradient: float, rotating_mass: float | None) -> float:
    if rotating_mass is None:
        rotating_mass = UNKNOWN_ROTATING_MASS_UPHILL if gradient > 0 else UNKNOWN_ROTATING_MASS_DOWNHILL
    return GRAVITY * gradient / (1 + rotating_mass / 100)


class Deceleration(NamedTuple):
    """A brake on a line. The two parts must add up to more than zero everywhere."""

    brake: Steps  # by speed
    slope: Steps  # by location

    def back_from(self, target: Point, top_speed: float, first_location: float = -inf) -> list[Point]:
        """The curve from the target backwards, until it reaches the top speed or the first location."""
        points = [target]
        location, speed = target
        while speed < top_speed and location > first_location:
            next_speed, brake = self.brake.after(speed)
            next_location, slope = self.slope.before(location)
            next_speed, next_location = min(next_speed, top_speed), max(next_location, first_location)
            needed = (next_speed**2 - speed**2) / (2 * (brake + slope))
            if location - needed >= next_location:
                location, speed = location - needed, next_speed
            else:
                location, speed = next_location, sqrt(speed**2 + 2 * (brake + slope) * (location - next_location))
            points.append(Point(location, speed))
        return points


class BrakingCurve:
    """Beyond its target and above its top speed, the curve goes on at the rate that it has there."""

    def __init__(self, deceleration: Deceleration, target: Point, top_speed: float) -> None:
        *self._points, top = deceleration.back_from(target, top_speed)
        self._rates = [
            deceleration.brake.after(speed)[1] + deceleration.slope.before(location)[1]
            for location, speed in self._points
        ]
        self.start = top.location

    def speed(self, location: float, delay: float) -> float:
        """The speed that meets the curve after it has been held for `delay` from `location`. Negative if none does."""
        index = bisect_right(self._points, -location, 1, key=lambda point: point.speed * delay - point.location) - 1
        point, rate = self._points[index], self._rates[index]
        squared = point.speed**2 + 2 * rate * (point.location - location)
        return sqrt(squared + (rate * delay) ** 2) - rate * delay if squared >= 0 else -1.0
