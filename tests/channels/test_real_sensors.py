"""Sensors that are worse than their data sheets, and the risk that the bounds are set for."""

import numpy as np
import pytest

from channels.inertial.grades import GRADES
from channels.inertial.noise import ImuNoise
from channels.risk import sigma_multiple
from models.config import Config
from models.config.sensors import Imu, Odometry, Wheel
from models.config.vehicle import Survey
from models.events import EventLog
from models.samples import BaliseSample
from tests.channels.ride import Ride, Trip

WHEEL = Wheel(tolerance=0.005)


@pytest.mark.parametrize(
    ("settings", "multiple"),
    [(Odometry(), 4.92), (Odometry(integrity_risk=1e-3), 3.33), (Odometry(drift_sigmas=3.5), 3.5)],
)
def test_the_multiple_of_sigma_follows_from_the_risk_unless_it_is_set(settings, multiple):
    assert sigma_multiple(settings) == pytest.approx(multiple, abs=0.01)


def test_a_smaller_risk_gives_wider_bounds():
    def width(risk):
        config = Config(wheel=WHEEL, odometry=Odometry(integrity_risk=risk))
        return Trip(Ride((3, 0), (15, 0.8), channels="a"), config)[-1].results["a"].speed.half_width

    assert width(1e-9) > 1.15 * width(1e-3)


@pytest.mark.parametrize("times", [1, 3, 10])
def test_a_gyro_noisier_than_its_grade_widens_the_bounds_and_is_reported(times):
    ride = Ride((8, 0), (20, 1), (10, 0), (25, -0.8), (3, 0), channels="a")
    ride.imu["a"][:, 3:] += np.random.default_rng(3).normal(0, 7e-4 * np.sqrt(times**2 - 1), (len(ride.t), 3))
    ride.slip(ride.during(40) * -0.2 * ride.v)
    trip = Trip(ride, Config(wheel=WHEEL))
    assert not trip.misses("a")
    assert bool(trip.of_kind("imu_worse_than_grade")) is (times > 1)
    assert trip.at(62).results["a"].speed.half_width > 0.15 * times


def test_a_gyro_that_wanders_more_than_its_grade_is_found_out_by_the_wheel():
    ride = Ride((5, 0), (10, 1), (120, 0), channels="a")
    ride.imu["a"][:, 4] += 8e-4 * np.sin(ride.t / 5) * np.clip((ride.t - 15) / 60, 0, 1)
    trip = Trip(ride, Config(wheel=WHEEL))
    assert trip.of_kind("anomaly")[0].details["state"] == "conflict"
    assert not trip.misses("a")


@pytest.mark.parametrize(("sigmas", "worse"), [(1.3, False), (3.0, True)])
def test_residuals_that_stay_large_raise_the_noise_that_the_filter_assumes(sigmas, worse):
    noise = ImuNoise(GRADES["industrial"], EventLog())
    for tick in range(240):
        noise.note_residual(tick / 4, sigmas)
    assert (noise.worse_than_grade, noise.factor > 1) == (worse, worse)


@pytest.mark.parametrize(("share", "is_useless"), [(0.4, False), (1.0, True)])
@pytest.mark.parametrize("seed", range(4))
def test_an_unsigned_wheel_and_a_very_noisy_imu_never_give_the_wrong_direction(seed, share, is_useless):
    ride = Ride((5, 0), (40, 0.5), (20, 0), seed=seed, channels="a")
    ride.imu["a"] += share * np.random.default_rng(seed).normal(0, [3.0] * 3 + [0.1] * 3, ride.imu["a"].shape)
    trip = Trip(ride, Config(wheel=Wheel(signed=False)))
    assert any(moment.results["a"].health == "imu_implausible" for moment in trip) is is_useless
    assert is_useless or trip[-1].results["a"].speed
    assert not trip.misses("a")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_the_gate_allows_for_a_consumer_imus_error_in_the_effort(seed):
    ride = Ride((5, 0), (20, 1), (15, 0), (35, -0.45), grade="consumer", seed=seed)
    ride.slip(-np.clip((ride.t - 41) * 0.08, 0, 0.2 * ride.v))
    assert not Trip(ride, Config(imu=Imu(grade="consumer"), wheel=WHEEL)).misses()


@pytest.mark.long
def test_without_a_reference_the_distance_keeps_to_the_wheel_and_to_its_tolerance():
    ride = Ride((5, 0), *[(40, 0.3), (20, 0), (40, -0.3), (20, 0)] * 5, channels="a")
    ride.imu["a"][:, 0] *= 1.01
    last = Trip(ride, Config(imu=Imu(grade="tactical")))[-1]
    distance = last.results["a"].distance
    assert distance.value == pytest.approx(last.s, rel=0.002)
    assert min(distance.high - last.s, last.s - distance.low) > 0.02 * last.s


@pytest.mark.parametrize(("axis", "size"), [(0, 100), (0, -100), (1, 100), (2, 100), (2, -100), (4, 3)])
def test_one_wild_sample_puts_no_cycle_outside_the_bounds(axis, size):
    ride = Ride((3, 0), (8, 1), (25, 0), channels="a")
    ride.imu["a"][1802, axis] += size
    trip = Trip(ride, Config(wheel=WHEEL))
    assert not trip.misses("a")
    assert all(moment.results["a"].speed for moment in trip.between(2))
    assert trip[-1].results["a"].speed.half_width < 0.6


@pytest.mark.parametrize(("axis", "hertz"), [(2, 20.05), (2, 4.02), (2, 40.0), (0, 20.05), (0, 8.0), (1, 12.01)])
def test_vibration_at_any_frequency_is_ridden_through(axis, hertz):
    ride = Ride((3, 0), (8, 1), (25, 0), channels="a")
    ride.imu["a"][:, axis] += 6 * np.sin(2 * np.pi * hertz * ride.t) * np.clip(ride.t - 14, 0, 1)
    trip = Trip(ride, Config(wheel=WHEEL))
    assert not trip.misses("a")
    assert all(moment.results["a"].speed for moment in trip.between(2))


def test_biases_that_follow_the_temperature_stay_in_bounds_through_a_slide_if_they_are_stated():
    ride = Ride((5, 0), (20, 1), (10, 0), (50, -0.35), channels="a")
    ride.imu["a"][:, 4] -= np.radians(0.02) * 3 / 60 * ride.t
    ride.slip(ride.during(37) * -0.4 * ride.v)
    assert Trip(ride, Config(wheel=WHEEL)).misses("a")
    assert not Trip(ride, Config(imu=Imu(gyro_bias_per_kelvin=0.02), wheel=WHEEL)).misses("a")


def with_balises(ride, locations, late=0.0):
    """Balise n is passed at 200 n metres, and tells `locations[n - 1]`."""
    passings = [float(np.interp(200 * (index + 1), ride.s, ride.t)) + late for index in range(len(locations))]

    def edit(name, t, inputs):
        due = [index for index, at in enumerate(passings) if t - 0.05 < at <= t]
        return inputs._replace(balises=[BaliseSample(passings[n], n, locations[n], 0.5) for n in due])

    return edit


def test_wheels_that_two_legs_contradict_widen_the_bounds():
    ride = Ride((50, 0), speed=20, channels="a")
    ride.wheel["a"] *= 0.95
    trip = Trip(ride, Config(wheel=WHEEL), edit=with_balises(ride, [200, 400, 600, 800]))
    (event,) = trip.of_kind("wheel_contradicted")
    assert event.t == pytest.approx(30, abs=0.1)
    assert max(trip.misses("a")) <= event.t


def test_one_misplaced_balise_does_not_contradict_the_wheel():
    ride = Ride((50, 0), speed=20, channels="a")
    trip = Trip(ride, Config(wheel=WHEEL), edit=with_balises(ride, [200, 400, 620, 800]))
    assert not trip.of_kind("wheel_contradicted")


@pytest.mark.parametrize(("latency", "held"), [(0.0, False), (0.2, True), (Survey().balise_latency, True)])
def test_a_late_balise_keeps_the_position_in_bounds_if_its_latency_is_stated(latency, held):
    ride = Ride((3, 0), (25, 1), channels="a")
    config = Config(survey=Survey(start_position=0.0, start_accuracy=10.0, balise_latency=latency))
    last = Trip(ride, config, edit=with_balises(ride, [200], late=0.2)).at(23.6)
    assert last.results["a"].position.contains(last.s) is held
