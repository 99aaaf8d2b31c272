import math
import statistics

import pytest

from testbed.fault import Fault
from testbed.faults import KINDS
from testbed.faults.fields import FieldFault
from tests.testbed.faults.steady import PULSE_M, sensed

CLEAN = sensed([], 8)[1]
WORLD_KINDS = [kind for kind in KINDS.values() if kind.group in ("sensor", "gnss", "radar", "demand", "bus", "balise")]
WORLD_KINDS = [kind for kind in WORLD_KINDS if not issubclass(kind.injector, FieldFault)]  # see test_fields.py


def fault(kind, start=1.0, duration=None, **parameters):
    return Fault(kind, "b" if KINDS[kind].group == "sensor" else "", start, duration, parameters)


def readings(ticks, stream, field="speed", board="b"):
    return [getattr(sample, field) for tick in ticks for sample in getattr(tick.inputs[board], stream)]


@pytest.mark.parametrize("kind", WORLD_KINDS, ids=lambda kind: kind.name)
def test_the_proof_comes_in_the_very_cycle_in_which_a_sample_first_differs(kind):
    injection, ticks = sensed([fault(kind.name, duration=5)], 8)
    differing = {
        board: [tick.t for tick, clean in zip(ticks, CLEAN, strict=True) if tick.inputs[board] != clean.inputs[board]]
        for board in "abc"
    }
    assert 1 <= differing["b"][0] <= differing["b"][-1] < 6
    assert differing["a"] == differing["c"] == ([] if kind.group == "sensor" else differing["b"])
    assert injection.effects[0].first == pytest.approx(differing["b"][0])
    assert [(notice.t, notice.kind) for tick in ticks for notice in tick.notices] == [
        (differing["b"][0], "fault_injected")
    ]
    assert injection.warnings() == []


@pytest.mark.parametrize(
    ("stated", "at_three_seconds"),
    [
        (fault("wheel_stuck"), 10.2),
        (fault("wheel_dead"), 0.0),
        (fault("wheel_nan"), math.nan),
        (fault("wheel_bias", size=-2), 8.6),
        (fault("wheel_drift", rate=0.5), 11.6),
        (fault("wheel_scale", share=0.5), 15.9),
        (fault("wheel_scale_drift", rate=0.25), 15.9),
        (fault("wheel_spike", size=7), 17.6),
        (fault("wheel_late", delay=1), 10.4),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_each_fault_gives_the_reading_that_it_states(stated, at_three_seconds):
    (sample,) = sensed([stated])[1][60].inputs["b"].wheel
    assert sample == pytest.approx((3.0, at_three_seconds), nan_ok=True)


@pytest.mark.parametrize(
    ("stated", "at_three_seconds"),
    [
        (fault("radar_scale", share=0.5), 15.9),
        (fault("radar_inverted"), -10.6),
        (fault("radar_late", delay=1), 10.4),
        (fault("demand_stuck"), 0.31),
        (fault("demand_inverted"), -0.33),
        (fault("demand_bias", size=-2), -1.0),
        (fault("demand_nan"), math.nan),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_radar_and_demand_give_the_reading_that_a_fault_states(stated, at_three_seconds):
    (sample,) = getattr(sensed([stated])[1][60].inputs["b"], KINDS[stated.kind].group)
    assert sample == pytest.approx((3.0, at_three_seconds), nan_ok=True)


@pytest.mark.parametrize("target", ["", "b"])
def test_a_lying_radar_is_a_single_fault_shared_or_not(target):
    _, ticks = sensed([stated := Fault("radar_drift", target)])
    struck = [board for board in "abc" if readings(ticks, "radar", board=board) != readings(CLEAN[:80], "radar")]
    assert "".join(struck) == (target or "abc")
    assert not KINDS[stated.kind].is_common_cause(stated)
    assert KINDS[stated.kind].is_common_cause(Fault("radar_drift", "ab"))


def test_noise_has_the_stated_sigma_and_follows_the_seed():
    def errors(seed):
        noisy = readings(sensed([fault("wheel_noise", 0, sigma=0.5)], 8, seed)[1], "wheel")
        return [each - clean for each, clean in zip(noisy, readings(CLEAN, "wheel"), strict=True)]

    assert statistics.stdev(errors(1)) == pytest.approx(0.5, rel=0.2)
    assert errors(1) == errors(1) != errors(2)


def test_only_the_stated_axis_is_struck():
    (sample,), (clean,) = (
        sensed([fault("gyro_bias", size=0.5, axis=2)])[1][40].inputs["b"].imu,
        CLEAN[40].inputs["b"].imu,
    )
    assert sample == clean._replace(gz=clean.gz + 0.5)


def test_a_shared_receiver_tells_all_boards_the_same_lie():
    _, ticks = sensed([fault("gnss_noise")])
    assert readings(ticks, "gnss", board="a") == readings(ticks, "gnss", board="c") != readings(CLEAN[:80], "gnss")


def test_pulses_gained_under_a_fault_stay_in_the_count():
    spoilt, clean = (sensed(faults, counter=True)[1] for faults in ([fault("wheel_bias", 1, 2, size=1)], []))
    surplus = [
        a - b for a, b in zip(readings(spoilt, "pulses", "pulses"), readings(clean, "pulses", "pulses"), strict=True)
    ]
    assert surplus[60] == surplus[-1] == pytest.approx(2 / PULSE_M, rel=0.05)


@pytest.mark.parametrize("origin", [-50.0, 1.7e9])
def test_faults_are_timed_from_the_first_cycle_whatever_the_clock_reads(origin):
    injection, _ = sensed([fault("wheel_dead", start=1.5)], origin=origin)
    assert injection.effects[0].first == 1.5


@pytest.mark.parametrize(
    "stated", [fault("wheel_dead", start=60), fault("balise_missed", 2, 1), fault("wheel_bias", size=0)]
)
def test_a_fault_that_changes_nothing_has_no_proof_and_is_warned_of(stated):
    injection, ticks = sensed([stated])
    assert ticks == CLEAN[:80]
    assert injection.summary()[0]["first_effect"] is None
    assert "took no effect" in injection.warnings()[0]


def test_a_lie_of_one_receiver_is_a_single_fault_be_it_shared_or_a_board_s_own():
    own, shared = Fault("gnss_bias", "b"), Fault("gnss_bias")
    _, ticks = sensed([own])
    assert readings(ticks, "gnss", board="a") == readings(CLEAN[:80], "gnss") != readings(ticks, "gnss")
    assert [KINDS[each.kind].is_common_cause(each) for each in (own, shared, Fault("gnss_bias", "ab"))] == [
        False,
        False,
        True,
    ]
