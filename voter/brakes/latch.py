"""The emergency brake stays on after its cause has gone, until a rule releases it."""

from collections.abc import Collection

from models.events import EventLog
from models.supervision import Cause

# All other causes need the driver's acknowledgement as well.
RELEASED_BY_STANDSTILL = (Cause.OVERSPEED, Cause.NO_TRUSTED_SPEED, Cause.RESTARTED, Cause.STANDBY)


class EmergencyLatch:
    def __init__(self, events: EventLog, causes: tuple[Cause, ...]) -> None:
        self._events, self.causes = events, causes

    def step(self, present: Collection[Cause], standstill: bool, acknowledged: bool, outvoted: bool) -> list[Cause]:
        """`outvoted` means that both other boards have released the brake. Returns the causes that are new."""
        if not (present or self.causes):
            return []
        for cause in self.causes:
            if cause not in present and (rule := _releasing_rule(cause, standstill, acknowledged, outvoted)):
                self.causes = tuple(each for each in self.causes if each is not cause)
                self._events.add("brake_release", brake="emergency", cause=cause, rule=rule, standstill=standstill)
        new = [cause for cause in dict.fromkeys(present) if cause not in self.causes]
        self.causes += tuple(new)
        return new


def _releasing_rule(cause: Cause, standstill: bool, acknowledged: bool, outvoted: bool) -> str | None:
    if standstill and cause in RELEASED_BY_STANDSTILL:
        return "standstill"
    if standstill and acknowledged:
        return "acknowledged"
    return "outvoted" if outvoted else None  # if a board kept braking alone, one more fault would stop the train
