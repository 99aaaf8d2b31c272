"""A sensor's noise, told from the vehicle's motion by differences that cancel whatever is smooth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from testbed.logs.traces import Array, Mask, Trace

PIECE = 5.0  # seconds
SPANS = (0.1, 0.2, 0.5, 1.0)  # seconds over which an IMU's samples are averaged
# The other axes feel a body's sway, bounce and roll, which look like noise and do little to the speed.
SPEED_AXES = ("ax", "gy", "gz", "g1", "g2", "g3", "g4")
SHARED_ERROR = 0.2  # seconds for which a speed sensor's samples may share their error


class Pieces(NamedTuple):
    """A figure for each piece of a log, and the least and the mean speed in it."""

    figure: Array
    slowest: Array
    speed: Array

    def where(self, chosen: Mask) -> "Pieces":
        return Pieces(*(each[chosen] for each in self))

    @property
    def in_motion(self) -> "Pieces":
        return self.where(self.slowest > 0.5)

    @property
    def at_rest(self) -> "Pieces":
        return self.where(self.speed < 0.05)

    @property
    def typical(self) -> float:
        return float(np.median(self.figure)) if len(self.figure) else math.nan


def noise_by_span(axis: Trace, speed: Trace, spans: Sequence[float] = SPANS) -> list[Pieces]:
    """Per root Hz, by the Hadamard variance of the means over each span.

    Vibration adds to it over short spans and real motion over long ones, so the least is nearest to the noise.
    """
    found, sums, interval = [], np.r_[0, np.cumsum(axis.values)], axis.interval
    for span in spans:
        count = max(round(span / interval), 1)
        means = (sums[count:] - sums[:-count]) / count
        bends = _differences(means, count, 2)
        found.append(_pieces(axis.t[3 * count // 2 :][: len(bends)], bends**2 * count * interval / 6, speed))
    return found


def is_white(short: Pieces, longer: Pieces) -> bool:
    """White noise has the same density over every span, and motion has not."""
    return longer.in_motion.typical < 1.3 * short.in_motion.typical


def speed_noise(sensor: Trace, speed: Trace) -> Pieces:
    """1 sigma of a sample, from third differences: of neighbours, or of samples too far apart to share an error."""
    found = []
    for count in {1, max(round(SHARED_ERROR / sensor.interval), 1)}:
        jerks = _differences(sensor.values, count, 3)
        found.append(_pieces(sensor.t[3 * count // 2 :][: len(jerks)], jerks**2 / 20, speed))
    return max(found, key=lambda pieces: np.nan_to_num(pieces.in_motion.typical))


def _differences(values: Array, stride: int, order: int) -> Array:
    for _ in range(order):
        values = values[stride:] - values[:-stride]
    return values


def _pieces(t: Array, variances: Array, speed: Trace) -> Pieces:
    if not len(t) or not len(speed.t):
        return Pieces(t[:0], t[:0], t[:0])
    _, starts, counts = np.unique((t - t[0]) // PIECE, return_index=True, return_counts=True)
    speeds = np.abs(np.interp(t, *speed))
    pieces = Pieces(
        figure=np.sqrt(np.add.reduceat(variances, starts) / counts),
        slowest=np.minimum.reduceat(speeds, starts),
        speed=np.add.reduceat(speeds, starts) / counts,
    )
    return pieces.where(counts >= max(counts.max() / 2, 4))
