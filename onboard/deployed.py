"""The loop of a deployed board: real devices, a real clock and a real network. It has no hook for faults."""

import secrets
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

from hw_adapters.devices.device import Opener
from hw_adapters.devices.hardware import Hardware
from hw_adapters.link.keys import TRACKSIDE, load_keys
from hw_adapters.link.protocol import LOOPBACK_KEY, peers_of
from hw_adapters.link.status import StatusPublisher
from hw_adapters.link.trackside import TracksideReceiver
from hw_adapters.link.transport import AddressAbsentError, Transport
from hw_adapters.recorder.writer import Recorder
from hw_adapters.store import exclusive_use
from models.config import Config
from models.events import EventLog
from onboard.board import Board
from onboard.commissioning import load_for_start
from onboard.cycle_timer import CycleTimer, prioritise_cycle
from onboard.event_printer import EventPrinter
from onboard.own_estimator import own_estimator
from onboard.recording import RecordedBoard
from onboard.records import Records
from onboard.systemd import Notifier

_BIND_RETRY_S = 0.5


class DeployedBoard:
    def __init__(self, name: str, config: Config, home: Path) -> None:
        """Relative paths in the configuration start at `home`."""
        link, epoch = config.link, _new_epoch()
        keys = None if link.keys is None else load_keys(home / link.keys, name, trackside=bool(link.trackside))
        folder, self._events = home / config.storage.folder, EventLog()
        self._max_age = config.link.max_age(config.odometry.cycle)
        with ExitStack() as stack:
            # The port first: a second copy of this board then stops before it touches a device or a file.
            transport = stack.enter_context(closing(_listening(name, link.addresses[name])))
            transport.peers.connect({peer: config.link.addresses[peer] for peer in peers_of(name)})
            key = keys.get(TRACKSIDE, b"") if keys else LOOPBACK_KEY
            receiver = partial(TracksideReceiver, name, config, epoch, key, transport, self._events)
            more = [Opener(TRACKSIDE, receiver, frozenset())] if link.trackside else []
            self._ask = stack.enter_context(own_estimator(config.for_channel(name), real_time=True))
            self._hardware = stack.enter_context(Hardware(config.for_channel(name), self._events, home, more))
            with suppress(OSError):  # store and journal will report it, and the vote needs neither
                folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(exclusive_use(folder, name))
            self._printer = stack.enter_context(closing(EventPrinter(name)))
            self._records = stack.enter_context(closing(Records(name, folder, config)))
            self._records.open_journal()
            self._board = Board(name, config, load_for_start(self._records.store), epoch, keys)
            recorder = Recorder(folder, name, config.storage)
            self._recorded = stack.enter_context(closing(RecordedBoard(self._board, recorder, self._events)))
            self._notifier = stack.enter_context(closing(Notifier()))
            stack.callback(self._hardware.close)  # the relays drop before anything waits for the disk
            self._stack = stack.pop_all()
        self._timer = CycleTimer(transport, peers_of(name), config.odometry.cycle, self._events)
        self._status = StatusPublisher(transport)

    def run(self, stopped: Callable[[], bool]) -> None:
        self._recorded.flush(time.monotonic())
        prioritise_cycle()
        self._notifier.ready()
        self._timer.begin_at(time.monotonic())
        while not stopped():
            self._cycle()

    def close(self) -> None:
        self._stack.close()

    def _cycle(self) -> None:
        board, timer = self._recorded, self._timer
        now = timer.wait(board)
        inputs = self._hardware.poll(now)
        board.sense(now, inputs, self._records.store.saved, self._ask)
        timer.exchange(board, board.frames().items())
        output = board.decide()
        latency = time.monotonic() - timer.due
        if latency <= self._max_age:  # a board that was frozen in mid-cycle must not act on what it knew before
            self._hardware.write(output)
        self._notifier.alive()
        output = output._replace(events=output.events + self._events.drain(now))
        self._status.publish(output, timer.overruns, latency, inputs.cab)
        board.flush(now)
        self._printer.show(self._records.keep(output, self._board.stored).events)


def _listening(name: str, address: str) -> Transport:
    """Waits for an address that this machine does not have yet. No relay has been closed so far."""
    told = False
    while True:
        try:
            return Transport(name, address)
        except AddressAbsentError as error:
            if not told:
                print(f"{error}; waiting for that address", file=sys.stderr, flush=True)
            told = True
            time.sleep(_BIND_RETRY_S)


def _new_epoch() -> int:
    """Random, since neither a clock nor a disk can be trusted to differ from one start to the next."""
    return 1 + secrets.randbelow(2**64 - 1)
