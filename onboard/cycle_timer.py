"""A board's cycle on a real clock: when it begins, and how long the board waits for its peers."""

import gc
import math
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Protocol

from hw_adapters.link.pacing import next_start
from hw_adapters.link.transport import Transport
from models.events import EventLog

MAX_FRAMES_PER_CYCLE = 32  # from each peer; a flood costs no more time than these
_WAIT_SHARE = 0.4  # of a cycle: after that, a late peer's last result stands in
_REPORT_INTERVAL_S = 5.0
_THREAD_TURN_S = 0.0005


def prioritise_cycle() -> None:
    """Keep the garbage collector off all that exists so far, and the writing threads from holding the interpreter."""
    gc.freeze()
    sys.setswitchinterval(_THREAD_TURN_S)


class Listener(Protocol):
    def receive(self, arrival: float, sender: str, frame: bytes) -> None: ...

    def peer_starts(self, now: float) -> list[float]: ...


class CycleTimer:
    def __init__(
        self, transport: Transport, peers: Iterable[str], cycle: float, events: EventLog, origin: float = 0.0
    ) -> None:
        """Times are those of the monotonic clock, less `origin`."""
        self._transport, self._peers, self._cycle, self._origin = transport, tuple(peers), cycle, origin
        self._events = events
        self._taken: Counter[str] = Counter()
        self._began = self._next = self.clock()
        self.due = self._next  # when the present cycle should have begun
        self.overruns = self._overruns_reported = 0
        self._reported_at = -math.inf

    def clock(self) -> float:
        return time.monotonic() - self._origin

    def begin_at(self, moment: float) -> None:
        self._next = moment

    def wait(self, listener: Listener) -> float:
        """Listen until the next cycle is due, and return the time. Cycles that have been missed are skipped."""
        self._transport.peers.renew_silent(self.clock())
        self._listen(listener, self._next, lambda: False)
        time.sleep(max(self._next - self.clock(), 0.0))
        self._began = self.clock()
        missed = max(math.floor((self._began - self._next) / self._cycle), 0)
        self.overruns += missed
        self.due = self._next + missed * self._cycle
        self._taken.clear()
        self._report_overruns()
        return self._began

    def exchange(self, listener: Listener, frames: Iterable[tuple[str, bytes]]) -> None:
        """Send this cycle's frames, wait for those of the live peers, and plan the next cycle."""

        def all_in() -> bool:
            return all(start > self.due - self._cycle / 2 for start in listener.peer_starts(self._began))

        for peer, frame in frames:
            self._transport.send(peer, frame)
        self._listen(listener, self._began + _WAIT_SHARE * self._cycle, all_in)
        self._next = next_start(self.due, listener.peer_starts(self._began), self._cycle)

    def _report_overruns(self) -> None:
        if self.overruns > self._overruns_reported and self._began - self._reported_at >= _REPORT_INTERVAL_S:
            self._events.add("overrun", cycles=self.overruns - self._overruns_reported, total=self.overruns)
            self._overruns_reported, self._reported_at = self.overruns, self._began

    def _listen(self, listener: Listener, deadline: float, done: Callable[[], bool]) -> None:
        """Takes what has already arrived even when the deadline has passed."""
        while not done() and (senders := [peer for peer in self._peers if self._taken[peer] < MAX_FRAMES_PER_CYCLE]):
            frames = self._transport.peers.receive(senders, deadline - self.clock())
            if not frames:
                return
            for sender, frame in frames.items():
                self._taken[sender] += 1
                listener.receive(self.clock(), sender, frame)
