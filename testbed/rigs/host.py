"""A board's place in a rig: its power supply and its disk. Every kind of rig runs its boards through a host."""

import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from hw_adapters.link.protocol import Message, peers_of
from models.config import Config
from models.cycle import BoardOutput
from models.events import Event
from models.results import ChannelResult
from models.samples import Inputs
from onboard.board import Board
from onboard.commissioning import load_for_start, placed, surveyed_start
from onboard.own_estimator import own_estimator
from onboard.records import Records
from testbed.rigs.tamper import Tamper
from testbed.world import Tick

_NOTHING = Inputs()


class Setup(NamedTuple):
    name: str
    config: Config
    folder: Path | None
    seed: int
    keys: Mapping[str, bytes]
    tamper: Tamper | None
    on_own_clock: bool = False


class Feed(NamedTuple):
    """One board's share of a tick."""

    t: float
    inputs: Inputs
    powered: bool
    notices: tuple[Event, ...]
    replayed: bool = False

    @classmethod
    def of(cls, tick: Tick, name: str) -> "Feed":
        t, inputs, powered, notices, replayed = tick
        return tuple.__new__(cls, (t, inputs.get(name, _NOTHING), powered, notices, replayed))  # quicker than `cls`


class Report(NamedTuple):
    output: BoardOutput | None
    injected: tuple[Event, ...] = ()


class BoardHost:
    """A cycle is `sense`, then the exchange (`frames` out, `receive` in), then `decide`."""

    def __init__(self, setup: Setup) -> None:
        self.name, self.setup = setup.name, setup
        self._peers = peers_of(setup.name)
        self._stack, own = ExitStack(), setup.config.for_channel(setup.name)
        self._ask = self._stack.enter_context(own_estimator(own, real_time=setup.on_own_clock))
        self._records = Records(setup.name, setup.folder, setup.config, wait=not setup.on_own_clock)
        self._records.open_journal()
        self._epochs = random.Random(f"{setup.seed} {setup.name}")
        self._commission()
        self._board: Board | None = None
        self._result: ChannelResult | None = None  # None in a cycle that the board does not run
        self._notices: tuple[Event, ...] = ()

    def sense(self, feed: Feed) -> None:
        self._result, self._notices = None, feed.notices
        if feed.powered:
            board = self._board or self._booted(feed)
            self._result = board.sense(feed.t, feed.inputs, self._records.store.saved, self._ask)
        else:
            self._switch_off()

    def result_for(self, receiver: str) -> ChannelResult | None:
        return self._result

    def tell(self, inboxes: Mapping[str, dict[str, Message]]) -> None:
        """Hands each peer what an undisturbed link would bring it."""
        if self._board and self._result:
            message = Message(self._result, self._board.decision)
            for peer in self._peers:
                inboxes[peer][self.name] = message

    def frames(self) -> Mapping[str, Sequence[bytes]]:
        return {peer: (frame,) for peer, frame in self._board.frames().items()} if self._board else {}

    def receive(self, arrival: float, sender: str, frame: bytes) -> None:
        if self._board:
            self._board.receive(arrival, sender, frame)

    def peer_starts(self, now: float) -> list[float]:
        return self._board.link.peer_starts(now) if self._board else []

    def decide(self, peers: Mapping[str, Message] | None = None) -> Report:
        """`peers` stands in for what the link would have brought."""
        board, own = self._board, self.result_for(self.name)
        if board is None or own is None:
            return Report(None)
        output = board.decide_on(own, board.heard() if peers is None else peers)
        return Report(self._records.keep(output, board.stored, self._notices))

    def close(self) -> None:
        with self._stack:
            self._records.close()

    def _commission(self) -> None:
        """As an engineer does before the first start. A train that was parked in this folder is left as it is."""
        store = self._records.store
        if not (state := store.load()).parked:
            store.save_now(placed(state, surveyed_start(self.setup.config)))

    def _booted(self, feed: Feed, alter: Callable[[bytes | None], bytes | None] | None = None) -> Board:
        if self._board is None:
            self._records.open_journal()
            stored, epoch = load_for_start(self._records.store, alter), self._epochs.randrange(1, 2**64)
            self._board = Board(self.name, self.setup.config, stored, epoch, self.setup.keys, replayed=feed.replayed)
        return self._board

    def _switch_off(self) -> None:
        self._board = None
        self._records.close_journal()
