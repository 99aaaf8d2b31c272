"""The unit of two biaxial accelerometers (EP2219931): what its four axes read, and what can be had back from them.

Axis 1 points up and axis 2 down from x, in the vertical plane. Axis 3 points left and axis 4 right of x, in the
horizontal one. Four projections of one vector have rank three: they give the specific force and one parity check, and
never tell slope from acceleration.
"""

import math
from collections.abc import Sequence

import numpy as np

from models.units import DEGREE

Force = tuple[float, float, float]
Readings = tuple[float, float, float, float]


def curve_angle(offset: float, curvature: float) -> float:
    """The angle from the track to the car's x axis, `offset` metres ahead of the car's centre. Positive to the left."""
    return -math.atan(offset * curvature)


def resolve(force: Force, curve: float) -> tuple[float, float]:
    """The force along the track, gravity included, and the lateral one towards axis 4, for a known curve angle."""
    x, y, _ = force
    return x * math.cos(curve) - y * math.sin(curve), -x * math.sin(curve) - y * math.cos(curve)


class BiaxialUnit:
    """The geometry of one unit, from the four angles of its axes to x, in degrees."""

    def __init__(self, angles: Sequence[float]) -> None:
        up, down, left, right = (angle * DEGREE for angle in angles)
        self.axes = np.array(  # (4, 3): a unit vector per axis
            [
                [math.cos(up), 0.0, math.sin(up)],
                [math.cos(down), 0.0, -math.sin(down)],
                [math.cos(left), math.sin(left), 0.0],
                [math.cos(right), -math.sin(right), 0.0],
            ]
        )
        self.solver = np.linalg.pinv(self.axes)  # (3, 4): readings to force, by least squares
        parity = np.linalg.svd(self.axes.T)[2][-1]
        self.parity = parity * np.sign(parity[0])  # (4,): the unit vector that no force can move the readings along

    def read(self, force: Sequence[float]) -> Readings:
        """What a perfect unit reads under a specific force in the vehicle frame."""
        g1, g2, g3, g4 = (self.axes @ force).tolist()
        return g1, g2, g3, g4

    def solve(self, readings: Sequence[float]) -> Force:
        x, y, z = (self.solver @ readings).tolist()
        return x, y, z

    def imbalance(self, readings: Sequence[float]) -> float:
        """Zero for a perfect unit in any motion. At 45 degrees it is (G1 + G2 - G3 - G4) / 2."""
        return float(self.parity @ readings)
