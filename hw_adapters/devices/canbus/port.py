"""A python-can bus that never makes the cycle wait, and tells truly when its frames came."""

import select
import termios
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import can

from hw_adapters.devices.device import DeviceError
from models.config.devices import CanBus

FrameId = tuple[int, bool]  # the identifier, and whether it is an extended one

# Their recv() also returns None for what is no frame, or waits whatever the timeout. So the serial port is asked.
SERIAL_INTERFACES = ("slcan", "serial", "seeedstudio")
PGN_MASK = 0x03FFFF00  # of a J1939 identifier: without priority and source address
MAX_FRAMES_PER_POLL = 1024
MAX_UNSTAMPED_S = 0.5  # between two polls; after more, frames without a true stamp are of unknown age
CLOCK_SLACK_S = 0.02
TICK_S = 1e-6


class Port:
    def __init__(self, settings: CanBus, wanted: Iterable[FrameId]) -> None:
        self.echoes = settings.interface == "socketcan"  # each frame comes back once it is on the wire
        options: dict[str, Any] = {} if settings.bitrate is None else {"bitrate": settings.bitrate}
        if self.echoes:
            # Filters only where the kernel applies them: python-can's own make a full queue look empty.
            filters = [{"can_id": i, "can_mask": PGN_MASK if wide else 0x7FF, "extended": wide} for i, wide in wanted]
            options |= {"fd": True, "can_filters": filters, "receive_own_messages": True}
        self._bus = can.Bus(settings.channel, settings.interface, ignore_config=True, **options)
        self._serial: list[int] = []
        if settings.interface in SERIAL_INTERFACES:
            with suppress(NotImplementedError):
                self._serial = [self._bus.fileno()]
        self._emptied_at: float | None = None

    def receive(self) -> list[tuple[float | None, can.Message]]:
        """All that waits, each frame with the time at which it came, or None if that is unknown."""
        if self._serial and self._emptied_at is None:
            with suppress(termios.error):  # reading a backlog only to drop it would take several cycles
                termios.tcflush(self._serial[0], termios.TCIFLUSH)
        began = time.time()
        frames = self._drain()
        until, wall = time.monotonic(), time.time()
        since, self._emptied_at = self._emptied_at, until
        if since is None:  # what came before the first poll is of unknown age
            return []
        stamped_when_read = not self.echoes and all(frame.timestamp >= began for frame in frames)
        stamps = [float("nan") if stamped_when_read else frame.timestamp - wall + until for frame in frames]
        return list(zip(arrival_times(stamps, since, until), frames, strict=True))

    def send(self, frame: can.Message) -> None:
        if self._serial and not select.select([], self._serial, [], 0)[1]:  # pyserial would try for ever
            raise can.CanOperationError("the serial port takes no more")
        self._bus.send(frame, timeout=0)

    def close(self) -> None:
        self._bus.shutdown()

    def _drain(self) -> list[can.Message]:
        frames: list[can.Message] = []
        for _ in range(MAX_FRAMES_PER_POLL + 1):
            if self._serial and not select.select(self._serial, [], [], 0)[0]:
                return frames
            try:
                frame = self._bus.recv(timeout=0)
            except (ValueError, IndexError):  # slcan's answer to a garbled line
                continue
            if frame is None and not self._serial:
                return frames
            if frame is not None and not frame.is_error_frame and not frame.is_remote_frame:
                frames.append(frame)
        raise DeviceError(f"more than {MAX_FRAMES_PER_POLL} frames in one cycle")


def arrival_times(stamps: Sequence[float], since: float, until: float) -> Sequence[float | None]:
    """When frames came, rising, from when their driver says they did.

    Drivers stamp by the wall clock, which can step, or by a clock of their own. All that is certain is that the frames
    came between two polls. Stamps that say otherwise are ignored, and the frames are spread evenly.
    """
    count = len(stamps)
    if not all(since - CLOCK_SLACK_S <= t <= until + CLOCK_SLACK_S for t in stamps):
        if until - since > MAX_UNSTAMPED_S:
            return [None] * count
        return [since + (until - since) * (index + 0.5) / count for index in range(count)]
    times = [since]
    for index, t in enumerate(stamps, 1):
        times.append(min(max(t, times[-1] + TICK_S), until - (count - index) * TICK_S))
    return times[1:]
