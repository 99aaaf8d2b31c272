"""The filter against the project's simulator, whose error model is stated apart from the filter's."""

import pytest

from benchmarks.consistency import GRADES, measure
from benchmarks.slow_slide import is_caught
from channels.inertial import states as at
from channels.inertial.averaging import Span
from channels.inertial.dynamics import Dynamics
from channels.inertial.grades import error_model
from channels.inertial.strapdown import MeanMotion, Strapdown
from models.config import Config
from models.config.sensors import Imu
from models.events import EventLog
from models.samples import ImuSample


@pytest.mark.parametrize("grade", [GRADES[0], *(pytest.param(each, marks=pytest.mark.long) for each in GRADES[1:])])
def test_the_error_is_about_one_sigma_and_the_truth_stays_in_bounds(grade):
    result = measure(grade, range(100, 112), seconds=45)
    assert result.journeys_with_a_miss == 0
    assert result.error_over_sigma < 1
    assert result.tracking_over_sigma > 0.5  # or the error model is needlessly cautious


@pytest.mark.long
def test_the_stagger_catches_a_slow_slide_and_not_one_as_slow_as_drift():
    assert is_caught("industrial", 0.1, seed=0)
    assert not is_caught("industrial", 0.002, seed=0)


def test_gyro_noise_makes_the_tilt_a_random_walk_of_its_density():
    """Short journeys would not show this: in them the biases outweigh it."""
    state = [float(index == at.UP + 2) for index in range(at.SIZE)]
    level = Strapdown(state, (0.0, 0.0, 0.0), [ImuSample(0.0, 0.0, 0.0, 9.81, 0.0, 0.0, 0.0)], memory_s=1.0)
    dynamics, still = Dynamics(Config(), error_model(Imu(grade="tactical")), EventLog()), (0.0, 0.0, 0.0)
    dynamics.measure_noise(Span(0.2, still, 0.01, [0.0] * 6, (0.0, 0.0), 0.0), level, resting=False)
    _, noise = dynamics.over(MeanMotion(0.2, still, still, 0.0, 0.0, 0.0, 0.2), level)
    assert noise[at.UP, at.UP] == pytest.approx(2e-4**2 * 0.2)
