"""Prints a deployed board's events from a thread, so that a terminal or pipe that nobody reads cannot hold it up."""

import os
import queue
import threading
from collections.abc import Sequence
from contextlib import suppress

from hw_adapters.journal.chain import details_text
from models.events import Event
from models.text import printable

_BACKLOG_EVENTS = 256
_MAX_LINE = 300
_CLOSE_TIMEOUT_S = 1.0
_STDOUT = 1


class EventPrinter:
    def __init__(self, name: str) -> None:
        self._name = name
        self._backlog: queue.Queue[Event | None] = queue.Queue(_BACKLOG_EVENTS)
        self._thread = threading.Thread(target=self._work, name="event printer", daemon=True)
        self._thread.start()

    def show(self, events: Sequence[Event | None]) -> None:
        with suppress(queue.Full):  # the journal has them all
            for event in events:
                self._backlog.put_nowait(event)

    def close(self) -> None:
        self.show([None])
        self._thread.join(_CLOSE_TIMEOUT_S)

    def _work(self) -> None:
        while event := self._backlog.get():
            line = f"{event.t:.3f} {self._name} {event.kind} {details_text(event.details)}"
            shown = line if len(line) <= _MAX_LINE else f"{line[:_MAX_LINE]}..."
            with suppress(OSError):  # unbuffered: Python cannot exit while a thread is stuck inside sys.stdout
                os.write(_STDOUT, f"{printable(shown)}\n".encode())
