"""What every adapter, a user's own included, must do."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, Protocol

from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import Inputs

REPORT_EVERY_S = 60.0


class DeviceError(Exception):
    """The device cannot be used as it is now."""


class Device(Protocol):
    """Made open. No method may block. One that raises has the device closed, and made anew a little later."""

    def poll(self, now: float) -> Inputs:
        """What arrived since the last call, oldest first. `now` and every stamp are of time.monotonic()."""

    def write(self, output: BoardOutput) -> None:
        """Act on a cycle's result."""

    def close(self) -> None: ...


class Opener(NamedTuple):
    name: str
    open: Callable[[], Device]
    fields: frozenset[str] | None  # of Inputs, that the device is configured to supply; None for a plug-in


class Troubles:
    """Reports each cause at once, and then sums it up at intervals, so that a flood cannot fill the journal."""

    def __init__(self, events: EventLog, kind: str, **details: object) -> None:
        self._events, self._kind, self._details = events, kind, details
        self._counts: Counter[str] = Counter()
        self._reported: dict[str, float] = {}

    def add(self, now: float, cause: str) -> None:
        """There must be few different causes."""
        self._counts[cause] += 1
        if now - self._reported.get(cause, -math.inf) >= REPORT_EVERY_S:
            self._reported[cause] = now
            self._events.add(self._kind, **self._details, cause=cause, count=self._counts.pop(cause))
