"""One sensor of one channel fails."""

import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Wheel
from tests.channels.ride import Ride, Trip


def hold(values, on):
    values[on] = values[~on][-1]


FAULTS = {
    "dead wheel": lambda ride, on: ride.wheel["b"].__imul__(~on),
    "stuck wheel": lambda ride, on: hold(ride.wheel["b"], on),
    "silent wheel": lambda ride, on: ride.wheel["b"].__setitem__(on, np.nan),
    "drifting scale": lambda ride, on: ride.wheel["b"].__imul__(1 + np.cumsum(on) * 6e-5),
    "bias step": lambda ride, on: ride.imu["b"][:, 0].__iadd__(0.3 * on),
    "gyro step": lambda ride, on: ride.imu["b"][:, 4].__iadd__(0.005 * on),
    "frozen IMU": lambda ride, on: hold(ride.imu["b"], on),
    "dead IMU": lambda ride, on: ride.imu["b"].__setitem__(on, 0.0),
    "silent IMU": lambda ride, on: ride.imu["b"].__setitem__(on, np.nan),
}


@pytest.mark.long
@pytest.mark.parametrize("fault", FAULTS)
def test_the_faulty_channel_is_named_and_no_other_while_the_service_goes_on(fault):
    ride = Ride((3, 0), (12, 1), (17, 0))
    FAULTS[fault](ride, ride.during(10))
    trip = Trip(ride, Config(wheel=Wheel(tolerance=0.005)))
    assert trip.blamed() == {"b"}
    assert not trip.misses()
    assert all(moment.vote.speed for moment in trip.between(2))


def test_a_channel_returns_after_a_passing_fault_with_the_distance_of_the_others():
    ride = Ride((3, 0), (8, 1), (25, 0))
    ride.imu["c"][ride.during(14, 17)] = np.nan
    trip = Trip(ride)
    assert trip.at(16).vote.excluded == {"c": "unhealthy"}
    assert trip[-1].vote.state == "nominal"
    assert not trip.misses("c")
    assert trip[-1].results["c"].distance.half_width < 1.5 * trip[-1].vote.distance.half_width


@pytest.mark.parametrize("fading_s", [0.001, 0.2])
def test_a_wheel_that_dies_under_light_braking_is_named(fading_s):
    ride = Ride((6, 0), (3, 1), (3, 0), (6, -0.25))
    ride.wheel["b"] *= ((14 - ride.t) / fading_s).clip(0, 1)
    trip = Trip(ride)
    assert trip[-1].vote.excluded == {"b": "wheel"}
    assert not trip.misses()
