"""What each sensor says about the strapdown's errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from channels.inertial import states as at
from channels.inertial.grades import ErrorModel
from channels.inertial.states import Array
from channels.inertial.strapdown import MeanMotion, Strapdown
from models.samples import SpeedSample
from models.units import GRAVITY

RESTING_SPEED = 0.01  # m/s at which a standing body rocks on its springs
RESTING_TURN = 0.002  # rad/s, 1 sigma: at this rate it would use up its springs' travel in a few seconds
CLEAR_SIGMAS = 3.0  # noise alone shows such a turn one time in 400
SLOWEST_CURVING = 1.0  # m/s; under this the yaw rate says little about the curve


class Measurement(NamedTuple):
    """`residual` = `row` . error + noise of `variance`."""

    row: Array
    residual: float
    variance: float


class Reading(NamedTuple):
    """The mean of a speed sensor's samples around time `t`."""

    t: float
    speed: float
    variance: float


def mean_speed(strapdown: Strapdown, samples: Sequence[SpeedSample] | Sequence[Reading]) -> tuple[float, float]:
    """Their mean time, and their mean speed once the IMU has carried each to that time."""
    count, gain_since = len(samples), strapdown.history.gain_since
    t = sum([sample.t for sample in samples]) / count
    return t, sum([sample.speed + gain_since(sample.t) for sample in samples]) / count - gain_since(t)


def speed_row(strapdown: Strapdown, t: float) -> Array:
    """How the speed along the track at a time depends on the errors at the filter's last update."""
    (dx, dy, dz), age = strapdown.direction, strapdown.filter_time - t
    tilt = GRAVITY * age
    row = np.zeros(at.SIZE)
    row[: at.EARTH_RATE] = dx, dy, dz, tilt * dx, tilt * dy, tilt * dz
    row[at.GYRO_BIAS + 1] = -tilt * age / 2
    row[at.triple(at.ACCELEROMETER_BIAS)] = age * dx, age * dy, age * dz
    return row


def rail_constraint(strapdown: Strapdown, mean: MeanMotion, model: ErrorModel) -> tuple[Measurement, Measurement]:
    """On average the body moves neither sideways nor up. The rows are for the errors in the middle of that time.

    A ride rougher than the model shows in the residual, and counts less.
    """
    x, (px, py, pz), (_, wy, wz) = strapdown.state, mean.pivot, mean.rate
    yaw, pitch = x[at.MOUNT_YAW], x[at.MOUNT_PITCH] + x[at.SQUAT] * mean.effort
    side, up = np.zeros(at.SIZE), np.zeros(at.SIZE)
    side[0], side[1], side[at.MOUNT_YAW], side[at.LEVER_ARM] = -yaw, 1.0, -px, -wz
    up[0], up[2], up[at.MOUNT_PITCH], up[at.LEVER_ARM] = -pitch, 1.0, -px, wy
    up[at.SQUAT] = -px * mean.effort
    sway = (model.sway + model.sway_per_speed * abs(px)) ** 2
    # Where a curve begins, one bogie is in it before the other, and the middle of the body moves sideways too.
    transition = x[at.LEVER_ARM] ** 2 * mean.yaw_acceleration / max(abs(px), SLOWEST_CURVING)
    across, below = yaw * px - py, pitch * px - pz
    return (
        Measurement(side, across, sway + (model.side_slip * wz * px * px) ** 2 + transition**2 + across**2),
        Measurement(up, below, sway + below**2),
    )


def wheel_speed(strapdown: Strapdown, reading: Reading, latency: float) -> Measurement:
    x = strapdown.state
    row, speed, variance = _delayed(strapdown, reading, latency, at.WHEEL_DELAY)
    creep = abs(speed) * strapdown.history.effort_at(reading.t)
    row[at.WHEEL_SCALE] = row[at.WHEEL_WANDER] = speed
    row[at.CREEP] = creep
    expected = speed * (1 + x[at.WHEEL_SCALE] + x[at.WHEEL_WANDER]) + creep * x[at.CREEP]
    return Measurement(row, reading.speed - expected, variance)


def gnss_speed(strapdown: Strapdown, reading: Reading, latency: float) -> Measurement:
    """The reading is unsigned, and takes the strapdown's direction."""
    row, speed, variance = _delayed(strapdown, reading, latency, at.GNSS_DELAY)
    sign = row[at.GNSS_BIAS] = 1.0 if speed >= 0 else -1.0
    return Measurement(row, sign * (reading.speed - strapdown.state[at.GNSS_BIAS]) - speed, variance)


def radar_speed(strapdown: Strapdown, reading: Reading, latency: float) -> Measurement:
    x = strapdown.state
    row, speed, variance = _delayed(strapdown, reading, latency, at.RADAR_DELAY)
    row[at.RADAR_SCALE] = row[at.RADAR_WANDER] = speed
    travelled = abs(speed * (strapdown.filter_time - reading.t))  # the ground has changed since
    variance += (at.RADAR_WANDER_SIGMA * speed) ** 2 * min(travelled / at.GROUND_LENGTH_M, 1.0)
    return Measurement(row, reading.speed - speed * (1 + x[at.RADAR_SCALE] + x[at.RADAR_WANDER]), variance)


def bogie_speed(strapdown: Strapdown, reading: Reading, latency: float) -> Measurement:
    row, speed, variance = _delayed(strapdown, reading, latency, at.WHEEL_DELAY)
    row[at.BOGIE_SCALE] = speed
    return Measurement(row, reading.speed - speed * (1 + strapdown.state[at.BOGIE_SCALE]), variance)


def zero_speed(strapdown: Strapdown, t: float) -> Measurement:
    speed = strapdown.speed - strapdown.history.gain_since(t)
    return Measurement(speed_row(strapdown, t), -speed, RESTING_SPEED**2)


def possible_turning(
    earlier: Sequence[float], later: Sequence[float], watched_s: float, densities: Sequence[float]
) -> tuple[float, float, float]:
    """The variance of the rate at which a standing body may be turning, as it settles on its springs or is loaded.

    Roll and pitch change the force that the accelerometers feel. `earlier` and `later` are its means over the two
    halves of the time watched, and `densities` its squared noise. What that noise could hide counts too, up to
    what a body usually does.
    """
    per_force = (2 / (GRAVITY * watched_s)) ** 2

    def variance(axis: int) -> float:
        shown, noise = (later[axis] - earlier[axis]) ** 2 * per_force, 4 * densities[axis] / watched_s * per_force
        return max(shown - CLEAR_SIGMAS**2 * noise, min(max(shown, noise), RESTING_TURN**2))

    return variance(1), variance(0), 0.0


def zero_turn(strapdown: Strapdown, rates: Sequence[float], variances: Sequence[float]) -> list[Measurement]:
    """At rest the gyros read their bias and the earth's rotation."""
    x, rows = strapdown.state, np.zeros((3, at.SIZE))
    for axis in range(3):
        rows[axis, at.GYRO_BIAS + axis] = rows[axis, at.EARTH_RATE + axis] = 1.0
    expected = [x[at.GYRO_BIAS + axis] + x[at.EARTH_RATE + axis] for axis in range(3)]
    return [Measurement(rows[axis], rates[axis] - expected[axis], variances[axis]) for axis in range(3)]


def one_state(strapdown: Strapdown, state: int, value: float, variance: float) -> Measurement:
    row = np.zeros(at.SIZE)
    row[state] = 1.0
    return Measurement(row, value - strapdown.state[state], variance)


def _delayed(strapdown: Strapdown, reading: Reading, latency: float, delay: int) -> tuple[Array, float, float]:
    """Row, expected speed and variance for a reading whose stamp may be off.

    The steady part of that error is the state `delay`; the rest is noise.
    """
    history = strapdown.history
    acceleration, stray = history.around(reading.t, latency)
    row = speed_row(strapdown, reading.t)
    row[delay] = -acceleration
    speed = strapdown.speed - history.gain_since(reading.t) - acceleration * strapdown.state[delay]
    return row, speed, reading.variance + (stray / 2) ** 2 + (strapdown.chord / 2) ** 2
