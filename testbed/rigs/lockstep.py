"""Three processes on the world's clock. Each waits for its peers' frames, so the outcome is that of the single rig."""

import time
from collections.abc import Sequence
from multiprocessing.connection import Connection

import msgpack

from hw_adapters.link.protocol import peers_of
from hw_adapters.link.transport import Transport
from testbed.rigs.children import start_children, stop_children
from testbed.rigs.host import BoardHost, Feed, Report, Setup
from testbed.world import Tick

_SILENCE_S = 10.0  # a process that is silent for so long was killed or stopped from outside, and the run goes on
_POLL_S = 0.1


class LockstepRig:
    def __init__(self, setups: Sequence[Setup]) -> None:
        self._children = start_children(setups, "lockstep")

    def step(self, tick: Tick) -> dict[str, Report]:
        for child in self._children:
            child.send(Feed.of(tick, child.name))
        reports, deadline = {}, time.monotonic() + 2 * _SILENCE_S
        for child in self._children:
            if report := child.receive(max(deadline - time.monotonic(), _POLL_S)):
                reports[child.name] = report
            else:
                child.kill()
        return reports

    def close(self) -> None:
        stop_children(self._children)


def serve(rig: Connection, host: BoardHost, link: Transport) -> None:
    """Each cycle, one message to each peer holds all the frames for it, even if that is none."""
    peers = list(peers_of(host.name))
    while True:
        feed = rig.recv()
        host.sense(feed)
        frames = host.frames()
        for peer in peers:
            link.send(peer, msgpack.packb(frames.get(peer, ())))
        messages = _gather(rig, link, peers)
        peers = sorted(messages)
        for peer in peers:
            for frame in msgpack.unpackb(messages[peer]):
                host.receive(feed.t, peer, frame)
        rig.send(host.decide())


def _gather(rig: Connection, link: Transport, peers: list[str]) -> dict[str, bytes]:
    messages: dict[str, bytes] = {}
    polls = round(_SILENCE_S / _POLL_S)  # counted, not timed, so that a suspended machine loses no peer
    while polls and (missing := [peer for peer in peers if peer not in messages]):
        if arrived := link.peers.receive(missing, _POLL_S):
            messages |= arrived
        elif rig.poll():
            raise EOFError  # in mid-cycle, the rig has nothing to say but that it has gone
        else:
            polls -= 1
    return messages
