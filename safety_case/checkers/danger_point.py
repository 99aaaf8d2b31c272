"""What all the rest is for."""

from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth


class DangerPointHeld(Checker):
    """The train's front never passes the danger point."""

    name = "danger_point"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        if truth.danger_point is not None and truth.position > truth.danger_point:
            return f"the danger point at {truth.danger_point:.1f} m was passed at {truth.speed:.2f} m/s"
        return None
