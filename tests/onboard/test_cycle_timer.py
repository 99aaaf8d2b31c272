"""A board's cycle on real sockets."""

import time
from collections import Counter
from contextlib import closing

import pytest

from hw_adapters.link.transport import MAX_MESSAGE_BYTES, Transport
from models.events import EventLog
from onboard.cycle_timer import MAX_FRAMES_PER_CYCLE, CycleTimer


class Ear:
    def __init__(self):
        self.heard = Counter()

    def receive(self, arrival, sender, frame):
        self.heard[sender] += 1

    def peer_starts(self, now):
        return []


class Flooded:
    """A transport on which b never stops, and c has one frame."""

    def __init__(self):
        self.peers, self._waiting = self, {"c": b"frame"}

    def renew_silent(self, now):
        pass

    def receive(self, senders, timeout_s):
        frames, self._waiting = self._waiting | {"b": b"noise"}, {}
        return {name: frame for name, frame in frames.items() if name in senders}


def test_a_flood_costs_a_bounded_number_of_frames_and_does_not_crowd_out_the_other_peer():
    ear = Ear()
    CycleTimer(Flooded(), "bc", 0.05, EventLog()).wait(ear)
    assert ear.heard == {"b": MAX_FRAMES_PER_CYCLE, "c": 1}


def test_missed_cycles_are_counted_and_not_made_up_for():
    events = EventLog()
    timer = CycleTimer(Flooded(), "bc", 10.0, events)
    timer.begin_at(timer.clock() - 35)
    now = timer.wait(Ear())
    assert timer.overruns == 3
    assert 0 <= now - timer.due < 10
    assert [(event.kind, event.details["cycles"]) for event in events.drain(now)] == [("overrun", 3)]


@pytest.fixture
def link():
    with closing(Transport("a", "127.0.0.1:*")) as a, closing(Transport("b", "127.0.0.1:*")) as b:
        a.peers.connect({"b": b.address})
        yield a, b


def deliver(sender, receiver, payload):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        sender.send("a", payload)
        receiver.peers.renew_silent(time.monotonic())
        while heard := receiver.peers.receive(["b"], 0.02):
            if heard["b"] == payload:
                return True
    return False


def test_a_peer_is_heard_again_after_an_oversized_message(link):
    a, b = link
    assert deliver(b, a, b"before")
    b.send("a", bytes(MAX_MESSAGE_BYTES))
    assert deliver(b, a, b"after")


def test_a_receiver_that_never_reads_cannot_block_the_sender(link):
    a, b = link
    assert deliver(b, a, b"before")
    for _ in range(20_000):
        b.send("a", bytes(1000))
    assert deliver(b, a, b"after")
