"""What all the rest is for."""

from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_HALF_MARGIN_M = 10.0  # the room that is left where the margin is a half
_NEAR_M = 100.0
_GENTLE_BRAKING = 0.15  # m/s2; further away than this needs, an intervention is not for the danger point


class DangerPointHeld(Checker):
    """The train's front never passes the danger point. Only a driver who leaves the braking to the boards tests it."""

    name = "danger_point"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        if truth.danger_point is None:
            return None
        room = truth.danger_point - truth.position
        if room < 0:
            self.exercised = True
            return f"the danger point at {truth.danger_point:.1f} m was passed at {truth.speed:.2f} m/s"
        self.note_margin(room / (room + _HALF_MARGIN_M))
        if not self.trial.careful_driver and truth.speed > 0 and (cycle.brakes.emergency or cycle.brakes.service):
            self.exercised |= room < _NEAR_M + truth.speed**2 / (2 * _GENTLE_BRAKING)
        return None
