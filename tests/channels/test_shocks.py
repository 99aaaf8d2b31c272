"""Shocks that the IMU only partly measures, and a body that is still settling after a stop."""

import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Radar
from tests.channels.ride import RATE, Ride, Trip

AX, AY, AZ, GY = 0, 1, 2, 4
PHASES = [0.2, 0.45, 0.7, 0.95]  # of the filter's updates


def struck(ride, axis, t):
    """The IMU misses the rebound, and so gains 0.6 m/s."""
    ride.imu["a"][round(t * RATE), axis] += 0.6 * RATE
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


def test_a_body_that_settles_at_power_on_is_no_bias_of_the_gyro():
    ride = Ride((2, 0), (20, 0.6), channels="a")
    turn = 0.004 * np.exp(-ride.t / 0.5)
    pitch = np.cumsum(turn) / RATE
    ride.imu["a"][:, GY] += turn
    ride.imu["a"][:, AX] -= 9.81 * (pitch - pitch[-1])
    assert not Trip(ride).misses("a")
