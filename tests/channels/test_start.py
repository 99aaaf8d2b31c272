"""Starting at rest or on the move, in either direction, with sensors at any rate."""

import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Imu, Wheel
from models.samples import SpeedSample
from tests.channels.ride import Ride, Trip


@pytest.mark.parametrize("speed", [25.0, -25.0])
def test_a_start_on_the_move_gives_a_speed_within_six_seconds(speed):
    trip = Trip(Ride((14, 0), speed=speed, slope=0.01))
    assert {moment.vote.state for moment in trip.between(6)} == {"nominal"}
    assert not trip.misses()
    assert trip[-1].vote.speed.half_width < 1.8


@pytest.mark.parametrize("direction", [1, -1])
def test_an_unsigned_wheel_waits_on_the_move_until_the_imu_shows_the_direction(direction):
    ride = Ride((8, 0), (3, 0.35 * direction), (9, 0), speed=15.0 * direction)
    trip = Trip(ride, Config(wheel=Wheel(signed=False)))
    assert trip.at(8).vote.state == "starting"
    assert trip[-1].vote.state == "nominal"
    assert not trip.misses()


def test_a_start_in_a_steady_slide_under_the_gate_keeps_the_truth_in_bounds():
    ride = Ride((20, -0.28), speed=25.0, channels="a")
    ride.slip(-0.15 * ride.v)
    trip = Trip(ride)
    assert trip[-1].results["a"].speed
    assert not trip.misses("a")


def test_a_locked_wheel_at_power_on_is_not_taken_for_rest():
    ride = Ride((8, -1), (6, 0), speed=7.85 + 0.3)
    ride.wheel = {name: wheel * 0 for name, wheel in ride.wheel.items()}
    assert Trip(ride).at(8.5).vote.state == "starting"


@pytest.mark.parametrize(("imu_every", "wheel_every"), [(1, 100), (10, 10), (3, 7)])
def test_sensors_may_have_any_rate_and_jitter(imu_every, wheel_every):
    ride, rng = Ride((4, 0), (10, 1), (6, 0), (10, -1), (5, 0)), np.random.default_rng(2)
    for sensors, every in ((ride.imu, imu_every), (ride.wheel, wheel_every)):
        for samples in sensors.values():
            kept = np.arange(0, len(samples) - every, every)
            kept += rng.integers(0, every // 3 + 1, len(kept))
            samples[np.setdiff1d(np.arange(len(samples)), kept)] = np.nan
    trip = Trip(ride)
    assert {moment.vote.state for moment in trip.between(4)} == {"nominal"}
    assert not trip.misses()


def test_a_wheel_that_is_late_within_its_stated_latency_keeps_the_truth_in_bounds():
    ride = Ride((4, 0), (10, 1), (8, 0), (10, -1), (4, 0))
    ride.wheel = {name: np.roll(wheel, 50) for name, wheel in ride.wheel.items()}
    trip = Trip(ride, Config(wheel=Wheel(latency=0.5)))
    assert not trip.misses()
    assert not any(moment.vote.slip for moment in trip)


def test_stamps_a_hair_ahead_of_the_cycle_give_valid_results():
    def edit(name, t, inputs):
        early = [sample._replace(t=sample.t + 1e-9) for sample in inputs.imu]
        return inputs._replace(imu=early, wheel=[SpeedSample(t + 1e-9, speed) for t, speed in inputs.wheel])

    ride = Ride((3, 0), (12, 1), (12, -1), (2, 0), grade="consumer")
    ride.slip(ride.during(17) * -ride.v * (0.1 + 0.1 * np.sin(4 * ride.t)))
    assert not Trip(ride, Config(imu=Imu(grade="consumer")), edit=edit).blamed()
