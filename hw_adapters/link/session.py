"""What a board knows of one peer: which boot of it speaks, how far it has counted, and how old its frames are.

No clocks are synchronised. Every frame echoes one of ours: "your frame stamped S reached me at A, and my clock now
reads T". It cannot have been made before S + (T - A) on our clock, however long it was under way.
"""

import math
from typing import NamedTuple

from hw_adapters.link.frame import Echo, Frame, Refusal, RefusedError

DRIFT = 0.0025  # of one clock against another: 0.1 % each, and a margin
_ECHO_LIFE_S = 1.0  # the quickest frame is echoed for this long, so that a slow one does not loosen the bound


class Window(NamedTuple):
    """When a peer's cycle began, on our clock."""

    earliest: float
    latest: float

    @property
    def middle(self) -> float:
        return (self.earliest + self.latest) / 2


class Session:
    def __init__(self, max_age: float, resolution: float) -> None:
        self.echo = Echo()
        self.window = Window(-math.inf, -math.inf)  # of the last fresh frame
        self._sequence = 0
        self._max_age, self._resolution = max_age, resolution

    def is_live(self, now: float) -> bool:
        return abs(now - self.window.earliest) <= self._max_age

    def admit(self, arrival: float, frame: Frame) -> int:
        """Refuse a frame that is out of order or from another boot. Returns how many went missing before it."""
        if frame.epoch != self.echo.epoch:
            if self.is_live(arrival):
                raise RefusedError(Refusal.EPOCH)
            self.echo, self._sequence = Echo(frame.epoch, frame.stamp, arrival), frame.sequence
            return 0
        if frame.sequence <= self._sequence:
            raise RefusedError(Refusal.SEQUENCE)
        missing, self._sequence = frame.sequence - self._sequence - 1, frame.sequence
        if self._latest(frame.stamp) >= arrival or abs(arrival - self.echo.arrival) > _ECHO_LIFE_S:
            self.echo = Echo(frame.epoch, frame.stamp, arrival)
        return missing

    def date(self, arrival: float, frame: Frame) -> Window:
        """When an admitted frame that echoes ours was made. Refuses one too old, or from a clock that has jumped."""
        held = frame.stamp - frame.echo.arrival
        earliest = frame.echo.stamp + held - DRIFT * abs(held)
        latest = min(arrival, self._latest(frame.stamp))
        if not arrival - self._max_age <= earliest <= latest + self._resolution:
            raise RefusedError(Refusal.STALE)
        return Window(min(earliest, latest), latest)

    def _latest(self, stamp: float) -> float:
        """The latest that our clock can have read when the peer's read `stamp`."""
        since = stamp - self.echo.stamp
        return self.echo.arrival + since + DRIFT * abs(since)
