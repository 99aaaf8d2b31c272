"""The bus itself, through python-can."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import can

from hw_adapters.devices.canbus.decoding import Decoder
from hw_adapters.devices.canbus.encoding import Encoder
from hw_adapters.devices.canbus.signals import Dbc
from hw_adapters.devices.device import Device, DeviceError
from models.config.devices import CanBus
from models.cycle import BoardOutput
from models.errors import InputError
from models.events import EventLog
from models.samples import Inputs

MAX_FRAMES_PER_POLL = 1024
CLOCK_SLACK_S = 0.02
TICK_S = 1e-6


def can_opener(name: str, settings: CanBus, events: EventLog, folder: Path) -> Callable[[], Device]:
    """Checks the DBC file and the names now, so that only the bus can fail later."""
    if settings.interface not in can.VALID_INTERFACES:
        known = ", ".join(sorted(can.VALID_INTERFACES))
        raise InputError(f"devices.{name}.interface is {settings.interface!r}, not one of {known}")
    dbc = Dbc(folder / settings.dbc, f"devices.{name}")
    return partial(CanDevice, name, settings, Decoder(dbc, settings), Encoder(dbc, settings.outputs), events)


class CanDevice:
    def __init__(self, name: str, settings: CanBus, decoder: Decoder, encoder: Encoder, events: EventLog) -> None:
        self._name, self._decoder, self._encoder, self._events = name, decoder, encoder, events
        options: dict[str, Any] = {} if settings.bitrate is None else {"bitrate": settings.bitrate}
        if settings.interface == "socketcan":
            # Filters only where the kernel applies them: python-can's own make a full queue look empty.
            filters = [{"can_id": i, "can_mask": 0x1FFFFFFF, "extended": wide} for i, wide in decoder.bindings]
            options |= {"fd": True, "can_filters": filters}
        self._bus = can.Bus(settings.channel, settings.interface, ignore_config=True, **options)
        self._polled_at: float | None = None
        self._sending = True

    def poll(self, now: float) -> Inputs:
        frames = self._receive()
        until, wall = time.monotonic(), time.time()
        since, self._polled_at = self._polled_at, until
        if since is None:  # what came before the first poll is of unknown age
            return Inputs()
        times = arrival_times([frame.timestamp - wall + until for frame in frames], since, until)
        return self._decoder.decode(now, zip(times, frames, strict=True))

    def write(self, output: BoardOutput) -> None:
        """A frame that cannot go out now is dropped, since the next cycle has a newer one. Reading goes on."""
        try:
            for frame in self._encoder.encode(output):
                self._bus.send(frame, timeout=0)
        except can.CanError as error:
            if self._sending:
                self._events.add("device", device=self._name, state="not_sending", cause=str(error))
            self._sending = False
        else:
            if not self._sending:
                self._events.add("device", device=self._name, state="ready")
            self._sending = True

    def close(self) -> None:
        self._bus.shutdown()

    def _receive(self) -> list[can.Message]:
        frames: list[can.Message] = []
        for _ in range(MAX_FRAMES_PER_POLL + 1):
            if (frame := self._bus.recv(timeout=0)) is None:
                return frames
            wanted = (frame.arbitration_id, frame.is_extended_id) in self._decoder.bindings
            if wanted and not frame.is_error_frame and not frame.is_remote_frame:
                frames.append(frame)
        raise DeviceError(f"more than {MAX_FRAMES_PER_POLL} frames in one cycle")


def arrival_times(stamps: Sequence[float], since: float, until: float) -> list[float]:
    """When frames came, rising, from when their driver says they did.

    Drivers stamp by the wall clock, which can step, or by a clock of their own. All that is certain is that the frames
    came between two polls. Stamps that say otherwise are ignored, and the frames are spread evenly.
    """
    count = len(stamps)
    if not all(since - CLOCK_SLACK_S <= t <= until + CLOCK_SLACK_S for t in stamps):
        return [since + (until - since) * (index + 0.5) / count for index in range(count)]
    times = [since]
    for index, t in enumerate(stamps, 1):
        times.append(min(max(t, times[-1] + TICK_S), until - (count - index) * TICK_S))
    return times[1:]
