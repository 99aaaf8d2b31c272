"""A wheel's noise, dead band, sign and scale, and the noise of the other speed sensors."""

import math
from typing import NamedTuple

import numpy as np

from testbed.logs.kinematics import MOVING, Ride, windows
from testbed.logs.noise import speed_noise
from testbed.logs.traces import STEP, Array, Trace

LEAST_PIECES = 4
HIGHEST_DEAD_BAND = 2.0  # m/s; a wheel that falls to zero from more has locked
STEADY, FAST = 0.25, 3.0  # m/s2 and m/s, for a wheel to show its scale
_SCALE_WINDOW = 100  # steps
_UNSEEN_SCALE = 0.001  # creep against the running resistance, and the reference's own error


class Scale(NamedTuple):
    """The wheel's speed over the reference's, less 1."""

    error: float
    sigma: float
    t: Array
    errors: Array


def noise_of(sensor: Trace, wheel: Trace) -> float:
    """1 sigma, or NaN. It is that of the rougher pieces, but not of the roughest, in which the wheel may slip."""
    figures = speed_noise(sensor, wheel).in_motion.figure
    if len(figures) < LEAST_PIECES:
        return math.nan
    steps = np.diff(np.unique(sensor.values))
    rounding = np.percentile(steps, 25) / math.sqrt(12) if len(steps) >= 8 else 0.0
    return float(max(min(np.percentile(figures, 70), 1.5 * np.percentile(figures, 30)), rounding))


def dead_band(wheel: Trace, noise: float) -> float:
    """From the readings next to a second of zeros, or NaN. It is 0 if those are lost in the noise.

    A slow tachometer misses the moment at which it falls to zero, so its lowest such readings tell the most.
    """
    t, speed = wheel.t, np.abs(wheel.values)
    turning = np.flatnonzero(speed)
    if not len(turning):
        return math.nan
    ends = np.r_[t[0], t[turning], t[-1]]
    stops = np.diff(ends) >= max(1.0, 1.5 * wheel.interval)
    zeros = np.diff(np.r_[-1, turning, len(t)]) > 1
    sides = (speed[turning][side] for side in ((stops & zeros)[:-1], (stops & zeros)[1:]))  # starts, and stops
    edges = [low for side in sides if len(low := side[side < HIGHEST_DEAD_BAND])]
    if not edges:
        return math.nan
    lowest, every = max(side.min() for side in edges), np.concatenate(edges)
    usual = np.percentile(every, 75) + noise / math.sqrt(len(every))
    return float(min(usual, lowest + 2 * noise)) if lowest > 2 * noise else 0.0


def reads_reverse(wheel: Trace) -> bool:
    return int(np.count_nonzero(wheel.values < -MOVING)) * wheel.interval >= 1.0


def scale_against(ride: Ride, reference: Array) -> Scale | None:
    """`reference` is a speed on the ride's grid, and in time with its wheel."""
    wheel, true = (windows(np.abs(each), _SCALE_WINDOW) for each in (ride.speed, reference))
    change = np.ptp(true.reshape(len(true), 5, _SCALE_WINDOW // 5).mean(axis=2), axis=1) / (_SCALE_WINDOW * STEP)
    useful = (true.min(axis=1) > FAST) & (wheel.min(axis=1) > FAST / 2)
    useful &= change <= max(STEADY, np.percentile(change[useful], 30) if useful.any() else 0)
    if np.count_nonzero(useful) < 3:
        return None
    errors = wheel[useful].sum(axis=1) / true[useful].sum(axis=1) - 1
    error = float(np.median(errors))
    sigma = 2.6 * float(np.median(np.abs(errors - error))) / math.sqrt(len(errors))  # of a median, with overlap
    times = windows(ride.t, _SCALE_WINDOW)[useful].mean(axis=1)
    return Scale(error=error, sigma=math.hypot(sigma, _UNSEEN_SCALE), t=times, errors=errors)
