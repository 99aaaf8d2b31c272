import numpy as np
import pytest

from models.config import Config
from models.config.sensors import Imu, Wheel
from models.samples import PulseSample
from tests.channels.ride import Ride, Trip


@pytest.mark.parametrize("grade", ["industrial", "tactical", "consumer"])
def test_standstill_comes_within_three_seconds_and_goes_at_the_departure(grade):
    ride = Ride((4, 0), (5, 0.8), (5, -0.8), (8, 0), (2, 0.8), slope=0.015, grade=grade)
    trip = Trip(ride, Config(imu=Imu(grade=grade)))
    assert all(moment.vote.standstill for moment in trip.between(17.3, 22))
    assert not any(moment.vote.standstill for moment in trip if moment.v > 0.15)
    assert not trip.misses()


def counted(counts):
    """Gives each channel a pulse counter in place of its wheel speed. `counts` has a value for each cycle."""
    return lambda name, t, inputs: inputs._replace(wheel=(), pulses=[PulseSample(t, int(counts[round(t * 20)]))])


@pytest.mark.parametrize("wait", [3.0, 3.05, 3.1, 3.15])
def test_a_counter_and_a_noisy_imu_see_the_departure_in_time(wait):
    ride = Ride((wait, 0), (1, 0.8), grade="consumer")
    counts = ride.s[::5] / (np.pi * Wheel().diameter / Wheel().pulses_per_turn)
    trip = Trip(ride, Config(imu=Imu(grade="consumer")), edit=counted(counts))
    assert trip.at(wait).vote.standstill
    assert not any(moment.vote.standstill for moment in trip if moment.v > 0.15)


def test_the_first_pulse_ends_standstill_in_its_own_cycle():
    trip = Trip(Ride((5, 0)), edit=counted(np.arange(100) >= 81))
    assert (trip.at(4.0).vote.standstill, trip.at(4.05).vote.standstill) == (True, False)


def test_a_parked_wheel_that_rocks_over_one_edge_is_at_standstill():
    trip = Trip(Ride((8, 0)), edit=counted(np.arange(160) // 12 % 2))
    assert all(moment.vote.standstill for moment in trip.between(4))


@pytest.mark.parametrize("phases", [((4, 0), (2, 0.1), (20, 0)), ((4, 0), (2, 1), (2, -0.9), (20, 0))])
def test_a_train_that_creeps_is_not_at_standstill(phases):
    trip = Trip(Ride(*phases))
    assert trip[-1].v == pytest.approx(0.2, abs=0.01)
    assert not any(moment.vote.standstill for moment in trip.between(6))


def test_a_creep_that_a_coarse_tachometer_misses_stays_in_bounds():
    ride = Ride((6, 0), (2, 0.12), (6, 0), grade="tactical")
    ride.wheel = {name: np.zeros(len(ride.t)) for name in ride.wheel}
    trip = Trip(ride, Config(imu=Imu(grade="tactical"), wheel=Wheel(noise=0.15)))
    assert not any(moment.vote.standstill for moment in trip.between(8, 10))
    assert all(moment.vote.speed.contains(moment.v) for moment in trip.between(2))


@pytest.mark.parametrize(
    ("grade", "signal", "expected"),
    [("industrial", None, True), ("industrial", False, False), ("none", None, False), ("none", True, True)],
)
def test_the_external_signal_can_veto_and_is_needed_without_an_imu(grade, signal, expected):
    config = Config(imu=Imu(grade=grade))
    trip = Trip(Ride((4, 0)), config, edit=lambda name, t, inputs: inputs._replace(standstill_signal=signal))
    assert trip[-1].vote.standstill is expected


def test_standstill_does_not_outlast_a_gap_in_all_samples_at_the_departure():
    ride = Ride((4, 0), (2, 1.2), channels="a")
    ride.imu["a"][ride.during(4.05)] = ride.wheel["a"][ride.during(4.05)] = np.nan
    trip = Trip(ride)
    assert trip.at(4).results["a"].standstill
    assert not trip.false_standstills()
