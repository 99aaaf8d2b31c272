"""The force between wheel and rail, after Polach (2005), "Creep forces in simulations of traction vehicles"."""

import math
from typing import NamedTuple

from models.units import GRAVITY

# pi G a b C11 / 4 Q, for steel, a contact patch with half-axes of 6 and 5 mm, and a wheel load of 110 kN.
_CONTACT_STIFFNESS = 74.0
_SLOWEST = 0.5  # m/s; creep is slip over speed, which has no meaning at rest


class Rail(NamedTuple):
    """The state of the rail's surface."""

    friction: float  # mu0, at no slip
    remaining: float  # A: the share of it that is left at a high slip speed
    decay: float  # B, s/m
    stick: float  # kA
    slip: float  # kS

    def adhesion(self, slip_speed: float, speed: float) -> float:
        """Tangential force over load. It has the sign of `slip_speed`, which is rim speed less ground speed."""
        friction = self.friction * ((1 - self.remaining) * math.exp(-self.decay * abs(slip_speed)) + self.remaining)
        stress = _CONTACT_STIFFNESS * slip_speed / (max(abs(speed), _SLOWEST) * friction)
        sticking = self.stick * stress
        return 2 / math.pi * friction * (sticking / (1 + sticking * sticking) + math.atan(self.slip * stress))

    def with_creep(self, creep: float) -> "Rail":
        """With a softer or stiffer contact, so that a light effort slips by this share of the speed for each m/s2."""
        factor = math.pi / (2 * _CONTACT_STIFFNESS * (self.stick + self.slip) * GRAVITY * creep)
        return self._replace(stick=self.stick * factor, slip=self.slip * factor)


DRY = Rail(friction=0.55, remaining=0.4, decay=0.6, stick=1.0, slip=0.4)
WET = Rail(friction=0.30, remaining=0.4, decay=0.2, stick=0.3, slip=0.1)


def slippery(friction: float) -> Rail:
    """A wet rail under leaves or oil."""
    return WET._replace(friction=friction)
