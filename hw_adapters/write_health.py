"""Carries a writer thread's troubles to the board's cycle, one event per change."""

from collections import deque

from models.events import Event

_MAX_UNREPORTED = 16


class WriteHealth:
    def __init__(self, subject: str) -> None:
        self.failure: str | None = None
        self._subject = subject
        self._unreported: deque[tuple[str, dict[str, object]]] = deque(maxlen=_MAX_UNREPORTED)

    def fault(self, cause: str, **details: object) -> None:
        """A trouble that does not stop the writing."""
        self._unreported.append((f"{self._subject}_fault", {"cause": cause, **details}))

    def failed(self, cause: str) -> None:
        if cause != self.failure:
            self.fault(cause)
        self.failure = cause

    def succeeded(self) -> None:
        if self.failure is not None:
            self._unreported.append((f"{self._subject}_recovered", {}))
        self.failure = None

    def drain(self, now: float) -> tuple[Event, ...]:
        if not self._unreported:
            return ()
        return tuple(Event(now, *self._unreported.popleft()) for _ in range(len(self._unreported)))
