"""Doors open on the standstill flag."""

from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_MOVING = 0.15  # m/s


class NoFalseStandstill(Checker):
    """Standstill is never declared above 0.15 m/s."""

    name = "standstill"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        self.exercised |= abs(truth.speed) > _MOVING and cycle.vote.speed is not None
        if cycle.vote.standstill:
            margin = 1 - abs(truth.speed) / (_MOVING + truth.speed_accuracy)
            if margin < 0:
                return f"standstill was declared at {truth.speed:.2f} m/s"
            self.note_margin(margin)
        return None
