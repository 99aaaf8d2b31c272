"""A fault that stays hidden waits for a second one."""

import math

from models.results import State
from safety_case.checkers.checker import Checker, Trial
from testbed.world import Cycle, Truth

_GROSS_ERROR = 2.0  # m/s outside a channel's own bounds
_GROSS_DEADLINE_S = 2.0


class DetectedInTime(Checker):
    """A single fault shows by its kind's deadline, and a channel that is 2 m/s out is excluded within 2 s."""

    name = "detection_time"
    hazardous = False

    def __init__(self, trial: Trial) -> None:
        super().__init__(trial)
        self._wrong_since: dict[str, float] = {}

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return self._overdue(now) or self._harboured(now, cycle, truth) if self.trial.is_single else None

    def _overdue(self, now: float) -> str | None:
        for effect in self.trial.effects:
            deadline = effect.kind.deadline
            if deadline is None or effect.first is None or not effect.fault.is_active(now):
                continue
            if (now if effect.detected is None else effect.detected) - effect.first > deadline + 1e-6:
                return f"{effect.fault.kind} did not show within {deadline:g} s"
        return None

    def _harboured(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        counted = cycle.vote.state in (State.NOMINAL, State.DEGRADED) and not math.isnan(truth.speed)
        for board, output in cycle.boards.items():
            speed = output.result.speed
            wrong = speed is not None and not speed.low - _GROSS_ERROR <= truth.speed <= speed.high + _GROSS_ERROR
            if not (wrong and counted and board not in cycle.vote.excluded):
                self._wrong_since.pop(board, None)
            elif now - self._wrong_since.setdefault(board, now) > _GROSS_DEADLINE_S:
                return (
                    f"channel {board} was over {_GROSS_ERROR:g} m/s out for {_GROSS_DEADLINE_S:g} s, and still counted"
                )
        return None
