"""How an IMU lies in the vehicle. Gravity shows which way is up, and changes of speed which way is forward."""

import math
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from models.units import DEGREE, GRAVITY
from testbed.logs.kinematics import CLEAR, Ride, axis_signs, directed, integral, is_moving, power, unexplained
from testbed.logs.traces import Array

_LAGS = range(-20, 21, 2)  # steps, since the delays are not known yet
_LEAST_EVIDENCE = 1.0  # as much as one window in which the force follows the wheel exactly
_OPPOSED = 0.8  # share of the evidence that it takes to turn x round
_PERMUTATIONS = [
    matrix
    for order in permutations(range(3))
    for signs in product((1, -1), repeat=3)
    if np.linalg.det(matrix := np.eye(3)[list(order)] * signs) > 0
]


class Axes(NamedTuple):
    sources: list[tuple[int, int]]  # for ax to gz: the axis that it should be read from, and its sign
    wheel_sign: int
    unproven: list[str]  # of x, gx, gy and gz


class Mounting(NamedTuple):
    """Degrees, as in `log.rotations`."""

    roll: float
    pitch: float
    yaw: float
    pitch_sigma: float
    yaw_sigma: float  # infinite if the log does not show the yaw


def find_axes(ride: Ride, *, signed: bool) -> Axes | None:
    """None if the accelerometers show no gravity."""
    if (up := _up(ride)) is None:
        return None
    forward, lag = _forward(ride, up)
    wheel_sign = -1 if forward is not None and forward[0] < -0.7 and np.nanmean(ride.speed) < 0 else 1
    frame = _frame(wheel_sign * forward if forward is not None else np.eye(3)[int(abs(up[0]) > 0.7)], up)
    nearest = max(_PERMUTATIONS, key=lambda matrix: float(np.sum(matrix * frame)))
    straight = turned(ride, frame)._replace(speed=wheel_sign * np.roll(ride.speed, -lag))
    pitch, turn, roll = axis_signs(straight if signed else directed(straight))
    # A mirror image of the ride would give the same speeds, so of ay and gz either may be turned.
    lateral = -1 if turn < 0 and (pitch < 0 or roll < 0) else 1
    signs = [1, lateral, 1, roll * lateral or 1, pitch or 1, turn * lateral or 1]
    places = [int(np.abs(row).argmax()) for row in nearest]
    sources = [(3 * (n // 3) + places[n % 3], int(nearest[n % 3].sum()) * signs[n]) for n in range(6)]
    if pitch < 0 and not turn and not roll and np.array_equal(nearest, np.diag([-1, -1, 1])):
        # The IMU is not merely turned round: some columns are negated. Those that the log cannot judge stay as given.
        sources[1], sources[3], sources[5] = (1, 1), (3, 1), (5, 1)
    proofs = {"x": forward is not None, "gx": roll, "gy": pitch, "gz": turn}
    return Axes(sources=sources, wheel_sign=wheel_sign, unproven=[name for name in proofs if not proofs[name]])


def find_mounting(ride: Ride, gravity_sigma: float, *, signed: bool) -> Mounting | None:
    """Of an IMU whose axes are in order. The mean gradient and the bias may tilt gravity by `gravity_sigma` rad."""
    if (up := _up(ride)) is None:
        return None
    forward, lag = _forward(ride, up)
    frame = _frame(np.eye(3)[0] if forward is None else forward * math.copysign(1, forward[0]), up)
    level = turned(ride, frame)._replace(speed=np.roll(ride.speed, -lag))
    level = level if signed else directed(level)
    (_, ay, az), (gx, gy, gz) = level.force, level.rate - np.nanmedian(level.rate, axis=1, keepdims=True)
    sideways, yaw_sigma = _share_of_acceleration(level, ay - level.speed * gz - GRAVITY * integral(gx))
    upwards, sigma = _share_of_acceleration(level, az + level.speed * gy)
    pitch_sigma = (sigma**-2 + gravity_sigma**-2) ** -0.5
    frame = _frame(np.array([1, sideways, 0]) @ frame, up)
    rise = upwards * (pitch_sigma / sigma) ** 2
    frame = _frame(frame[0] + rise * frame[2], frame[2] - rise * frame[0])
    angles = math.atan2(frame[2, 1], frame[2, 2]), -math.asin(frame[2, 0]), math.atan2(frame[1, 0], frame[0, 0])
    return Mounting(*(angle / DEGREE for angle in (*angles, pitch_sigma, yaw_sigma)))


def turned(ride: Ride, frame: Array) -> Ride:
    return ride._replace(force=frame @ ride.force, rate=frame @ ride.rate)


def _up(ride: Ride) -> Array | None:
    """From the straighter half of the ride."""
    turning = np.linalg.norm(ride.rate, axis=0) * np.abs(ride.speed) + 0 * ride.force.sum(axis=0)
    if np.isnan(turning).all():
        return None
    force = ride.force[:, turning <= np.nanmedian(turning)]
    middle = np.median(force, axis=1)
    size = float(np.linalg.norm(middle))
    return middle / size if size > 0.8 * np.median(np.linalg.norm(force, axis=0)) else None


def _forward(ride: Ride, up: Array) -> tuple[Array | None, int]:
    """The level direction whose force follows the wheel, and by how many steps the wheel is late."""
    parts = np.array([unexplained(integral(axis)) for axis in (np.eye(3) - np.outer(up, up)) @ ride.force])
    scale = GRAVITY / np.nanmedian(np.linalg.norm(ride.force, axis=0))  # the units are not checked yet
    felt = power(parts * scale).sum(axis=0)
    best, best_lag = np.zeros((3, 1)), 0
    for lag in _LAGS:
        wheel = unexplained(np.roll(ride.speed, -lag))
        likeness = np.nan_to_num(
            (parts * scale * wheel).mean(axis=2) / np.sqrt((felt + CLEAR**2) * power(wheel) + 1e-12)
        )
        if np.sum(likeness**4) > np.sum(best**4):
            best, best_lag = likeness, lag
    strong = best * np.linalg.norm(best, axis=0) ** 2
    line = np.linalg.eigh(strong @ strong.T)[1][:, -1]
    line *= math.copysign(1, line[0])
    votes = line @ strong
    if np.abs(votes).sum() < _LEAST_EVIDENCE:
        return None, 0
    # An unsigned wheel may run either way, so an x that lies along the track is turned only on clear evidence.
    against = -votes[votes < 0].sum() / np.abs(votes).sum()
    return (-line if against > (_OPPOSED if line[0] > 0.7 else 0.5) else line), best_lag


def _frame(forward: Array, up: Array) -> Array:
    """Its rows are the vehicle's axes in the IMU's."""
    up = up / np.linalg.norm(up)
    left = np.cross(up, forward)
    left /= np.linalg.norm(left)
    return np.array([np.cross(left, up), left, up])


def _share_of_acceleration(ride: Ride, force: Array) -> tuple[float, float]:
    """How much of the acceleration along the track shows in another force, and the sigma of that."""
    wheel, other, felt = (unexplained(each) for each in (ride.speed, integral(force), integral(ride.force[0])))
    rolling = is_moving(ride.speed) & (power(wheel - felt) < power(wheel) / 2) & ~np.isnan(power(other))
    if np.count_nonzero(rolling) < 4:
        return 0.0, math.inf
    wheel, other = wheel[rolling], other[rolling]
    weights = 1 / (power(other) + np.median(power(other)) + 1e-12)
    weight, shared = weights @ power(wheel), weights * (wheel * other).mean(axis=1)
    share = shared.sum() / weight
    scatter = np.sum((shared - share * weights * power(wheel)) ** 2)
    return float(share), math.sqrt(3 * scatter) / float(weight) + 1e-4  # thrice, since windows overlap and few count
