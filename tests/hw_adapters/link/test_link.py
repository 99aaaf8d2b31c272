"""The safety layer, against each of the seven threats of EN 50159."""

import random

import pytest
from attrs import evolve

from hw_adapters.link.protocol import Endpoint
from models.config import Config
from models.events import EventLog
from models.interval import around
from models.results import ChannelResult, Health

CYCLE = 0.05
KEYS = {"a": {"b": b"1" * 32, "c": b"2" * 32}, "b": {"a": b"1" * 32, "c": b"3" * 32}}
CONFIG = Config()


def result(number):
    return ChannelResult(Health.OK, around(float(number), 0.1), distance=around(0.0, 1.0))


def results(endpoint, now):
    return {name: message.result for name, message in endpoint.messages(now).items()}


class Pair:
    """Board b speaks to board a, whose frames always get through."""

    def __init__(self, config_b=CONFIG):
        self.log, self.log_b, self.number = EventLog(), EventLog(), 0
        self.a = Endpoint("a", CONFIG, self.log, 1, KEYS["a"])
        self.b = Endpoint("b", config_b, self.log_b, 2, KEYS["b"])
        for _ in range(3):
            self.cycle()

    def cycle(self, deliver=lambda frame: [frame]):
        """The number of the cycle from which a has b's result."""
        self.number += 1
        now = self.number * CYCLE
        self.frame = self.b.frame_for("a", now + 7200, result(self.number))
        self.own_frame = self.a.frame_for("b", now, result(-1))
        self.b.receive(now + 7200, "a", self.own_frame)
        for frame in deliver(self.frame):
            self.a.receive(now, "b", frame)
        self.heard = results(self.a, now).get("b")
        return self.heard and self.heard.speed.value

    def events(self, kind):
        return [event.details for event in self.log.drain(0) if event.kind == kind]

    def refusals(self):
        return {details["reason"] for details in self.events("frame_refused")}


@pytest.fixture
def pair():
    return Pair()


def test_a_prompt_result_arrives_unchanged_across_clocks_hours_apart(pair):
    pair.cycle()
    assert pair.heard == result(4)
    assert pair.log.drain(0) == ()


def test_repetition_does_not_keep_a_silent_board_alive(pair):
    old = pair.frame
    assert [pair.cycle(lambda _: [old]) for _ in range(5)] == [3, 3, 3, None, None]
    assert pair.refusals() == {"sequence"}


def test_deletion_is_counted_and_ends_in_silence(pair):
    assert [pair.cycle(lambda _: []) for _ in range(4)] == [3, 3, 3, None]
    assert pair.cycle() == 8
    assert [(event.kind, event.details) for event in pair.log.drain(0)] == [
        ("link", {"peer": "b", "up": False}),
        ("link", {"peer": "b", "up": True}),
        ("frames_lost", {"peer": "b", "count": 4}),
    ]


def test_insertion_of_a_frame_meant_for_another_is_refused(pair):
    assert pair.cycle(lambda frame: [frame, pair.own_frame, pair.b.frame_for("c", 7200.2, result(99))]) == 4
    assert pair.refusals() == {"address", "code"}


def test_resequencing_never_puts_an_older_result_over_a_newer(pair):
    pair.cycle(lambda _: [])
    earlier = pair.frame
    assert pair.cycle(lambda frame: [frame, earlier]) == 5
    assert pair.refusals() == {"sequence"}


def test_corruption_of_any_one_bit_is_refused(pair):
    def flips(frame):
        return [(int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame)) for bit in range(8 * len(frame))]

    assert pair.cycle(flips) == 3
    assert pair.events("frame_refused") == [{"peer": "b", "reason": "code", "count": 8 * len(pair.frame)}]


def test_delay_is_found_although_every_frame_arrives_in_order(pair):
    held = []

    def delayed(frame):
        held.append(frame)
        return [held.pop(0)] if len(held) > 6 else []

    assert [pair.cycle(delayed) for _ in range(60)][3:] == [None] * 57
    assert pair.refusals() == {"stale"}


def test_masquerade_by_the_third_board_is_refused(pair):
    for stolen in (KEYS["a"]["c"], KEYS["b"]["c"], bytes(32)):
        impostor = Endpoint("b", CONFIG, EventLog(), 2, {"a": stolen})
        assert pair.cycle(lambda frame, fake=impostor: [frame, fake.frame_for("a", 0, result(99))]) == pair.number
    assert pair.refusals() == {"code"}


def test_frames_recorded_before_a_restart_are_worthless_after_it(pair):
    recorded = [pair.cycle() and pair.frame for _ in range(10)]
    restarted = Endpoint("a", CONFIG, EventLog(), 7, KEYS["a"])
    for number, frame in enumerate(recorded, 4):  # even at the very clock readings of the first time
        restarted.receive(number * CYCLE, "b", frame)
        assert results(restarted, number * CYCLE) == {}


def test_a_restarted_peer_is_heard_again_and_its_earlier_boot_is_not(pair):
    old = pair.frame
    pair.b = Endpoint("b", CONFIG, EventLog(), 9, KEYS["b"])
    assert [pair.cycle() for _ in range(6)][-2:] == [8, 9]
    assert [pair.cycle(lambda frame: [old, frame]) for _ in range(3)] == [10, 11, 12]


def test_a_flood_is_summed_up_and_not_journalled_frame_by_frame(pair):
    for _ in range(150):
        assert pair.cycle(lambda frame: [b"junk"] * 10 + [frame]) == pair.number
    assert [details["count"] for details in pair.events("frame_refused")] in ([10, 1000], [10, 1010])


def test_boards_whose_vital_settings_differ_refuse_each_other_and_name_the_setting():
    pair = Pair(evolve(CONFIG, vehicle=evolve(CONFIG.vehicle, max_deceleration=2.5)))
    assert pair.cycle() is None
    assert results(pair.b, 7200.2) == {}
    assert pair.events("settings_differ") == [{"peer": "b", "settings": ["vehicle.max_deceleration"]}]
    assert {"peer": "a", "settings": ["vehicle.max_deceleration"]} in [e.details for e in pair.log_b.drain(0)]


def test_boards_may_differ_in_their_sensors_and_in_how_a_number_is_written():
    other = evolve(CONFIG, imu=evolve(CONFIG.imu, grade="consumer"), vehicle=evolve(CONFIG.vehicle, max_deceleration=2))
    assert Pair(other).cycle() == 4


@pytest.mark.parametrize("step", [-3600.0, -0.3, 0.3, 3600.0])
def test_a_peer_whose_clock_jumps_is_refused_and_then_heard_again(step):
    a, b = (Endpoint(name, CONFIG, EventLog(), 1, KEYS[name]) for name in "ab")
    heard = []
    for number in range(100):
        now, peer_now = number * CYCLE, number * CYCLE + step * (number >= 10)
        to_a, to_b = b.frame_for("a", peer_now, result(number)), a.frame_for("b", now, result(0))
        a.receive(now, "b", to_a)
        b.receive(peer_now, "a", to_b)
        heard.append(results(a, now).get("b") == result(number))
    assert heard[9] and not heard[10] and all(heard[60:])


@pytest.mark.parametrize("seed", range(6))
def test_whatever_the_network_does_a_result_holds_the_truth_at_the_moment_of_use(seed):
    """The train brakes as hard as it can, b knows its motion exactly, and the clocks drift apart."""
    rng = random.Random(seed)
    ends = {name: Endpoint(name, CONFIG, EventLog(), 1, KEYS[name]) for name in "ab"}
    drift = rng.choice([-1e-3, 1e-3])
    clocks = {"a": lambda t: t * (1 + drift), "b": lambda t: 9e4 + t * (1 - drift)}
    phase, under_way, used = {"a": 0.0, "b": rng.uniform(0, CYCLE)}, [], 0

    def truth(t):
        return 60 - 2 * t, 60 * t - t * t

    for t, name in sorted((number * CYCLE + phase[name], name) for number in range(500) for name in "ab"):
        under_way.sort()
        while under_way and under_way[0][0] <= t:
            arrival, sender, receiver, frame = under_way.pop(0)
            ends[receiver].receive(clocks[receiver](arrival), sender, frame)
        other, (speed, distance) = "b" if name == "a" else "a", truth(t)
        if heard := results(ends[name], clocks[name](t)).get(other):
            used += 1
            assert heard.speed.contains(speed) and heard.distance.contains(distance)
        exact = ChannelResult(Health.OK, around(speed, 1e-3), distance=around(distance, 0.02))
        frame = ends[name].frame_for(other, clocks[name](t), exact)
        if rng.random() > 0.2:
            under_way.append((t + 1e-4 + rng.expovariate(30), name, other, frame))
    assert used > 800
