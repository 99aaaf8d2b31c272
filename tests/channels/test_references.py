"""What does not come from a channel's own wheel: GNSS, the other bogies, and the diameter learned from them."""

import numpy as np
import pytest
from attrs import evolve

from channels.inertial.bogies import bogie_mean
from channels.inertial.measurements import Reading
from channels.inertial.wheel_readings import Direction
from channels.screening import Screening
from channels.wear import starting_calibration
from models.calibration import Calibration, WheelCalibration
from models.config import Config
from models.config.sensors import Gnss, Wheel
from models.config.vehicle import Survey
from models.events import EventLog
from models.samples import BaliseSample, BogieSample, Inputs, SpeedSample
from tests.channels.ride import Ride, Trip

WHEEL = Wheel(tolerance=0.03)
CONFIG = Config(wheel=WHEEL, gnss=Gnss(noise=0.05, latency=0.0, trusted=True), survey=Survey(start_position=0.0))


def worn(seconds=45):
    """The wheel is 2 % smaller than configured."""
    ride = Ride((3, 0), (20, 1), (seconds, 0), channels="a")
    ride.wheel["a"] /= 0.98
    return ride


def test_the_diameter_is_learned_against_gnss_and_tracked_by_place():
    ride = worn()
    ride.fit_gnss()
    trip = Trip(ride, CONFIG)
    learned = trip.channels["a"].calibration.wheel
    assert abs(learned.scale - 0.98) <= learned.tolerance < 0.015
    places = [event.details["position"] for event in trip.of_kind("wheel_wear")]
    assert places == pytest.approx([500, 1000], abs=3)


def test_the_diameter_is_learned_between_balises():
    ride = worn()
    passings = {identity: np.interp(identity * 300, ride.s, ride.t) for identity in (1, 2, 3)}

    def edit(name, t, inputs):
        read = [BaliseSample(at, each, each * 300.0, 0.5) for each, at in passings.items() if t - 0.05 < at <= t]
        return inputs._replace(balises=read)

    config = evolve(CONFIG, survey=evolve(CONFIG.survey, balise_latency=0.0))  # these stamps are exact
    learned = Trip(ride, config, edit=edit).channels["a"].calibration.wheel
    assert abs(learned.scale - 0.98) <= learned.tolerance < 0.02


def test_nothing_is_learned_without_a_reference_or_from_a_stretch_with_slip():
    assert Trip(worn(20), CONFIG).channels["a"].calibration.wheel is None
    ride = worn(20)
    ride.fit_gnss()
    ride.slip(2.0 * ride.during(10, 20))
    assert Trip(ride, CONFIG).channels["a"].calibration.wheel is None


def test_a_stored_diameter_narrows_the_bounds_from_the_start():
    stored = Calibration(WheelCalibration(WHEEL.diameter, 0.98, 0.001))
    fresh, restarted = Trip(worn(10), CONFIG), Trip(worn(10), CONFIG, calibration=stored)
    assert not restarted.misses("a")
    assert restarted[-1].results["a"].speed.half_width < 0.8 * fresh[-1].results["a"].speed.half_width


@pytest.mark.parametrize("stored", [WheelCalibration(0.85, 0.98, 0.001), WheelCalibration(0.92, 0.9, 0.001)])
def test_a_stored_diameter_of_another_wheel_or_out_of_tolerance_is_not_used(stored):
    assert starting_calibration(WHEEL, stored) == WheelCalibration(0.92, 1.0, 0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_drifting_receiver_moves_the_speed_little_further_than_the_wheels_tolerance(sign):
    ride = Ride((3, 0), (20, 1), (120, 0), channels="a")
    ride.fit_gnss()
    ride.gnss += sign * np.clip(ride.t - 30, 0, None) * 0.02
    trip = Trip(ride, Config(wheel=Wheel(tolerance=0.005), gnss=CONFIG.gnss))
    outside = [
        max(speed.low - 20, 20 - speed.high) for moment in trip.between(30) if (speed := moment.results["a"].speed)
    ]
    assert max(outside) < 0.3
    assert trip[-1].results["a"].speed.contains(20)


def test_gnss_keeps_the_bounds_narrow_while_the_lanes_are_free():
    def width(gnss):
        ride = Ride((3, 0), (35, 0.8), channels="a")
        ride.slip(2.0 * ride.during(8))
        if gnss:
            ride.fit_gnss()
        return Trip(ride, CONFIG)[-1].results["a"].speed.half_width

    assert width(gnss=True) < width(gnss=False) / 2


def test_bogies_are_averaged_by_inverse_variance_without_the_stray_ones():
    samples = [BogieSample(1.0, 1, 20.0, 0.1), BogieSample(1.0, 2, 20.3, 0.2), BogieSample(1.0, 3, 12.0, 0.1)]
    assert bogie_mean(samples, 0.01, 4) == pytest.approx((1.0, 20.06, 0.008))
    assert bogie_mean([], 0.01, 4) is None


def test_the_other_bogies_carry_a_channel_whose_own_axle_slides():
    def width(bogies):
        ride = Ride((3, 0), (12, 1), (15, 0), (30, -0.3), channels="a")
        ride.slip(-2.0 * ride.during(32))

        def edit(name, t, inputs):
            return inputs._replace(
                bogies=[BogieSample(t, each, ride.v[round(t * 100)], 0.05) for each in range(bogies)]
            )

        trip = Trip(ride, Config(wheel=Wheel(tolerance=0.005)), edit=edit)
        assert not trip.misses("a")
        return trip[-1].results["a"].speed.half_width

    assert width(bogies=2) < width(bogies=0) / 2


@pytest.mark.parametrize(("wheel", "sign"), [(0.8, 0), (2.4, -1)])
def test_a_vague_imu_gives_an_unsigned_wheel_its_direction_only_if_the_other_is_ruled_out(wheel, sign):
    assert Direction(max_rate=2.0).of(Reading(1.0, wheel, 0.0), speed=-2.3, margin=4.5) == sign


@pytest.mark.parametrize(("age", "kept"), [(0.1, True), (0.75, False)])
def test_a_fix_whose_stamp_is_older_than_the_latency_allows_is_dropped(age, kept):
    screened = Screening(Config(), EventLog()).screen(10.0, Inputs(gnss=[SpeedSample(10.0 - age, 5.0)]))
    assert bool(screened.gnss) == kept
