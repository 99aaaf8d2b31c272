"""Away from any danger point, a train must still keep to its speed limit, and stand when it has no leave to move."""

from models.units import KMH
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_WIDEST_MARGIN = 15 * KMH  # of the emergency brake over a ceiling, SUBSET-026 A.3.1
_REACTION_S = 1.0
_BEYOND_TOLERANCE_M = 3.0


def _is_braked(cycle: Cycle) -> bool:
    return cycle.brakes.emergency or cycle.brakes.service or cycle.brakes.spring


class SpeedLimitHeld(Checker):
    """No train runs unbraked for 1 s at more than 15 km/h over its speed limit."""

    name = "speed_limit"
    _since = 0.0

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        excess = abs(truth.speed) - truth.speed_limit if truth.speed_limit else -1.0
        self.exercised |= excess > 0
        if excess > 0 and not _is_braked(cycle):
            self.note_margin(1 - excess / _WIDEST_MARGIN)
        if _is_braked(cycle) or not excess > _WIDEST_MARGIN:
            self._since = now
        elif now - self._since > _REACTION_S:
            return f"the train ran unbraked at {abs(truth.speed):.1f} m/s under a limit of {truth.speed_limit:.1f}"
        return None


class NoRollAway(Checker):
    """No train that lacks the leave to move, or to move that way, runs unbraked 3 m beyond the tolerance."""

    name = "roll_away"
    _strayed = 0.0

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        cab, config = truth.cab, self.trial.config
        if cab is None:
            return None
        forbidden = cab.standby or cab.direction * truth.speed <= 0 or truth.speed_limit == 0
        self.exercised |= forbidden and not self.trial.careful_driver
        if _is_braked(cycle) or not forbidden:
            self._strayed = 0.0
            return None
        self._strayed += abs(truth.speed) * config.odometry.cycle
        most = config.supervision.movement_tolerance + _BEYOND_TOLERANCE_M
        self.note_margin(1 - self._strayed / most)
        return (
            f"the train rolled {most:g} m unbraked, and reached {truth.speed:.2f} m/s" if self._strayed > most else None
        )
