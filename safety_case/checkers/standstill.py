"""Doors open on the standstill flag."""

from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_MOVING = 0.15  # m/s


class NoFalseStandstill(Checker):
    """Standstill is never declared above 0.15 m/s."""

    name = "standstill"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        if cycle.vote.standstill and abs(truth.speed) > _MOVING:
            return f"standstill was declared at {truth.speed:.2f} m/s"
        return None
