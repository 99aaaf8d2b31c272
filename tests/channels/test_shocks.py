"""Shocks that the IMU only partly measures, and a body that is still settling after a stop."""

import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Radar
from tests.channels.ride import RATE, Ride, Trip

AX, AY, AZ, GY = 0, 1, 2, 4
PHASES = [0.2, 0.45, 0.7, 0.95]  # of the filter's updates


def struck(ride, axis, t, gain=0.6, samples=1):
    """By half a sine. The IMU misses the rebound, and so gains this speed or angle."""
    shape, first = np.sin(np.pi * (np.arange(samples) + 0.5) / samples), round(t * RATE)
    ride.imu["a"][first : first + samples, axis] += shape / shape.sum() * gain * RATE
    return ride


@pytest.mark.parametrize("phase", PHASES)
def test_the_rest_before_a_shock_says_nothing_of_the_speed_after_it(phase):
    assert not Trip(struck(Ride((25, 0), channels="a"), AX, 8 + phase)).misses("a")


@pytest.mark.parametrize("phase", PHASES)
@pytest.mark.parametrize("radar", [False, True])
def test_nor_does_a_wheel_or_a_radar(radar, phase):
    ride = struck(Ride((4, 0), (8, 1), (7, 0), (2, -0.3), (12, -0.6), channels="a"), AX, 18 + phase)
    if radar:
        ride.fit_radar()
        ride.radar["a"][ride.during(18.1 + phase)] = np.nan
    assert not Trip(ride, Config(radar=Radar(trusted=radar))).misses("a")


@pytest.mark.parametrize("axis", [AY, AZ])
def test_a_shock_across_the_track_just_before_an_update_leaves_the_speed_alone(axis):
    ride = Ride((4, 0), (15, 1), (15, -0.55), channels="a")
    calm = Trip(ride)[-1].results["a"].speed
    shaken = Trip(struck(ride, axis, 20.75))[-1].results["a"].speed
    assert (shaken.low, shaken.high) == pytest.approx((calm.low, calm.high), abs=0.01)


@pytest.mark.parametrize(("samples", "gain"), [(8, -0.3), (15, -1.0), (15, 0.4), (30, -0.6), (60, 2.0)])
@pytest.mark.parametrize("phase", PHASES[:2])
def test_a_shock_that_lasts_for_many_samples_counts_in_full(samples, gain, phase):
    assert not Trip(struck(Ride((6, 0), (13, 0.8), channels="a"), AX, 12 + phase, gain, samples)).misses("a")


@pytest.mark.parametrize("samples", [1, 15])
@pytest.mark.parametrize("phase", PHASES)
def test_a_shock_in_pitch_counts_before_the_next_update(samples, phase):
    assert not Trip(struck(Ride((8, 0), (8, 1), channels="a"), GY, 12 + phase, -0.06, samples)).misses("a")


@pytest.mark.parametrize("t", [22.44, 22.72, 22.96])
def test_a_slow_imu_has_shocks_too(t):
    ride = Ride((8, 0), (8, 1), (7, 0), (2, -0.3), (10, -0.6))
    for imu in ride.imu.values():
        imu[round(t * RATE), AX] += 25  # 1 m/s at 25 Hz
        imu[np.arange(len(ride.t)) % 4 != 0] = np.nan
    trip = Trip(ride)
    assert not any(map(trip.misses, ride.imu))


@pytest.mark.parametrize("t", [26.0, 26.3, 26.6])
def test_a_shock_under_locked_wheels_is_no_stop(t):
    ride = struck(Ride((8, 0), (6, 1), (4, 0), (11, -0.5), channels="a"), AX, t, gain=0.5)
    ride.wheel["a"][ride.during(20)] = 0
    assert not Trip(ride).false_standstills()


def test_nor_is_a_rail_that_grips_only_in_patches():
    ride = Ride((8, 0), (19, 1), (3, 0), (55, -0.3), (4, -0.29), channels="a")
    ride.wheel["a"] *= np.clip((30.8 - ride.t) / 0.5, 0, 1)
    ride.imu["a"][:, AX] += (0.24 - 1.2 * (np.arange(len(ride.t)) % 50 < 10)) * ride.during(85.2)
    assert not Trip(ride).false_standstills()


def test_a_shock_does_not_make_a_radar_confirm_a_sliding_wheel():
    ride = struck(Ride((8, 0), (10, 1), (4, 0), (12, -0.3), channels="a"), AX, 30.32)
    ride.fit_radar()
    ride.slip(-1.2 * ride.during(24))
    trip = Trip(ride, Config(radar=Radar(trusted=True)))
    assert trip.of_kind("anomaly")
    assert not trip.of_kind("anomaly_ended")


@pytest.mark.parametrize(
    ("rate", "fading_s", "rest_s"),
    [(0.004, 0.5, 2), (0.002, 2, 4), (-0.002, 2, 10), (0.0005, 5, 4), (0.0005, np.inf, 10), (0.0002, np.inf, 8)],
)
def test_a_body_that_settles_at_power_on_is_no_bias_of_the_gyro(rate, fading_s, rest_s):
    ride = Ride((rest_s, 0), (25, 0.6), channels="a")
    turn = rate * np.exp(-ride.t / fading_s) * ride.during(0, rest_s)
    pitch = np.cumsum(turn) / RATE
    ride.imu["a"][:, GY] += turn
    ride.imu["a"][:, AX] -= 9.81 * (pitch - pitch[-1])
    assert not Trip(ride).misses("a")
