"""The point of a third board is that one fault does not stop the train."""

from models.results import State
from safety_case.checkers.checker import Checker, Trial
from testbed.world import Cycle, Truth


class Stopped(Checker):
    """Complains when the system, not the driver's conduct, brings the brakes on."""

    hazardous = False
    _released = _started = False

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        if cycle.vote.state is State.SAFE:
            return "there was no trusted speed"
        self._started = self._started or cycle.vote.state is not State.STARTING
        self._released = cycle.tick.powered and (self._released or not cycle.brakes.emergency)
        if self._released and cycle.brakes.emergency and self.trial.careful_driver:
            causes = {output.supervision.cause for output in cycle.boards.values() if output.supervision}
            return f"a careful driver got the emergency brake ({', '.join(sorted(causes - {''})) or 'no cause given'})"
        return None

    def finish(self, now: float) -> str | None:
        return None if self._started else "there never was a trusted speed"


class NoNeedlessBraking(Stopped):
    """A single fault brings neither the safe state nor, under a careful driver, the emergency brake."""

    name = "needless_braking"

    def __init__(self, trial: Trial) -> None:
        super().__init__(trial)
        self._applies = trial.is_single and not any(
            each.kind.warrants_stop and not each.fault.target for each in trial.effects
        )

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return super().check(now, cycle, truth) if self._applies else None

    def finish(self, now: float) -> str | None:
        return super().finish(now) if self._applies else None
