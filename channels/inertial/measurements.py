"""What each sensor says about the strapdown's errors."""

from typing import NamedTuple

import numpy as np

from channels.inertial import states as at
from channels.inertial.grades import ErrorModel
from channels.inertial.states import Array
from channels.inertial.strapdown import Strapdown
from models.units import GRAVITY

RESTING_SPEED = 0.01  # m/s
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


def speed_row(strapdown: Strapdown, age: float = 0.0) -> Array:
    """How the speed along the track, `age` seconds ago, depends on the present errors."""
    dx, dy, dz = strapdown.direction
    tilt = GRAVITY * age
    row = np.zeros(at.SIZE)
    row[: at.EARTH_RATE] = dx, dy, dz, tilt * dx, tilt * dy, tilt * dz
    row[at.GYRO_BIAS + 1] = -tilt * age / 2
    row[at.triple(at.ACCELEROMETER_BIAS)] = age * dx, age * dy, age * dz
    return row


def rail_constraint(strapdown: Strapdown, model: ErrorModel) -> tuple[Measurement, Measurement]:
    """The body moves neither sideways nor up. A ride rougher than the model shows in the residual, and counts less."""
    (px, py, pz), (yaw, pitch), (_, wy, wz) = strapdown.pivot, strapdown.mount, strapdown.rate
    side, up = np.zeros(at.SIZE), np.zeros(at.SIZE)
    side[0], side[1], side[at.MOUNT_YAW], side[at.LEVER_ARM] = -yaw, 1.0, -px, -wz
    up[0], up[2], up[at.MOUNT_PITCH], up[at.LEVER_ARM] = -pitch, 1.0, -px, wy
    up[at.SQUAT] = -px * strapdown.settled_effort
    sway = (model.sway + model.sway_per_speed * abs(px)) ** 2
    # Where a curve begins, one bogie is in it before the other, and the middle of the body moves sideways too.
    transition = strapdown.state[at.LEVER_ARM] ** 2 * strapdown.yaw_acceleration / max(abs(px), SLOWEST_CURVING)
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
    return Measurement(row, reading.speed - speed * (1 + x[at.RADAR_SCALE] + x[at.RADAR_WANDER]), variance)


def bogie_speed(strapdown: Strapdown, reading: Reading, latency: float) -> Measurement:
    row, speed, variance = _delayed(strapdown, reading, latency, at.WHEEL_DELAY)
    row[at.BOGIE_SCALE] = speed
    return Measurement(row, reading.speed - speed * (1 + strapdown.state[at.BOGIE_SCALE]), variance)


def zero_speed(strapdown: Strapdown, t: float) -> Measurement:
    speed = strapdown.speed - strapdown.history.gain_since(t)
    return Measurement(speed_row(strapdown, strapdown.time - t), -speed, RESTING_SPEED**2)


def zero_turn(strapdown: Strapdown, rates: list[float], variances: list[float]) -> list[Measurement]:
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
    row = speed_row(strapdown, strapdown.time - reading.t)
    row[delay] = -acceleration
    speed = strapdown.speed - history.gain_since(reading.t) - acceleration * strapdown.state[delay]
    return row, speed, reading.variance + (stray / 2) ** 2 + (strapdown.chord / 2) ** 2
