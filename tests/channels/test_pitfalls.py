"""Faults that other odometers have shipped. Those of a log's time axis are tested with the log reader too."""

import pickle

import numpy as np
import pytest

from channels.channel import Channel
from channels.tachometer import PulseCounter, pulses_between
from models.brakes import Cab
from models.config import Config
from models.config.sensors import Imu, Wheel
from models.events import EventLog
from models.samples import ImuSample, Inputs, PulseSample, SpeedSample
from tests.channels.ride import Ride, Trip

THERE_AND_BACK = ((4, 0), (4, 0.625), (4, -0.625), (4, 0), (4, -0.625), (4, 0.625), (4, 0))  # 10 m each way


def healths(trip, start=2.0):
    return {moment.results["a"].health for moment in trip.between(start)}


def test_a_sample_that_repeats_while_the_train_accelerates_is_stuck():
    wheel, imu = (Ride((3, 0), (10, 1), channels="a") for _ in range(2))
    wheel.wheel["a"][800:], imu.imu["a"][800:] = wheel.wheel["a"][799], imu.imu["a"][799]
    assert healths(Trip(wheel), 9.5) == {"wheel_stuck"}
    assert healths(Trip(imu), 9.5) == {"imu_stuck"}


def test_a_stuck_imu_stays_out_when_the_train_stops():
    ride = Ride((3, 0), (4, 1), (4, -1), (4, 0), channels="a")
    ride.imu["a"][600:] = ride.imu["a"][599]
    assert healths(Trip(ride), 7) == {"imu_stuck"}


def test_a_quiet_quantised_sensor_that_repeats_at_rest_is_not_stuck():
    ride = Ride((20, 0), channels="a")
    ride.imu["a"][300:] = ride.imu["a"][:300].mean(axis=0).round(3)
    trip = Trip(ride)
    assert healths(trip) == {"ok"}
    assert trip[-1].results["a"].standstill


def test_a_counter_that_reads_1_0_65535_went_two_pulses_backwards():
    assert pulses_between(1, 0, 16, signed=True) + pulses_between(0, 65535, 16, signed=True) == -2
    assert pulses_between(65535, 1, 16, signed=False) == 2
    (speed,) = PulseCounter(Wheel()).speeds([PulseSample(0.0, 1), PulseSample(0.1, 0), PulseSample(0.2, 65535)])
    assert speed.speed * 0.2 == pytest.approx(-2 * np.pi * 0.92 / 200)


@pytest.mark.parametrize("signed", [True, False])
def test_ten_metres_forward_and_back_come_to_zero(signed):
    trip = Trip(Ride(*THERE_AND_BACK), Config(wheel=Wheel(signed=signed)))
    assert not trip.misses()
    assert trip.at(14).vote.distance.value == pytest.approx(10, abs=0.3)
    assert trip[-1].vote.distance.value == pytest.approx(0, abs=0.3)
    assert trip.channels["a"].calibration.wheel is None
    assert trip.channels["a"].estimator.filter.wheel_calibration.scale == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("signed", [True, False])
def test_rolling_back_with_forward_selected_is_a_negative_speed(signed):
    ride, config = Ride((4, 0), (10, -0.2), slope=0.02), Config(wheel=Wheel(signed=signed))
    trip = Trip(ride, config, edit=lambda name, t, inputs: inputs._replace(cab=Cab(direction=1)))
    assert trip[-1].vote.speed.high < -1.5
    assert not trip.misses()


@pytest.mark.long
def test_ten_minutes_parked_with_a_large_gyro_bias_bring_no_drift():
    ride = Ride((600, 0), channels="a")
    ride.imu["a"][:, 3:] += 0.02
    trip = Trip(ride)
    assert all(moment.results["a"].standstill for moment in trip.between(3))
    assert trip[-1].results["a"].distance.magnitude < 2
    assert abs(trip[-1].results["a"].distance.value) < 0.02


@pytest.mark.parametrize("acceleration", [0.0, -0.3])
def test_no_pulses_at_twenty_metres_a_second_is_not_standstill(acceleration):
    ride = Ride((10, 0), (35, acceleration), speed=20)
    ride.wheel = {name: wheel * ~ride.during(11) for name, wheel in ride.wheel.items()}
    trip = Trip(ride)
    assert not any(result.standstill for moment in trip for result in moment.results.values())
    assert not trip.misses()


@pytest.mark.parametrize(
    "lie", [lambda fix: fix + 7, lambda fix: fix * 0, lambda fix: fix * 0 + 4.0, lambda fix: fix + 1]
)
def test_bad_fixes_are_rejected_and_good_ones_accepted_again(lie):
    ride = Ride((3, 0), (12, 1), (15, 0))
    ride.fit_gnss()
    ride.gnss[ride.during(7, 22)] = lie(ride.gnss[ride.during(7, 22)])
    trip = Trip(ride)
    assert not trip.misses()
    assert not trip.blamed()
    assert [event.details["in_use"] for event in trip.of_kind("gnss")] == [True] * 3 + [False] * 3 + [True] * 3


@pytest.mark.parametrize("stamp", [1e8, -10.0, np.nan])
def test_a_sample_with_a_wild_stamp_is_dropped_and_reported(stamp):
    def edit(name, t, inputs):
        return inputs._replace(imu=[*inputs.imu, ImuSample(stamp, 0, 0, 9.81, 0, 0, 0)]) if t == 6 else inputs

    trip = Trip(Ride((3, 0), (6, 1)), edit=edit)
    assert {moment.vote.state for moment in trip.between(2)} == {"nominal"}
    assert not trip.misses()
    assert len(trip.of_kind("sample_dropped")) == 3


def test_a_hole_of_150_seconds_invents_nothing():
    ride = Ride((3, 0), (10, 1), (70, 0), (10, 1), (95, 0))
    for sensor in (*ride.imu.values(), *ride.wheel.values()):
        sensor[ride.during(20, 170)] = np.nan
    trip = Trip(ride)
    assert {moment.vote.state for moment in trip.between(21, 170)} == {"safe"}
    assert trip[-1].vote.state == "nominal"
    assert not trip.misses()


@pytest.mark.long
def test_ten_hours_leave_the_covariance_sound_and_the_memory_flat():
    """At one sample a second, to be quick. `benchmarks.long_log 10` runs ten hours at full rate."""
    events, rng, sizes = EventLog(), np.random.default_rng(0), []
    channel = Channel("a", Config(imu=Imu(grade="tactical", timeout=3)), events)
    for t, noise in enumerate(rng.normal(0, [0.02] * 3 + [2e-4] * 3 + [0.02], (36_000, 7)).tolist()):
        imu = ImuSample(t, noise[0], noise[1], 9.81 + noise[2], *noise[3:6])
        result = channel.step(t, Inputs([imu], [SpeedSample(t, 30 + noise[6])]))
        events.drain(t)
        if t % 3600 == 3599:
            sizes.append(len(pickle.dumps(channel)))
    assert result.speed.contains(30)
    assert max(sizes[2:]) < 1.05 * sizes[2]
    for covariance in channel.estimator.filter.lanes.covariances:
        correlation = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()) + 1e-300)
        assert np.allclose(correlation, correlation.T, atol=1e-9)
        assert np.linalg.eigvalsh(correlation).min() > -1e-9


@pytest.mark.parametrize(("grade", "health"), [("industrial", "imu_silent"), ("none", "wheel_silent")])
def test_a_channel_that_was_held_up_does_not_bridge_the_gap(grade, health):
    ride = Ride((3, 0), (2, 1), (2, -1), (12, 0), channels="a")
    channel, seen = Channel("a", Config(imu=Imu(grade=grade)), EventLog()), []
    for t, s, inputs in zip(ride.t[::5], ride.s[::5], ride.inputs("a"), strict=True):
        if not 4.5 < t < 13:
            seen.append((channel.step(float(t), inputs), s))
    assert health in {result.health for result, _ in seen}
    assert seen[-1][0].distance
    assert all(result.distance.widened(0.01).contains(s) for result, s in seen if result.distance)
