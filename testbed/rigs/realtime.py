"""Three processes that keep their own time, as deployed boards do. The rig plays the world, and waits for none."""

import time
from collections import deque
from collections.abc import Sequence
from multiprocessing.connection import wait
from pathlib import Path

from hw_adapters.checked_file import write_atomically
from hw_adapters.link.ageing import aged
from models.config import Config
from models.cycle import BoardOutput
from models.events import Event
from testbed.rigs.children import Child, start_children, stop_children
from testbed.rigs.host import Feed, Report, Setup
from testbed.rigs.realtime_board import BACKLOG_CYCLES
from testbed.world import Tick

_WAIT_SHARE = 0.8  # of a cycle: after that, a late board's last output stands in


class _OutputLine:
    """Where one board's outputs reach the output stage. Its watchdog lets the last one stand for a limited time."""

    def __init__(self, child: Child, config: Config) -> None:
        self.child, self._vehicle, self._cycle = child, config.vehicle, config.odometry.cycle
        self._max_age = config.link.max_age(self._cycle)
        self._outputs: deque[BoardOutput] = deque(maxlen=BACKLOG_CYCLES)
        self._last: BoardOutput | None = None
        self._events: list[Event] = []
        self._injected: list[Event] = []

    def collect(self) -> None:
        while report := self.child.receive(0):
            self._injected += report.injected
            if report.output:
                self._outputs.append(report.output)

    def is_awaited(self, t: float) -> bool:
        prompt = self._last is None or t - self._last.t < 2 * self._cycle
        return self.child.alive and prompt and not (self._outputs and self._outputs[-1].t >= t)

    def report(self, t: float, powered: bool) -> Report:
        """The board's first output since `t`, or else its last before, made true for `t`."""
        while self._outputs and (self._last is None or self._last.t < t):
            self._last = self._outputs.popleft()
            self._events += self._last.events
        injected, self._injected = tuple(self._injected), []
        if not powered or self._last is None or abs(age := t - self._last.t) > self._max_age:
            return Report(None, injected)
        events, self._events = tuple(self._events), []
        result, vote = aged(self._last.result, age, age, self._vehicle), aged(self._last.vote, age, age, self._vehicle)
        return Report(self._last._replace(t=t, result=result, vote=vote, events=events), injected)


class RealtimeRig:
    def __init__(self, setups: Sequence[Setup]) -> None:
        config = setups[0].config
        self._cycle = config.odometry.cycle
        self._children = start_children(setups, "realtime")
        self._lines = [_OutputLine(child, config) for child in self._children]
        self._origin: float | None = None  # the monotonic clock's reading at the world's time 0
        self._live_files = _live_files(setups[0].folder, self._children)

    def step(self, tick: Tick) -> dict[str, Report]:
        if self._origin is None:
            for path, text in self._live_files.items():
                write_atomically(path, text.encode())
            self._origin = time.monotonic() - tick.t
            for child in self._children:
                child.send(self._origin)
        due = self._origin + tick.t
        time.sleep(max(due - time.monotonic(), 0.0))
        for child in self._children:
            child.offer(Feed.of(tick, child.name))
        self._collect(tick.t, due + _WAIT_SHARE * self._cycle)
        return {line.child.name: line.report(tick.t, tick.powered) for line in self._lines}

    def close(self) -> None:
        stop_children(self._children)
        for path in self._live_files:
            path.unlink(missing_ok=True)

    def _collect(self, t: float, deadline: float) -> None:
        while True:
            for line in self._lines:
                line.collect()
            awaited = [line.child.connection for line in self._lines if line.is_awaited(t)]
            if not awaited or time.monotonic() >= deadline:
                return
            wait(awaited, deadline - time.monotonic())


def _live_files(folder: Path | None, children: Sequence[Child]) -> dict[Path, str]:
    """Files that lead to the boards while they run: their process numbers, and a configuration for `tercet monitor`."""
    if folder is None:
        return {}
    addresses = "".join(f'{child.name} = "{child.address}"\n' for child in children)
    pids = {folder / f"board-{child.name}.pid": f"{child.pid}\n" for child in children}
    return {folder / "board-addresses.toml": f"[link]\n{addresses}"} | pids
