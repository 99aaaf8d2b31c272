"""What happened, for the journal and the report. Nothing vital reads an event."""

from collections.abc import Mapping
from typing import NamedTuple

MAX_EVENTS_PER_CYCLE = 64


class Event(NamedTuple):
    t: float
    kind: str
    details: Mapping[str, object]  # JSON values: the inputs and thresholds behind the event


class EventLog:
    """Collects the events of one board's cycle."""

    def __init__(self) -> None:
        self._pending: list[tuple[str, Mapping[str, object]]] = []
        self._dropped = 0

    def add(self, kind: str, /, **details: object) -> None:
        if len(self._pending) < MAX_EVENTS_PER_CYCLE:
            self._pending.append((kind, details))
        else:
            self._dropped += 1

    def drain(self, now: float) -> tuple[Event, ...]:
        if not self._pending:
            return ()
        if self._dropped:
            self._pending.append(("events_dropped", {"count": self._dropped}))
        events = tuple(Event(now, kind, details) for kind, details in self._pending)
        self._pending, self._dropped = [], 0
        return events
