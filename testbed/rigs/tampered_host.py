"""A host that lets a tamper at its board. This is the only place where a fault gets in, and only rigs use it."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from hw_adapters.link.protocol import Message, peers_of
from models.events import Event
from models.results import CHANNELS, ChannelResult
from models.samples import TIMED, Inputs
from onboard.commissioning import load_for_start
from testbed.rigs.host import BoardHost, Feed, Report, Setup
from testbed.rigs.tamper import Condition, Tamper

REBOOT_S = 1.0  # after a board has raised, until its service manager has it running again


def host_for(setup: Setup) -> BoardHost:
    return TamperedHost(setup, setup.tamper) if setup.tamper else BoardHost(setup)


class TamperedHost(BoardHost):
    def __init__(self, setup: Setup, tamper: Tamper) -> None:
        super().__init__(setup)
        self._tamper = tamper
        self._t = self._now = 0.0  # on the world's clock, and on the board's
        self._is_first, self._down_until = True, -math.inf
        self._told: dict[str, ChannelResult] = {}  # empty in a cycle that the board does not run
        self._crashes: list[Event] = []

    def sense(self, feed: Feed) -> None:
        is_first, self._is_first = self._is_first, False
        self._t, self._notices, self._told = feed.t, feed.notices, {}
        condition = self._tamper.condition(self.name, feed.t)
        if not feed.powered:
            self._switch_off()
            return
        if condition is Condition.CRASHED:
            self._lose_state()
        elif condition is Condition.RUNNING and feed.t >= self._down_until:
            self._run_channel(feed)
        if is_first and not self._board:  # it had started with the others when the fault struck
            load_for_start(self._records.store)

    def result_for(self, receiver: str) -> ChannelResult | None:
        return self._told.get(receiver)

    def tell(self, inboxes: Mapping[str, dict[str, Message]]) -> None:
        for peer in self._peers:
            if self._board and (result := self._told.get(peer)):
                inboxes[peer][self.name] = Message(result, self._board.decision)

    def frames(self) -> Mapping[str, Sequence[bytes]]:
        if not (self._board and self._told):
            return {}
        sealed = {
            peer: self._board.link.frame_for(peer, self._now, self._told[peer], self._board.decision)
            for peer in peers_of(self.name)
        }
        return {peer: self._tamper.frames(self.name, self._t, peer, frame) for peer, frame in sealed.items()}

    def receive(self, arrival: float, sender: str, frame: bytes) -> None:
        if self._told:
            super().receive(self._now + (arrival - self._t), sender, frame)

    def peer_starts(self, now: float) -> list[float]:
        ahead = self._now - self._t
        return [start - ahead for start in super().peer_starts(now + ahead)] if self._told else []

    def decide(self, peers: Mapping[str, Message] | None = None) -> Report:
        try:
            output = super().decide(peers).output
        except Exception as error:
            self._crash(error)
            output = None
        if output and output.t != self._t:
            output = output._replace(t=self._t, events=tuple(event._replace(t=self._t) for event in output.events))
        output = output and self._tamper.output(self.name, self._t, output)
        if output and self._board:
            self._board.decision = output.decision  # a faulty voter tells its peers what it tells its relays
        crashes, self._crashes = self._crashes, []
        return Report(output, (*self._tamper.evidence(), *crashes))

    def _run_channel(self, feed: Feed) -> None:
        name, t, tamper = self.name, feed.t, self._tamper
        board = self._booted(feed, partial(tamper.stored, name, t))
        self._records.set_disk_full(tamper.disk_full(name, t))
        self._now = tamper.clock(name, t)
        inputs = _restamped(tamper.inputs(name, t, feed.inputs), t, self._now)
        tamper.memory(name, t, board)
        try:
            result = board.sense(self._now, inputs, self._records.store.saved, self._ask)
        except Exception as error:
            self._crash(error)
        else:
            self._told = {receiver: tamper.result(name, t, receiver, result) for receiver in CHANNELS}

    def _crash(self, error: Exception) -> None:
        self._crashes.append(Event(self._t, "crash", {"board": self.name, "cause": repr(error)}))
        self._down_until = self._t + REBOOT_S
        self._lose_state()

    def _lose_state(self) -> None:
        self._board, self._told = None, {}
        self._records.close_journal(crashed=True)


def _restamped(inputs: Inputs, t: float, now: float) -> Inputs:
    if now == t:
        return inputs
    moved: dict[str, Any] = {
        field: [sample._replace(t=now + (sample.t - t)) for sample in getattr(inputs, field)] for field in TIMED
    }
    return inputs._replace(**moved)
