"""All three wheels are wrong together, so the vote cannot help."""

from itertools import pairwise

import numpy as np
import pytest
from attrs import evolve

from channels.trust.effort_gate import EffortGate
from models.config import Config
from models.config.sensors import Imu, Wheel
from models.interval import around
from tests.channels.ride import Ride, Trip

UP_AND_DOWN = ((4, 0), (12, 1), (12, 0), (12, -1), (4, 0))  # braking from 28 s to 40 s
SLIPS = {
    "slide protection": lambda ride: ride.during(30) * -ride.v * (0.1 + 0.06 * np.sin(4 * ride.t)),
    "lock": lambda ride: -np.clip((ride.t - 31) * 2, 0, 1) * ride.wheel["a"],
    "slow slide": lambda ride: -np.clip((ride.t - 29) * 0.15, 0, 0.2 * ride.v),
    "spin": lambda ride: ride.during(6, 16) * (1.5 + np.sin(4 * ride.t)),
}


@pytest.mark.parametrize("kind", SLIPS)
def test_slip_is_ridden_through_flagged_and_blamed_on_no_channel(kind):
    ride = Ride(*UP_AND_DOWN, slope=0.01)
    ride.wheel = dict.fromkeys(ride.wheel, ride.wheel["a"] + (slip := SLIPS[kind](ride)))
    trip = Trip(ride)
    assert not trip.misses()
    assert not trip.blamed()
    assert max(abs(moment.vote.speed.value - moment.v) for moment in trip.between(2)) < 0.3
    flags, errors = np.array([moment.vote.slip for moment in trip]), abs(slip[::5])
    assert flags[errors > 0.5].mean() > 0.8
    assert flags[errors == 0].mean() < 0.15
    assert not any(moment.vote.standstill for moment in trip if moment.v > 0.15)
    assert trip[-1].vote.standstill


def test_a_slide_under_the_gate_is_caught_by_the_stagger_and_the_wheel_returns_without_a_jump():
    ride = Ride((4, 0), (10, 1), (15, 0), (12, -0.3), (15, 0))
    ride.slip(-np.clip((ride.t - 31) * 0.15, 0, None) * np.clip(41.5 - ride.t, 0, 1))
    trip = Trip(ride)
    assert not trip.misses()
    assert not trip.blamed()
    assert len(trip.of_kind("anomaly")) == len(trip.of_kind("anomaly_ended")) == 3
    assert all("A" not in result.lanes for result in trip.at(38).results.values())
    assert any(result.lanes.count("A") == 2 for moment in trip.between(42) for result in moment.results.values())
    errors = [moment.results["a"].speed.value - moment.v for moment in trip.between(20)]
    assert abs(np.diff(errors)).max() < 0.02
    assert trip[-1].vote.speed.half_width < trip.at(42).vote.speed.half_width + 0.05


def test_the_channels_rotate_their_lanes_at_different_times():
    trip = Trip(Ride((30, 0), speed=10))
    turns = [{after.t for before, after in pairwise(trip[200:]) if _turned(before, after, name)} for name in "abc"]
    assert all(len(times) >= 4 for times in turns)
    assert len(set.union(*turns)) == sum(map(len, turns))


def _turned(before, after, name):
    return before.results[name].lanes.index("S") != after.results[name].lanes.index("S")


def test_under_effort_the_wheel_bounds_the_speed_on_one_side():
    trip = Trip(Ride((3, 0), (25, 0.8), (25, -0.7), channels="a"), Config(wheel=Wheel(tolerance=0.005)))
    pulling, braking = trip.at(27.5), trip.at(52)
    assert pulling.results["a"].speed.high - pulling.v < 0.35 < pulling.v - pulling.results["a"].speed.low
    assert braking.v - braking.results["a"].speed.low < 0.2 < braking.results["a"].speed.high - braking.v


@pytest.mark.parametrize(
    ("axle", "effort", "speed", "high", "low"),
    [
        ("driven_braked", 0.3, 10, False, False),
        ("driven_braked", 0.5, 10, True, False),
        ("driven_braked", -0.5, 10, False, True),
        ("driven", -0.9, 10, False, False),
        ("driven", -0.9, -10, False, True),
        ("braked", 0.9, 10, False, False),
        ("braked", 0.9, -10, True, False),
        ("free", -0.9, 10, False, False),
    ],
)
def test_the_gate_knows_which_way_each_kind_of_axle_can_be_wrong(axle, effort, speed, high, low):
    gate = EffortGate(Wheel(axle=axle))
    gate.update(5.0, effort, 0.0, around(speed, 1))
    assert (gate.may_err(1, 5.0), gate.may_err(-1, 5.0)) == (high, low)


def test_a_filter_that_has_drifted_takes_the_wheel_again_only_once_the_other_channels_bear_it_out():
    def trip(channels):
        ride = Ride((4, 0), (10, 1), (40, 0), channels=channels)
        ride.imu["a"][ride.during(25, 25.5), 0] += 2  # a shock that the sensor did not measure truly
        return Trip(ride)

    alone, voted = trip("a"), trip("abc")
    assert all(moment.results["a"].speed.contains(moment.v) for moment in alone.between(27))
    assert alone[-1].results["a"].speed.half_width > 1
    assert voted.blamed() == {"a"}
    assert (voted[-1].vote.state, voted[-1].results["a"].grip) == ("nominal", "rolling")


def test_a_start_in_a_slide_keeps_the_truth_in_bounds():
    ride = Ride((15, -1), (8, 0), speed=15.14)
    ride.slip(-0.15 * ride.v)
    trip = Trip(ride)
    assert not trip.misses()
    assert trip[-1].vote.standstill


def test_without_an_imu_the_bounds_are_wider_and_still_hold_through_a_lock():
    ride = Ride(*UP_AND_DOWN)
    ride.wheel = dict.fromkeys(ride.wheel, ride.wheel["a"] + SLIPS["lock"](ride))
    trip = Trip(ride, Config(imu=evolve(Config().imu, grade="none")))
    assert not trip.misses()
    assert {moment.vote.state for moment in trip.between(1)} == {"degraded"}
    assert trip.at(35).vote.slip
    assert not any(moment.vote.standstill for moment in trip)


def test_a_limit_from_a_wheel_that_slipped_against_the_effort_goes_once_it_rolls():
    ride = Ride((3, 0), (22, 0.6), (8, 0), grade="tactical", channels="ab")
    ride.slip(np.where(ride.during(6, 24.2), 5.0, 0.0) - np.where(ride.during(24.2, 25), 1.0, 0.0))
    trip = Trip(ride, Config(imu=Imu(grade="tactical"), wheel=Wheel(tolerance=0.005)))
    assert trip.misses("a")
    assert max(trip.misses("a")) < 27
