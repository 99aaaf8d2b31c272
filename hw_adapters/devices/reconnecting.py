"""Keeps one device plugged in, and says whether it is ready, silent or lost."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread

from hw_adapters.devices.device import Device, Opener
from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import TIMED, Inputs

RETRY_S = 1.0
CLOSE_WAIT_S = 2.0
NOTHING = Inputs()
_CONTINUAL = [name for name in Inputs._fields if name not in ("balises", "authorities")]
_MAX_OFFSET_S = 1.0  # of a usable sample's stamp from the present


class ReconnectingDevice:
    """A device that fails gives nothing, which its channel sees as silence, until it has been opened again.

    Closing and opening can take seconds, so after the first time they run on a thread, one attempt at a time. Any
    exception counts as a failure: no driver or plug-in may stop the vote.
    """

    def __init__(self, opener: Opener, events: EventLog, retry_s: float, silence_s: float) -> None:
        self._name, self._open, self._events = opener.name, opener.open, events
        self._retry_s, self._silence_s = retry_s, silence_s
        self._expected = opener.fields or frozenset()  # a plug-in is expected to go on with what it has begun
        self._usable_at: dict[str, float] = {}
        self._device: Device | None = None
        self._attempt: Future[Device | None] | None = None
        self._retry_at = self._now = -float("inf")
        self._state = ("", "")
        try:
            self._device = opener.open()
        except Exception as error:
            self._report(error)

    def poll(self, now: float) -> Inputs:
        self._now = now
        if self._device is None:
            self._reopen()
        if self._device is None:
            return NOTHING
        try:
            inputs = self._device.poll(now)
        except Exception as error:
            self._lose(self._device, error)
            return NOTHING
        if missing := self._missing(now, inputs):
            self._enter("silent", f"nothing usable for {', '.join(missing)}")
        else:
            self._enter("ready")
        return inputs

    def write(self, output: BoardOutput) -> None:
        if self._device is not None:
            try:
                self._device.write(output)
            except Exception as error:
                self._lose(self._device, error)

    def close(self) -> None:
        with suppress(Exception):
            if self._attempt is not None:
                self._device = self._attempt.result(CLOSE_WAIT_S)
            if self._device is not None:
                self._device.close()
        self._device = self._attempt = None
        self._retry_at = float("inf")

    def _missing(self, now: float, inputs: Inputs) -> list[str]:
        for name in _CONTINUAL:
            value = getattr(inputs, name)
            if name in TIMED:
                given = bool(value)
                usable = any(abs(now - each.t) <= _MAX_OFFSET_S and all(map(math.isfinite, each)) for each in value)
            else:
                given = usable = value is not None
            if usable or ((given or name in self._expected) and name not in self._usable_at):
                self._usable_at[name] = now
        return [name for name, t in self._usable_at.items() if now - t > self._silence_s]

    def _lose(self, device: Device, error: Exception) -> None:
        self._usable_at.clear()
        self._device, self._attempt = None, _in_background(device.close)
        self._retry_at = self._now + self._retry_s
        self._report(error)

    def _reopen(self) -> None:
        if self._attempt is None:
            if self._now >= self._retry_at:
                self._attempt = _in_background(self._open)
                self._retry_at = self._now + self._retry_s
        elif self._attempt.done():
            attempt, self._attempt = self._attempt, None
            try:
                self._device = attempt.result()
            except Exception as error:
                self._report(error)

    def _report(self, error: Exception) -> None:
        self._enter("lost", f"{type(error).__name__}: {error}"[:200])

    def _enter(self, state: str, cause: str = "") -> None:
        if self._state != (state, cause):
            self._state = state, cause
            self._events.add("device", device=self._name, state=state, **({"cause": cause} if cause else {}))


def _in_background(job: Callable[[], Device | None]) -> Future[Device | None]:
    """A daemon thread, unlike an executor's, lets the board exit while a driver hangs."""
    future: Future[Device | None] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, name="device", daemon=True).start()
    return future
