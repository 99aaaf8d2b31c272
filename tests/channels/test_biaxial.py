"""One channel on the biaxial unit: on made-up motions whose truth is exact, and on the simulated train."""

import math
import pickle
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.biaxial import RAILS, biaxial_journey
from benchmarks.lone_channel import ride
from channels.channel import Channel
from models.biaxial import BiaxialUnit, curve_angle, resolve
from models.calibration import Calibration
from models.config import Config
from models.config.biaxial import Biaxial
from models.config.sensors import Imu, Wheel
from models.config.vehicle import Survey
from models.events import EventLog
from models.results import Grip, Health
from models.samples import BiaxialSample, Inputs, SpeedSample
from models.units import GRAVITY

DT = 0.05
ANGLES = st.tuples(*[st.floats(5, 85)] * 4)
SIGNED, UNSIGNED = Wheel(tolerance=0.005), Wheel(tolerance=0.005, signed=False)


def specific_force(along, lateral, downhill, curve):
    """In the vehicle frame, from the source's four unknowns."""
    x = along * math.cos(curve) - lateral * math.sin(curve) - GRAVITY * math.sin(downhill)
    return x, -along * math.sin(curve) - lateral * math.cos(curve), GRAVITY * math.cos(downhill)


@given(ANGLES, st.floats(-2, 2), st.floats(-2, 2), st.floats(-0.04, 0.04), st.floats(-0.05, 0.05))
def test_the_unit_reads_the_sources_equations_and_gives_the_unknowns_back(angles, gx, glat, ax, ay):
    a1, a2, a3, a4 = map(math.radians, angles)
    sin, cos, g, unit = math.sin, math.cos, GRAVITY, BiaxialUnit(angles)
    readings = (
        gx * cos(ay) * cos(a1) + g * sin(a1 - ax) - glat * sin(ay) * cos(a1),
        gx * cos(ay) * cos(a2) - g * sin(a2 + ax) - glat * sin(ay) * cos(a2),
        gx * cos(a3 + ay) - glat * sin(a3 + ay) - g * sin(ax) * cos(a3),
        gx * cos(a4 - ay) + glat * sin(a4 - ay) - g * sin(ax) * cos(a4),
    )
    assert unit.read(specific_force(gx, glat, ax, ay)) == pytest.approx(readings, abs=1e-9)
    assert unit.imbalance(readings) == pytest.approx(0, abs=1e-9)
    along, lateral = resolve(unit.solve(readings), ay)
    assert (along + g * sin(ax) * cos(ay), lateral - g * sin(ax) * sin(ay)) == pytest.approx((gx, glat), abs=1e-9)


class Train:
    """Every cycle checks that the bounds hold the truth."""

    def __init__(self, speed=0.0, gradient=0.0, curvature=0.0, wheel=SIGNED, **tables):
        self.config = Config(imu=Imu(kind="biaxial"), wheel=wheel, **tables)
        self._log, self._rng, self._unit = EventLog(), Random(0), BiaxialUnit(self.config.biaxial.angles)
        self.channel = Channel("a", self.config, self._log)
        self.speed, self.gradient, self.curvature = speed, gradient, curvature
        self.t = self.distance = 0.0
        self.errors, self.events = np.zeros(4), []
        self.run(4)

    def run(self, seconds, acceleration=0.0, rim=lambda speed, age: speed):
        results, began = [], self.t
        for _ in range(round(seconds / DT)):
            self.t, self.speed = self.t + DT, round(self.speed + acceleration * DT, 9)
            self.distance += self.speed * DT - acceleration * DT**2 / 2
            curve = curve_angle(self.config.biaxial.offset, self.curvature)
            lateral, downhill = -(self.speed**2) * self.curvature, -math.atan(self.gradient / 1000)
            readings = self._unit.read(specific_force(acceleration, lateral, downhill, curve)) + self.errors
            sample = BiaxialSample(self.t, *(reading + self._rng.gauss(0, 0.005) for reading in readings.tolist()))
            wheel = rim(self.speed, self.t - began)
            wheel += self._rng.gauss(0, 0.02) if wheel else 0.0
            result = self.channel.step(self.t, Inputs(biaxial=[sample], wheel=[SpeedSample(self.t, wheel)]))
            assert result.speed is None or result.speed.contains(self.speed)
            assert result.distance is None or result.distance.contains(self.distance)
            self.events += self._log.drain(self.t)
            results.append(result)
        return results


def locked(speed, age):
    return 0.0


def survey(gradient=0.0, **more):
    return Survey(gradients=((0, gradient),), curves=((0, 0),), start_position=0.0, **more)


def test_the_four_unknowns_are_journalled():
    surveyed = Survey(gradients=((0, -20),), curves=((0, 400),), start_position=0.0)
    train = Train(gradient=-20, curvature=1 / 400, biaxial=Biaxial((30, 60, 20, 70), offset=8), survey=surveyed)
    train.run(21, 0.8)
    found = [event.details for event in train.events if event.kind == "biaxial"][-1]
    assert found["along"] == pytest.approx(0.8, abs=0.03)
    assert found["lateral"] == pytest.approx(-(16**2) / 400, abs=0.03)
    assert (found["downhill"], found["curve"]) == pytest.approx((0.02, -0.02), abs=0.002)


def test_without_a_survey_the_slope_comes_from_the_wheel():
    train = Train(speed=15, gradient=20)
    last = train.run(11)[-1]
    assert last.acceleration.value == pytest.approx(0, abs=0.05)
    assert [e.details["downhill"] for e in train.events if e.kind == "biaxial"][-1] == pytest.approx(-0.02, abs=0.004)


@pytest.mark.parametrize("wheel", [SIGNED, UNSIGNED])
@pytest.mark.parametrize("way", [1, -1])
def test_a_spin_and_a_slide_are_flagged_and_the_speed_is_reset_to_the_wheel_afterwards(wheel, way):
    train = Train(wheel=wheel)
    train.run(10, way)
    spinning = train.run(6, way, lambda speed, age: speed * 1.4)
    after_spin = train.run(5)[-1]
    sliding = train.run(8, -way, lambda speed, age: speed * (0.7 + 0.2 * math.cos(4 * age)))
    after_slide = train.run(5)[-1]
    for slipping, after in (spinning, after_spin), (sliding, after_slide):
        assert sum(result.slip for result in slipping) > 0.5 * len(slipping)
        assert (after.slip, after.grip) == (False, Grip.ROLLING)
        assert after.speed.half_width < 0.7
    assert sliding[-1].speed.value == pytest.approx(8 * way, abs=0.5)


def test_a_survey_keeps_the_bounds_narrow_through_a_slide_and_its_absence_widens_them():
    def width(**tables):
        train = Train(**tables)
        train.run(20)
        train.run(20, 1.0)
        train.run(5)
        return train.run(15, -1.0, locked)[-1].speed.half_width

    assert width(survey=survey()) < 2.5 < 5 < width()


def test_a_slide_too_slow_to_see_stays_inside_the_bounds():
    train = Train(speed=25)
    results = train.run(20, -0.8, lambda speed, age: speed - 0.15 * age)
    assert all(result.speed for result in results)


@pytest.mark.parametrize("gradient", [-25, 0, 25])
@pytest.mark.parametrize("deceleration", [0.5, 1.0])
def test_a_locked_wheel_is_no_standstill_and_the_real_stop_is_found_within_3_s(gradient, deceleration):
    train = Train(speed=20, gradient=gradient)
    assert not any(result.standstill for result in train.run(20 / deceleration, -deceleration, locked))
    assert train.run(3)[-1].standstill


def test_a_wheel_that_locks_unseen_at_walking_pace_is_no_standstill():
    train = Train(speed=10)
    train.run(18, -0.5)
    assert not any(result.standstill for result in train.run(2, -0.5, locked))
    assert train.run(3)[-1].standstill


def test_a_gentle_stop_after_a_slide_is_found_though_the_effort_shows_no_step():
    train = Train(speed=10)
    train.run(8, -1.0, lambda speed, age: speed * 0.5)
    train.run(7.5, -0.2)
    train.run(10, -0.05)
    assert train.run(3)[-1].standstill


def test_a_locked_wheel_on_a_rail_that_gives_less_than_the_gate_is_no_standstill():
    train = Train(speed=15, gradient=-2)
    train.run(2, -0.45, lambda speed, age: max(speed - 8 * age, 0.0))
    sliding = train.run(50, -0.25, locked) + train.run(4, -0.4, locked)  # friction rises as the speed falls
    assert not any(result.standstill for result in sliding)
    assert train.run(3)[-1].standstill


@pytest.mark.parametrize("gradient", [-40, 0, 40])
def test_standstill_on_the_steepest_gradient_is_found_and_a_long_one_adds_no_distance(gradient):
    train = Train(gradient=gradient)
    train.run(5, 0.6)
    train.run(5, -0.6)
    stopped = train.run(3)[-1]
    parked = train.run(120 if gradient > 0 else 10)
    assert stopped.standstill
    assert all(result.standstill and result.distance == stopped.distance for result in parked)


def test_creeping_is_no_standstill():
    assert not any(result.standstill for result in Train(speed=0.2).run(10))


def test_a_wheel_that_stops_with_no_effort_to_explain_it_is_never_believed():
    results = Train(speed=20).run(70, 0.0, locked)
    assert not any(result.standstill or result.slip for result in results)
    assert results[10].grip is Grip.APART


def test_a_wheel_that_jumps_and_stays_apart_is_never_taken_again_and_the_bounds_cover_both():
    results = Train(speed=20).run(60, 0.0, lambda speed, age: speed * 1.5)
    assert results[10].grip is Grip.APART
    assert all(result.speed.contains(30) for result in results[10:])


@pytest.mark.parametrize("axis", range(4))
def test_parity_widens_the_bounds_for_a_drifting_axis_and_takes_out_a_broken_one_while_moving(axis):
    train = Train(survey=survey())
    train.run(20, 1.0)
    train.errors[axis] = -0.6
    assert train.run(15, -0.9, locked)[-1].health is Health.OK
    train.errors[axis] = -1.5
    assert {result.health for result in train.run(3, -0.9, locked)[10:]} == {Health.IMU_IMPLAUSIBLE}


def test_a_unit_that_feels_no_gravity_is_taken_out_though_its_parity_holds():
    train = Train(speed=10)
    train.errors -= BiaxialUnit(train.config.biaxial.angles).read((0, 0, GRAVITY))
    assert train.run(1)[-1].health is Health.IMU_IMPLAUSIBLE


def test_an_unsigned_wheel_gives_nothing_until_the_direction_is_known():
    train = Train(speed=-10, wheel=UNSIGNED)
    assert train.run(2)[-1].speed is None


def test_the_stored_offsets_of_a_six_axis_imu_that_it_replaces_are_dropped():
    channel = Channel("a", Config(imu=Imu(kind="biaxial")), EventLog(), Calibration(offsets=(0.3,) * 6))
    assert channel.step(0.0, Inputs()).health is Health.STARTING
    assert channel.calibration.offsets == ()


def test_a_restored_channel_goes_on_exactly_as_the_original():
    train = Train(speed=20)
    train.run(2, -1.0, locked)
    assert pickle.loads(pickle.dumps(train)).run(2, -1.0) == train.run(2, -1.0)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_hold_on_the_simulated_train(seed):
    rail = list(RAILS.values())[seed % 3]
    moments = list(ride(biaxial_journey(seed, surveyed=seed % 2 == 0), seed, rail))
    assert not any(moment.missed for moment in moments)
    assert not any(moment.result.standstill and abs(moment.truth.speed) > 0.2 for moment in moments)
    assert all(moment.result.speed for moment in moments[60:])


@pytest.mark.long
def test_a_lock_that_blurs_the_wheel_at_its_onset_is_not_confirmed_by_wide_bounds():
    moments = ride(biaxial_journey(4, surveyed=False), 4, RAILS["slippery, wheels lock"])
    assert not any(moment.missed for moment in moments)
