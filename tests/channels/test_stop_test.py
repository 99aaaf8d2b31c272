"""The self-test at stops, on made-up standstills."""

import math
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from channels.self_test import StopTest
from models.biaxial import BiaxialUnit
from models.config import Config
from models.config.self_test import SelfTest
from models.config.sensors import Imu
from models.config.setting import SettingError
from models.config.vehicle import Survey
from models.events import EventLog
from models.interval import around
from models.samples import BiaxialSample, ImuSample, Inputs
from models.units import DEGREE, GRAVITY

KINDS = ("six_axis", "biaxial")
LEVEL = Survey(gradients=((0, 0),), cant=((0, 0),))
HERE = around(500.0, 5.0)


class Stops:
    def __init__(self, kind="six_axis", survey=LEVEL, offsets=(), **self_test):
        self.config = Config(imu=Imu(kind=kind), survey=survey, self_test=SelfTest(**self_test))
        self._log, self._rng, self._now = EventLog(), np.random.default_rng(0), 0.0
        self.test, self.events = StopTest(self.config, self._log, offsets), []

    def stand(self, error=None, gradient=0.0, cant=0.0, seconds=6.0, at=HERE, facing=1, noise=0.01, after=60.0):
        """`error` is what each axis reads too much, by number. Returns the results of the tests that ran."""
        slope, roll = math.atan(gradient / 1000), cant * DEGREE
        force = GRAVITY * np.array(
            [math.sin(slope), math.cos(slope) * math.sin(roll), math.cos(slope) * math.cos(roll)]
        )
        biaxial = self.config.imu.kind == "biaxial"
        readings = np.array(BiaxialUnit(self.config.biaxial.angles).read(force) if biaxial else [*force, 0, 0, 0])
        for axis, size in (error or {}).items():
            readings[axis] += size
        self.run(after)
        end = self._now + seconds
        while self._now < end:
            self._now += 0.125
            row = self._now, *(readings + self._rng.normal(0, noise, len(readings))).tolist()
            inputs = Inputs(biaxial=[BiaxialSample(*row)]) if biaxial else Inputs([ImuSample(*row)])
            self.test.step(self._now, inputs, True, at, facing)
        self.test.step(self._now, Inputs(), False, at, facing)
        events = self._log.drain(self._now)
        self.events += events
        return [event.details["result"] for event in events if event.kind == "self_test"]

    def run(self, seconds):
        self._now += seconds
        self.test.step(self._now, Inputs(), False, None, 0)

    def details(self, kind):
        return [event.details for event in self.events if event.kind == kind]


@pytest.mark.parametrize("stops", [1, 3, 5])
@pytest.mark.parametrize(("kind", "axis"), [*(("six_axis", n) for n in range(3)), *(("biaxial", n) for n in range(4))])
def test_a_drifted_axis_is_corrected_at_the_set_number_of_stops_and_no_sooner(kind, axis, stops):
    train, error = Stops(kind, stops=stops), {axis: 0.3 if kind == "biaxial" else 0.35}
    for _ in range(stops):
        assert train.test.offsets == ()
        assert train.stand(error) == ["suspect"]
    assert train.test.offsets == pytest.approx([error.get(n, 0) for n in range(len(train.test.offsets))], abs=0.02)
    assert train.stand(error) == ["passed"]
    assert len(train.details("calibration")) == 1


@pytest.mark.parametrize("survey", [LEVEL, Survey()])
@pytest.mark.parametrize(("kind", "axis"), [*(("six_axis", n) for n in range(6)), *(("biaxial", n) for n in range(4))])
def test_a_broken_axis_fails_at_the_next_stop_for_good(kind, axis, survey):
    train = Stops(kind, survey)
    assert train.stand() == ["passed"]
    assert train.stand({axis: -3.0}) == ["failed"]
    train.stand()
    assert train.test.failed
    assert train.test.offsets == ()


@pytest.mark.parametrize("kind", KINDS)
def test_a_sensor_that_goes_on_drifting_is_not_corrected_for_ever(kind):
    train = Stops(kind, stops=1)
    drift = next(size for size in count(0.15, 0.15) if train.stand({0: size}) == ["failed"] or size > 2)
    assert train.details("calibration")
    assert drift < 1


@settings(max_examples=40)
@given(
    kind=st.sampled_from(KINDS),
    gradient=st.floats(-40, 40),
    cant=st.floats(-9, 9),
    facing=st.sampled_from([1, -1]),
    known=st.sampled_from(["all", "nothing", "not the position", "not the cant", "near a change"]),
)
def test_no_gradient_and_no_cant_miscalibrates_a_healthy_sensor(kind, gradient, cant, facing, known):
    begins = 560.0 if known == "near a change" else 100.0  # the train stands at 500, where either value may hold
    gradients, cants = ((0, 0), (begins, gradient * facing)), ((0, 0), (begins, cant * facing))
    survey = Survey() if known == "nothing" else Survey(gradients, () if known == "not the cant" else cants)
    train = Stops(kind, survey, stops=1)
    assert train.stand({}, gradient, cant, at=None if known == "not the position" else HERE, facing=facing) == [
        "passed"
    ]
    assert train.test.offsets == ()


@pytest.mark.parametrize(("kind", "size"), [("six_axis", 0.3), ("biaxial", 0.4)])
def test_off_the_survey_an_error_that_could_be_a_slope_is_only_reported(kind, size):
    train = Stops(kind, Survey(), stops=1)
    assert train.stand({0: size}, gradient=40) == ["suspect"]
    assert train.test.offsets == ()


def test_the_length_of_gravity_corrects_the_vertical_axis_with_no_survey():
    train = Stops(survey=Survey(), stops=1)
    train.stand({2: 0.25}, gradient=30, cant=6)
    assert train.test.offsets == pytest.approx([0, 0, 0.25, 0, 0, 0], abs=0.02)


@pytest.mark.parametrize("between", [{}, {0: -0.35}])
def test_a_clean_stop_or_the_other_sign_starts_the_count_again(between):
    train = Stops()
    for error in ({0: 0.35}, {0: 0.35}, between, {0: 0.35}, {0: 0.35}):
        train.stand(error)
    assert train.test.offsets == ()


def test_one_long_or_interrupted_stop_is_tested_again_but_counts_once():
    train = Stops(stops=2)
    assert train.stand({0: 0.35}, seconds=620) == ["suspect", "suspect"]
    train.stand({0: 0.35}, after=1.0)
    assert train.test.offsets == ()


def test_a_short_stop_is_tested_on_what_it_gave():
    train = Stops()
    assert train.stand({0: 3.0}, seconds=2) == []
    assert train.stand({0: 3.0}, seconds=3.5) == ["failed"]


def test_shaking_neither_fails_nor_passes_a_sensor():
    train = Stops(stops=1)
    assert train.stand(noise=1.0) == []
    assert (train.test.failed, train.test.offsets) == (False, ())


@pytest.mark.parametrize(("seconds", "rate"), [(60, 1.7e-12), (600, 1.7e-11)])
def test_the_rate_of_undetected_double_failure_follows_the_time_since_the_last_test(seconds, rate):
    train = Stops()
    train.stand()
    train.stand(after=seconds - 6)
    assert train.details("self_test")[-1]["double_failure_rate"] == pytest.approx(rate, rel=0.03, abs=0)


def test_a_rate_past_the_limit_warns_once_for_each_run():
    train = Stops(double_failure_limit=1e-11)  # 360 s
    train.stand()
    train.stand(after=340)
    assert not train.details("self_test_overdue")
    train.stand(after=400)
    train.stand(after=400)
    assert [warning["untested_s"] for warning in train.details("self_test_overdue")] == pytest.approx([401, 401], abs=1)


def test_stored_offsets_are_used_unless_they_are_another_kind_of_sensors():
    assert Stops(offsets=(0.35, 0, 0, 0, 0, 0)).stand({0: 0.35}) == ["passed"]
    assert Stops("biaxial", offsets=(0.35, 0, 0, 0, 0, 0)).test.offsets == ()


def test_the_thresholds_can_be_set_but_not_crossed():
    assert Stops(correct_above=0.05, fail_above=0.1).stand({0: 0.2}) == ["failed"]
    with pytest.raises(SettingError, match="less than fail_above"):
        SelfTest(correct_above=0.5, fail_above=0.4)
