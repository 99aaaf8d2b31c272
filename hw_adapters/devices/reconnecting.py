"""Keeps one device plugged in."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread

from hw_adapters.devices.device import Device
from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import Inputs

RETRY_S = 1.0
CLOSE_WAIT_S = 2.0
NOTHING = Inputs()


class ReconnectingDevice:
    """A device that fails gives nothing, which its channel sees as silence, until it has been opened again.

    Closing and opening can take seconds, so after the first time they run on a thread, one attempt at a time. Any
    exception counts as a failure: no driver or plug-in may stop the vote.
    """

    def __init__(self, name: str, open_device: Callable[[], Device], events: EventLog, retry_s: float = RETRY_S):
        self._name, self._open, self._events, self._retry_s = name, open_device, events, retry_s
        self._device: Device | None = None
        self._attempt: Future[Device | None] | None = None
        self._retry_at = self._now = -float("inf")
        self._cause: str | None = "not yet opened"
        try:
            self._device = open_device()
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
        if self._cause is not None:
            self._cause = None
            self._events.add("device", device=self._name, state="ready")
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

    def _lose(self, device: Device, error: Exception) -> None:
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
        cause = f"{type(error).__name__}: {error}"[:200]
        if cause != self._cause:
            self._cause = cause
            self._events.add("device", device=self._name, state="lost", cause=cause)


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
