"""How far a healthy accelerometer can be off, and how far a failed one is."""

import math
from typing import NamedTuple

from channels.inertial.grades import error_model
from models.config import Config
from models.units import GRAVITY

LEAST_GAP = 0.3  # m/s2 between the two thresholds
GAP_IN_BIASES = 2  # a poorer sensor gets a wider gap, so that a drift is corrected before it fails
LEAST_GYRO_FAILURE = 0.1  # rad/s; a smaller bias is the filter's to learn, and a turntable is slower


class Thresholds(NamedTuple):
    """Up to `correct` a residual is within the error model that the bounds rest on."""

    correct: float
    fail: float


def healthy_error(config: Config, *, tilted: bool, gain: float = 1.0) -> float:
    """The error model's bound on a component of the force at rest, m/s2.

    A `tilted` one is horizontal, so that a mounting error lets gravity into it. `gain` is how much the geometry
    magnifies the errors of single axes.
    """
    model = error_model(config.imu)
    own = gain * math.hypot(model.accelerometer_bias, model.scale * GRAVITY)
    return config.odometry.sigmas * math.hypot(own, model.mounting * GRAVITY if tilted else 0.0)


def thresholds(config: Config, *, tilted: bool, gain: float = 1.0) -> Thresholds:
    correct = config.self_test.correct_above or healthy_error(config, tilted=tilted, gain=gain)
    gap = GAP_IN_BIASES * config.odometry.sigmas * gain * error_model(config.imu).accelerometer_bias
    return Thresholds(correct, config.self_test.fail_above or correct + max(gap, LEAST_GAP))


def gyro_limit(config: Config) -> float:
    bias = config.odometry.sigmas * error_model(config.imu).gyro_bias
    return max((1 + GAP_IN_BIASES) * bias, LEAST_GYRO_FAILURE)
