"""Blaming a sound channel costs the redundancy, and sends maintenance to the wrong board."""

from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth


class RightCulprit(Checker):
    """With a single fault, no board is excluded but one that it has struck."""

    name = "culprit"
    hazardous = False

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        if not (cycle.vote.excluded and self.trial.is_single):
            return None
        struck = "".join(effect.fault.target for effect in self.trial.effects if now >= effect.fault.start)
        for board, reason in cycle.vote.excluded.items():
            if board not in struck:
                return f"sound channel {board} was excluded for {reason}"
        return None
