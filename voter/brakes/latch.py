"""The emergency brake stays on after its cause has gone, until the rule for that cause releases it."""

from collections.abc import Collection

from models.events import EventLog
from models.supervision import Cause

RELEASED_BY_STANDSTILL = (Cause.OVERSPEED, Cause.NO_TRUSTED_SPEED)  # all others need an acknowledgement as well
OUTVOTED_S = 2.0


class EmergencyLatch:
    def __init__(self, events: EventLog) -> None:
        self._events = events
        self._armed = False  # a board that joins a running train must not keep what it thought while catching up
        self._acknowledged = self._pressed = False
        self._unheeded_s = 0.0
        self.causes: list[Cause] = []

    def step(self, dt: float, causes: Collection[Cause], standstill: bool, pressed: bool, idle: bool) -> list[Cause]:
        """`idle` means that the brake reports no demand. Returns the causes that are new."""
        # Only a press that began after the brake came on counts, so a stuck button releases nothing.
        self._acknowledged = pressed and (self._acknowledged or not self._pressed)
        self._pressed = pressed
        self._unheeded_s = self._unheeded_s + dt if idle and self.causes else 0.0
        for cause in [cause for cause in self.causes if cause not in causes]:
            if rule := self._releasing_rule(cause, standstill):
                self.causes.remove(cause)
                inputs = {"standstill": standstill, "pressed": pressed, "unheeded_s": self._unheeded_s}
                self._events.add("brake_release", brake="emergency", cause=cause, rule=rule, **inputs)
        new = [cause for cause in causes if cause not in self.causes]
        self.causes += new
        self._acknowledged = self._acknowledged and not new
        self._armed = self._armed or not self.causes
        return new

    def _releasing_rule(self, cause: Cause, standstill: bool) -> str | None:
        if not self._armed:
            return "joining"
        # A voter that alone lost the speed was outvoted. If it kept braking, one more fault would stop the train.
        if cause is Cause.NO_TRUSTED_SPEED and self._unheeded_s > OUTVOTED_S:
            return "outvoted"
        if standstill and cause in RELEASED_BY_STANDSTILL:
            return "standstill"
        return "acknowledged" if standstill and self._acknowledged else None
