"""The board's end of the link from the trackside sender, against the threats of EN 50159."""

from types import SimpleNamespace

import pytest

from hw_adapters.link import trackside
from hw_adapters.link.codec import pack
from hw_adapters.link.trackside import SENDER, Message, Passing, TracksideReceiver, seal, unseal
from models.authority import Authority
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from tests.hw_adapters.devices.bench import output

KEY = b"k" * 32
LONG = Authority(1, 900.0, 1000.0, ((0.0, 20.0),), ((0.0, 0.0),))
SHORT = LONG._replace(identity=2, end=400.0, danger_point=500.0)


class Board:
    """A receiver, with a list in place of the network."""

    def __init__(self, monkeypatch, epoch=7):
        self.now, self.arrived, self.events, self.poll = 100.0, [], EventLog(), None
        monkeypatch.setattr(trackside, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.receiver = TracksideReceiver("a", Config(), epoch, KEY, self, self.events)
        self.cycle()

    def subscriptions(self, *_):
        return self

    def renew_silent(self, now):
        pass

    def receive(self, senders, timeout_s):
        return {SENDER: self.arrived.pop(0)} if self.arrived else {}

    def send(self, topic, data):
        self.poll = unseal(data, KEY, "a", SENDER)[0]

    def cycle(self, *frames, after=0.05):
        self.now += after
        self.arrived += frames
        return self.receiver.poll(self.now)

    def frame(self, number, authority=None, balise=None, key=KEY, body=None, **changes):
        header = self.poll._replace(source=SENDER, destination="a", number=number)._replace(**changes)
        return seal(header, body or pack(Message(authority, balise)), key)

    def refusals(self):
        return [event.details["cause"] for event in self.events.drain(0.0)]


@pytest.fixture
def board(monkeypatch):
    return Board(monkeypatch)


def test_a_message_is_handed_on_once_and_the_next_poll_is_its_receipt(board):
    frame = board.frame(5, LONG)
    assert board.cycle(frame).authorities == [LONG]
    assert board.poll.number == 5
    assert not board.cycle(board.frame(5, LONG)).authorities  # sent again, as the receipt was under way
    assert not board.refusals()
    assert not board.cycle(frame).authorities
    assert board.refusals() == ["sequence"]


def test_a_generous_authority_that_was_held_back_cannot_follow_a_shorter_one(board):
    held = board.frame(1, LONG)
    board.cycle()
    assert board.cycle(board.frame(2, SHORT), held).authorities == [SHORT]
    assert board.refusals() == ["sequence"]


def test_a_late_message_and_one_for_an_earlier_start_of_the_board_are_refused(board, monkeypatch):
    frame = board.frame(1, LONG)
    assert not board.cycle(frame, after=1.01).authorities
    restarted = Board(monkeypatch, epoch=8)
    assert not restarted.cycle(frame).authorities
    assert board.refusals() + restarted.refusals() == ["stale", "epoch"]


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"key": b"x" * 32}, "code"),
        ({"destination": "b"}, "address"),
        ({"source": "a", "destination": SENDER}, "address"),
        ({"stamp": 101.0}, "stale"),
        ({"stamp": float("nan")}, "stale"),
        ({"body": pack([LONG._replace(end="far"), None])}, "malformed"),
        ({"body": bytes(40000)}, "size"),
    ],
)
def test_a_forged_misrouted_or_malformed_message_is_refused_and_gets_no_receipt(board, changes, refusal):
    assert not board.cycle(board.frame(1, LONG, **changes)).authorities
    assert (board.refusals(), board.poll.number) == ([refusal], 0)
    assert board.cycle(board.frame(2, LONG)).authorities == [LONG]


def test_no_flipped_bit_passes_and_a_flood_costs_bounded_work(board):
    frame = board.frame(1, LONG)
    board.arrived = [(int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame)) for bit in range(8 * len(frame))]
    while waiting := len(board.arrived):
        assert not board.cycle(after=0.0).authorities
        assert waiting - len(board.arrived) <= trackside.MAX_MESSAGES_PER_CYCLE
    assert board.refusals() == ["code"]


@pytest.mark.parametrize(("outward", "back"), [(0.0, 0.6), (0.6, 0.0), (0.01, 0.04)])
def test_a_virtual_balise_s_accuracy_covers_whichever_way_was_slow(board, outward, back):
    board.receiver.write(output(Interval(29.0, 30.0, 31.0), t=board.now))
    passed = board.now + outward - 0.2
    frame = board.frame(1, balise=Passing(9, 1200.0, 5.0, after_poll=-0.2, age=0.2))
    (balise,) = board.cycle(frame, after=outward + back).balises
    assert (balise.identity, balise.location, balise.virtual) == (9, 1200.0, True)
    assert 5 + 31 * abs(balise.t - passed) <= balise.accuracy <= 5.1 + 34 * (outward + back) / 2
