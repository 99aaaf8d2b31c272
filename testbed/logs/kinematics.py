"""Holds a channel's IMU against its wheel, in windows of some seconds.

Within a window, the integral of the force differs from the speed by a parabola: an unknown speed, tilt and gyro bias.
What that leaves unexplained is the misfit. A slide spoils some windows, so only what holds in most of them counts.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.biaxial import BiaxialUnit
from models.config import Config
from models.units import GRAVITY
from testbed.logs.columns import Feeds
from testbed.logs.traces import STEP, Array, Mask, Trace, grid_for

WINDOW = 80  # steps; each window overlaps the next by half
SIGN_WINDOW = 160  # the pitch needs longer to show
MOVING = 0.5  # m/s
CLEAR = 0.04  # m/s rms: a smaller difference between two explanations decides nothing
LEAST_WINDOWS = 4
AGREEMENT = 0.85


class Ride(NamedTuple):
    """One channel's sensors on a grid of time. NaN where there is no sample, and the rates 0 without gyros."""

    t: Array
    speed: Array
    force: Array  # (3, steps)
    rate: Array

    @property
    def inertial_speed(self) -> Array:
        """Up to a parabola. In a turn, a rolled IMU's z gyro feels some of the pitch."""
        rolled = self.force[1] - self.speed * self.rate[2]
        return integral(self.force[0] + integral(GRAVITY * self.rate[1] - np.nan_to_num(rolled) * self.rate[2]))


def ride_of(trace: Callable[[str], Trace], columns: Feeds, config: Config) -> Ride:
    wheel = trace((columns.get("wheel") or columns["pulses"])[0])
    grid = grid_for(wheel)
    axes = np.array([trace(column).on(grid) for column in columns.get("imu") or columns.get("biaxial") or ()])
    if "biaxial" in columns:
        axes = np.r_[BiaxialUnit(config.biaxial.angles).solver @ axes, np.zeros((3, len(grid)))]
    axes = axes if len(axes) else np.full((6, len(grid)), np.nan)
    return Ride(t=grid, speed=wheel.on(grid), force=axes[:3], rate=axes[3:])


def integral(values: Array) -> Array:
    """It keeps their NaN, so that no window spans a gap."""
    known = np.nan_to_num(values)
    return np.asarray((np.cumsum(known) - known / 2) * STEP + 0 * values)


def windows(values: Array, length: int = WINDOW) -> Array:
    """(windows, length)"""
    return sliding_window_view(values, length)[:: length // 2] if len(values) >= length else np.empty((0, length))


def unexplained(values: Array, length: int = WINDOW, degree: int = 2) -> Array:
    """Each window less its parabola, or its polynomial of another degree."""
    parts, basis = windows(values, length), _polynomials(length, degree)
    parts = parts - parts[:, :1]
    return np.asarray(parts - parts @ basis @ basis.T)


def power(parts: Array) -> Array:
    return np.asarray((parts * parts).mean(axis=-1))


def is_moving(speed: Array, length: int = WINDOW) -> Mask:
    return np.asarray(np.abs(windows(speed, length)).mean(axis=1) > MOVING)


def gains(ride: Ride) -> Array:
    """The wheel's changes of speed over the accelerometer's, in each window in which one clearly follows the other."""
    wheel, inertial = (unexplained(each, SIGN_WINDOW) for each in (ride.speed, integral(ride.force[0])))
    shared = (wheel * inertial).mean(axis=1)
    clear = (power(inertial) > CLEAR**2) & (shared**2 > 0.8 * power(wheel) * power(inertial))
    return np.asarray(shared[clear] / power(inertial)[clear])


class Signs(NamedTuple):
    """1 where two axes agree, -1 where one of them is turned, and 0 where the log does not show."""

    pitch: int  # gy with ax
    turn: int  # gz with ay
    roll: int  # gx with ay


def directed(ride: Ride) -> Ride:
    """With a sign for each run of an unsigned wheel between two stops: the one that follows the accelerometer."""
    rolling = np.abs(ride.speed) > MOVING / 2
    runs = np.cumsum(np.diff(rolling, prepend=False) & rolling, dtype=int)
    wheel, inertial = unexplained(ride.speed), unexplained(integral(ride.force[0]))
    likeness = np.nan_to_num((wheel * inertial).mean(axis=1) / (power(wheel) + power(inertial) + CLEAR**2))
    votes = np.bincount(runs[WINDOW // 2 :: WINDOW // 2][: len(likeness)], likeness, minlength=runs.max(initial=0) + 1)
    return ride._replace(speed=ride.speed * np.where(votes < -0.5, -1, 1)[runs])


def axis_signs(ride: Ride) -> Signs:
    """Along the track, the force is the acceleration and gravity's share. Across it, the turn and gravity's share."""

    def part(values: Array) -> Array:
        return unexplained(values, SIGN_WINDOW)[is_moving(ride.speed, SIGN_WINDOW)]

    along, pitch = part(ride.speed - integral(ride.force[0])), part(GRAVITY * integral(integral(ride.rate[1])))
    known = ride.rate[2][~np.isnan(ride.rate[2])]
    yaw_rate = ride.rate[2] - (np.median(known) if len(known) else 0)
    # Turning on a gradient, or with a pitched IMU, moves gravity from x to y without any roll rate.
    gravity_along = ride.force[0] - np.diff(ride.speed, prepend=np.nan) / STEP
    turn = part(integral(ride.speed * yaw_rate - integral(gravity_along * yaw_rate)))
    across, roll = part(integral(ride.force[1])), part(GRAVITY * integral(integral(ride.rate[0])))
    lateral = np.array([[power(across - a * turn - b * roll) for b in (1, -1)] for a in (1, -1)])
    return Signs(
        pitch=_verdict(power(along - pitch), power(along + pitch)),
        turn=_verdict(*lateral.min(axis=1)),
        roll=_verdict(*lateral.min(axis=0)),
    )


def _verdict(as_it_is: Array, turned: Array) -> int:
    right = np.count_nonzero(turned > 4 * as_it_is + CLEAR**2)
    wrong = np.count_nonzero(as_it_is > 4 * turned + CLEAR**2)
    return 0 if max(right, wrong) < max(LEAST_WINDOWS, AGREEMENT * (right + wrong)) else 1 if right > wrong else -1


@cache
def _polynomials(length: int, degree: int) -> Array:
    return np.asarray(np.linalg.qr(np.vander(np.linspace(-1, 1, length), degree + 1))[0])
