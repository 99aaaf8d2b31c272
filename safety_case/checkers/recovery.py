"""A fault that has passed must not cost a channel for the rest of the day."""

from models.results import State
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_SETTLING_S = 25.0


class Recovers(Checker):
    """Within 25 s and the probation after a single fault has passed, all three channels count again."""

    name = "recovery"
    hazardous = False
    _complaint: str | None = None
    _recovered = False

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        allowed = _SETTLING_S + self.trial.config.odometry.probation
        passed = max((effect.fault.end for effect in self.trial.effects), default=0.0)
        if now >= passed + allowed and self.trial.is_single:
            vote = cycle.vote
            self._recovered |= vote.state in (State.NOMINAL, State.DEGRADED) and not vote.excluded
            out = "".join(f", {board} excluded for {reason}" for board, reason in vote.excluded.items())
            self._complaint = f"{now - passed:.0f} s after the fault had passed the state was {vote.state}{out}"
        return None

    def finish(self, now: float) -> str | None:
        return None if self._recovered else self._complaint
