"""Doppler radar, and which speed references may narrow the bounds."""

import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Gnss, Radar, Wheel
from tests.channels.ride import Ride, Trip

WHEEL = Wheel(tolerance=0.005)


def long_slide(channels="a"):
    ride = Ride((4, 0), (15, 1), (6, 0), (45, -0.28), channels=channels)
    ride.slip(ride.during(27) * -ride.v * (0.15 + 0.08 * np.sin(4 * ride.t)))
    return ride


def speeds(trip):
    return [moment.results["a"].speed for moment in trip.between(2)]


@pytest.mark.parametrize(
    ("own", "trusted", "narrow"), [(True, None, True), (False, None, False), (False, True, True), (True, False, False)]
)
def test_a_radar_narrows_the_bounds_if_it_is_the_channels_own_or_is_vouched_for(own, trusted, narrow):
    ride = long_slide()
    ride.fit_radar(own)
    trip = Trip(ride, Config(wheel=WHEEL, radar=Radar(noise=0.05, trusted=trusted)))
    assert not trip.misses("a")
    assert (trip[-1].results["a"].speed.half_width < 0.3) is narrow
    assert trip[-1].results["a"].speed.value == pytest.approx(trip[-1].v, abs=0.15)


def test_a_shared_radar_and_a_receiver_that_lie_move_no_bound():
    ride = long_slide()
    without = speeds(Trip(ride, Config(wheel=WHEEL)))
    ride.fit_radar(own=False)
    ride.fit_gnss()
    for reference in (ride.radar["a"], ride.gnss):
        reference -= np.clip(ride.t - 27, 0, None) * 0.01
    lied_to = speeds(Trip(ride, Config(wheel=WHEEL, gnss=Gnss(latency=0))))
    assert np.array(lied_to)[:, ::2] == pytest.approx(np.array(without)[:, ::2], abs=0.05)


@pytest.mark.parametrize("lie", [lambda v, t: v * 0.9, lambda v, t: v + 0.08 * (t - 20), lambda v, t: -v])
def test_a_channel_whose_own_radar_lies_is_named(lie):
    ride = Ride((4, 0), (12, 1), (20, 0))
    ride.fit_radar()
    ride.radar["b"] = np.where(ride.during(20), lie(ride.radar["b"], ride.t), ride.radar["b"])
    trip = Trip(ride, Config(wheel=WHEEL, radar=Radar(noise=0.05)))
    assert not trip.misses()
    assert trip.blamed() == {"b"}
    assert "radar" in {event.details["reason"] for event in trip.of_kind("exclusion")}


def test_a_radar_that_was_refused_is_not_taken_again_because_the_bounds_have_grown():
    ride = long_slide()
    ride.fit_radar()
    ride.radar["a"] -= 0.7 * ride.during(30)
    trip = Trip(ride, Config(wheel=WHEEL, radar=Radar(noise=0.05)))
    assert not trip.misses("a")
    assert [event.details["in_use"] for event in trip.of_kind("radar")] == [True, False]


def test_a_blind_stretch_widens_the_bounds_and_the_radar_is_used_again_after_it():
    ride = long_slide()
    ride.fit_radar()
    ride.radar["a"][ride.during(35, 60)] = np.nan
    trip = Trip(ride, Config(wheel=WHEEL, radar=Radar(noise=0.05)))
    assert not trip.misses("a")
    assert trip.at(59).results["a"].speed.half_width > 1.5 * trip[-1].results["a"].speed.half_width


@pytest.mark.parametrize("own", [True, False])
def test_a_start_with_locked_wheels_is_no_rest_while_a_radar_sees_the_ground_go_by(own):
    ride = Ride((20, -0.25), (6, 0), speed=5.04, channels="a")
    ride.wheel["a"] *= 0
    ride.fit_radar(own)
    trip = Trip(ride, Config(wheel=WHEEL, radar=Radar(noise=0.05)))
    assert not trip.false_standstills()
    assert trip[-1].results["a"].standstill
