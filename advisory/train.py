"""A train's longitudinal physics, for the simulator and the coasting advice."""

import math
from bisect import bisect_right

from attrs import frozen

from models.track import Track
from models.units import GRAVITY


def _interpolate(xs: tuple[float, ...], ys: tuple[float, ...], x: float) -> float:
    """Linear between the points and level beyond them. For one value it is ten times as fast as numpy."""
    i = bisect_right(xs, x)
    if i == 0:
        return ys[0]
    if i == len(xs):
        return ys[-1]
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


@frozen
class ForceCurve:
    """The greatest force in N at each speed in m/s, linear between the points."""

    speeds: tuple[float, ...]
    forces: tuple[float, ...]

    @classmethod
    def limited(cls, force: float, power: float, top_speed: float) -> "ForceCurve":
        """Constant force up to the speed at which the power runs out, and constant power from there."""
        if force == 0 or power == 0:
            return cls((0.0,), (0.0,))
        corner = power / force
        if corner >= top_speed:
            return cls((0.0,), (force,))
        speeds = [corner * 1.02**step for step in range(math.ceil(math.log(top_speed / corner, 1.02)) + 1)]
        return cls((0.0, *speeds), (force, *(power / speed for speed in speeds)))

    def at(self, speed: float) -> float:
        return _interpolate(self.speeds, self.forces, speed)


@frozen
class Train:
    name: str
    mass: float  # kg
    rotating_mass_factor: float  # inertia over mass, 1 or more
    length: float
    max_speed: float
    traction: ForceCurve
    regeneration: ForceCurve
    resistance: tuple[float, float, float]  # N, N/(m/s) and N/(m/s)2
    braking: float  # service deceleration, m/s2
    friction: float = math.inf  # greatest force of the friction brake, N
    max_acceleration: float = math.inf
    max_jerk: float = math.inf  # m/s3
    traction_efficiency: float = 1.0
    regeneration_efficiency: float = 1.0
    tunnel_drag: tuple[tuple[float, float], ...] = ()  # (cross section in m2, added N/(m/s)2), rising

    @property
    def inertia(self) -> float:
        return self.mass * self.rotating_mass_factor

    def full_brake(self, track: Track, speed: float) -> float:
        """The force at the end of the lever: the service deceleration on the steepest descent, if the brakes can."""
        wanted = self.braking * self.inertia + self.mass * GRAVITY * track.steepest_descent
        return min(wanted, self.regeneration.at(speed) + self.friction)

    def resistance_terms(self, track: Track, location: float) -> tuple[float, float, float]:
        """Like `resistance`, with the gradient, curve and tunnel at a location."""
        constant, linear, square = self.resistance
        if self.tunnel_drag and (area := track.tunnel_areas.at(location)):
            areas, drags = zip(*self.tunnel_drag, strict=True)
            square += _interpolate(areas, drags, area)
        else:
            square *= 1 + track.tunnels.at(location)
        return constant + self.mass * GRAVITY * track.resistance_at(location), linear, square
