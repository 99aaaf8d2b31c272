"""Doubt in a wheel lasts until there is evidence, however long that takes and however wide the bounds grow."""

import numpy as np
import pytest

from models.biaxial import BiaxialUnit
from models.config import Config
from models.config.sensors import Imu, Wheel
from models.samples import BiaxialSample
from tests.channels.ride import Ride, Trip

WHEEL = Wheel(tolerance=0.005)
KINDS = {"six-axis": Imu(), "biaxial": Imu(kind="biaxial"), "wheel only": Imu(grade="none")}
UNIT = BiaxialUnit((45, 45, 45, 45))


def trip_of(ride, kind="six-axis", wheel=WHEEL):
    def edit(name, t, inputs):
        return inputs._replace(imu=(), biaxial=[BiaxialSample(each.t, *UNIT.read(each[1:4])) for each in inputs.imu])

    return Trip(ride, Config(imu=KINDS[kind], wheel=wheel), edit=edit if kind == "biaxial" else None)


def lock(ride, start, seconds=1.0):
    ride.wheel["a"] *= np.clip((start + seconds - ride.t) / seconds, 0, 1)


def endings(trip):
    return [event.details["evidence"] for event in trip.of_kind("anomaly_ended")]


@pytest.mark.parametrize("kind", KINDS)
def test_locked_wheels_on_a_descent_never_look_like_rest(kind):
    ride = Ride((8, 0), (10, 0.6), (5, 0), (100, -0.02), slope=-0.02, channels="a")
    lock(ride, 24)
    trip = trip_of(ride, kind)
    assert not trip.misses("a")
    assert not trip.false_standstills()
    assert trip[-1].results["a"].speed.contains(0), "the bounds must have grown to take the wheel in"


def test_a_slide_of_two_minutes_under_the_gate_ends_when_the_stop_is_felt():
    ride = Ride((10, 0), (30, 1), (15, 0), (120, -0.25), (5, 0), channels="a")
    ride.slip(ride.during(58) * -ride.v * (0.15 + 0.08 * np.sin(4 * ride.t)))
    trip = trip_of(ride)
    assert not trip.misses("a")
    assert endings(trip) == ["stop felt"]
    assert all(moment.results["a"].slip for moment in trip.between(60, 170))
    assert trip.at(178).results["a"].standstill


@pytest.mark.parametrize("later", [-0.15, -0.45])
def test_a_change_of_friction_under_locked_wheels_is_no_stop(later):
    ride = Ride((10, 0), (25, 1), (10, 0), (75, -0.3), (5, later), channels="a")
    lock(ride, 47)
    trip = trip_of(ride)
    assert trip.at(120).results["a"].speed.contains(0)
    assert not trip.false_standstills()


def test_a_patch_of_rail_that_the_locked_wheel_has_already_slid_on_is_no_stop():
    ride = Ride(
        (4, 0), (4, 1), (3, 0), *[(8, 0.07), (8, -0.07)] * 2, *[(8, 0), (8, -0.14)] * 2, slope=-0.02, channels="a"
    )
    lock(ride, 12)
    trip = trip_of(ride)
    assert trip.at(58).results["a"].speed.contains(0)
    assert not trip.false_standstills()


def test_a_force_that_grows_as_the_wheel_runs_down_to_a_lock_is_no_stop():
    ride = Ride((4, 0), (10, 1), (8, 0), (11.5, -0.07), (5, -0.8), channels="a")
    lock(ride, 22, seconds=11)
    assert not trip_of(ride).false_standstills()


def test_a_force_that_falls_but_can_still_hold_a_slide_ends_no_doubt():
    ride = Ride((4, 0), (25, 1), (6, 0), (40, -0.36), (20, -0.12), channels="a")
    ride.slip(-ride.v * 0.12 * np.clip((ride.t - 37) / 2, 0, 1))
    trip = trip_of(ride)
    assert not trip.misses("a")
    assert not endings(trip)


def test_a_spin_that_grows_smoothly_through_the_slip_limit_stays_inside_the_bounds():
    ride = Ride((8, 0), (45, 0.003), slope=0.02, channels="a")
    ride.slip(np.clip(ride.t - 10, 0, None) * 0.1)
    ride.demand[::10] = ride.during(8)[::10]
    assert not trip_of(ride).misses("a")


def freight():
    """The axles spin from 12 s to 100 s under an effort that is hardly felt, power goes at 105 s, and brakes follow."""
    ride = Ride((10, 0), (95, 0.08), (10, 0), (6, -0.5), (14, 0), channels="a")
    ride.slip(np.clip((ride.t - 12) / 3, 0, 1) * np.clip(101 - ride.t, 0, 1) * (0.5 + 0.1 * ride.v))
    ride.demand[::10] = ride.during(10, 105)[::10]
    return ride


def test_the_demand_explains_a_spin_that_the_accelerometer_hardly_feels():
    trip = trip_of(freight())
    assert not trip.misses("a")
    assert all(moment.results["a"].slip for moment in trip.between(16, 100))
    assert endings(trip) == ["returned"]
    assert trip.of_kind("anomaly_ended")[0].t > 115
    assert trip[-1].results["a"].speed.half_width < 0.3


@pytest.mark.parametrize("lie", [lambda t: t * np.nan, lambda t: t * 0, lambda t: t < 50, lambda t: -np.sign(t - 50)])
def test_a_missing_or_wrong_demand_ends_no_doubt(lie):
    ride = freight()
    ride.demand[::10] = lie(ride.t)[::10]
    trip = trip_of(ride)
    assert not trip.misses("a")
    assert all(event.t > 115 for event in trip.of_kind("anomaly_ended"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_demand_covers_a_spin_that_builds_up_too_slowly_to_be_seen(kind):
    ride = Ride((6, 0), (80, 0.08), channels="a")
    ride.slip(0.1 * ride.v)
    assert trip_of(ride, kind).misses("a")
    ride.demand[::10] = ride.during(6)[::10]
    assert not trip_of(ride, kind).misses("a")


def test_slip_that_shows_only_as_the_wheel_comes_back_is_no_conflict():
    ride = Ride((6, 0), (20, 1.4), (10, 0), (50, -0.5), (20, 0), channels="a")
    ride.slip(-np.clip(ride.t - 36, 0, None) * 0.01 * np.clip(87 - ride.t, 0, 1))
    trip = trip_of(ride)
    assert not trip.misses("a")
    assert [event.details["state"] for event in trip.of_kind("anomaly")] == ["slipping"]
    assert trip[-1].results["a"].grip == "rolling"


def test_an_imu_mounted_backwards_is_a_conflict_until_the_stop():
    ride = Ride((6, 0), (15, 0.8), (30, 0), (15, -0.8), (5, 0), channels="a")
    ride.imu["a"][:, 0] *= -1
    trip = trip_of(ride)
    assert all(moment.results["a"].speed.contains(moment.v) for moment in trip.between(8, 66))
    assert all(event.t > 66 for event in trip.of_kind("anomaly_ended"))


@pytest.mark.parametrize(("bias", "health"), [(9e-4, "ok"), (3e-3, "sensor_conflict")])
def test_a_filter_that_has_diverged_starts_afresh_at_the_stop_or_gives_up(bias, health):
    ride = Ride((6, 0), (10, 0.8), (20, 0), (10, -0.8), (12, 0), channels="a")
    ride.imu["a"][ride.during(25), 4] += bias
    ride.imu["a"][ride.during(25, 26), 0] += 0.45  # too gentle to count as a shock
    trip = trip_of(ride)
    assert all(moment.results["a"].speed.contains(moment.v) for moment in trip.between(27, 46))
    assert endings(trip) == ["rolled to rest"]
    assert trip.of_kind("filter_reinitialised")
    assert trip[-1].results["a"].health == health


@pytest.mark.parametrize("kind", KINDS)
def test_a_train_that_creeps_in_the_dead_band_is_not_at_standstill(kind):
    ride = Ride((4, 0), (6, 0.5), (4, 0), (5.4, -0.5), (30, 0), channels="a")
    ride.wheel["a"] *= ride.v >= 0.5
    trip = trip_of(ride, kind, Wheel(tolerance=0.005, dead_band=0.5))
    assert trip[-1].v == pytest.approx(0.3, abs=0.01)
    assert not trip.misses("a")
    assert not trip.false_standstills()


@pytest.mark.parametrize("kind", KINDS)
def test_a_reading_on_the_edge_of_the_dead_band_may_be_short_without_being_zero(kind):
    ride = Ride((4, 0), (2, 0.4), (8, 0), channels="a")
    ride.wheel["a"] *= np.where(ride.v < 0.7, 0, np.where(ride.t < 6.3, 0.3, 1))
    assert not trip_of(ride, kind, Wheel(tolerance=0.005, dead_band=0.7)).misses("a")


@pytest.mark.parametrize("kind", KINDS)
def test_minutes_of_creeping_in_the_dead_band_do_not_average_out(kind):
    ride = Ride((10, 0), (1, 0.45), (200, 0), channels="a")
    ride.wheel["a"][:] = 0
    assert not trip_of(ride, kind, Wheel(dead_band=0.5)).misses("a")


def test_a_train_whose_brake_is_released_may_creep_off_inside_the_dead_band():
    ride = Ride((4, 0), (8, 0.8), (15, 0), (8, -0.8), (5, 0), (40, 0.005), channels="a")
    ride.wheel["a"] *= ride.v >= 0.5
    ride.demand[::10] = -0.3 * ride.during(27, 40)[::10]
    trip = trip_of(ride, wheel=Wheel(tolerance=0.005, dead_band=0.5))
    assert trip.at(39).results["a"].standstill
    assert not trip.misses("a")
    assert not trip.false_standstills()


def test_a_stop_through_the_dead_band_is_found():
    ride = Ride((4, 0), (8, 0.8), (15, 0), (8, -0.8), (4, 0), channels="a")
    ride.wheel["a"] *= ride.v >= 0.5
    assert trip_of(ride, wheel=Wheel(tolerance=0.005, dead_band=0.5))[-1].results["a"].standstill


def test_a_start_on_locked_wheels_waits_while_the_standstill_signal_shows_movement():
    ride = Ride((20, -0.2), (5, 0), speed=4.03, slope=-0.005, channels="a")
    ride.wheel["a"][:] = 0
    trip = Trip(ride, edit=lambda name, t, inputs: inputs._replace(standstill_signal=t > 20.3))
    assert not any(moment.results["a"].speed for moment in trip.between(0, 20))
    assert trip[-1].results["a"].standstill


def test_a_filter_that_restarts_while_the_wheels_are_locked_waits_for_the_stop():
    ride = Ride((4, 0), (6, 1), (4, 0), (24, -0.25), (6, 0), channels="a")
    lock(ride, 15)
    ride.imu["a"][ride.during(20, 22)] = np.nan
    trip = trip_of(ride)
    assert not trip.false_standstills()
    assert trip[-1].results["a"].standstill
