"""A train's longitudinal physics, for the simulator and the coasting advice."""

import numpy as np
from attrs import frozen


@frozen
class ForceCurve:
    """The greatest force in N at each speed in m/s, linear between the points."""

    speeds: tuple[float, ...]
    forces: tuple[float, ...]

    def at(self, speed: float) -> float:
        return float(np.interp(speed, self.speeds, self.forces))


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

    def resistance_at(self, speed: float) -> float:
        constant, linear, square = self.resistance
        return constant + (linear + square * speed) * speed
