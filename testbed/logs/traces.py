"""A column's samples as arrays, and their values on an even grid of time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.config.sensors import Wheel

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

STEP = 0.1  # seconds, of the grid
LONGEST_GAP = 2.5  # seconds; nothing is interpolated across a longer one


class Trace(NamedTuple):
    t: Array
    values: Array

    @property
    def interval(self) -> float:
        """The usual time from one sample to the next. A mean, since stamps are rounded, but without the gaps."""
        steps = np.diff(self.t)
        steps = steps[steps > 0]
        return float(steps[steps < 3 * np.median(steps)].mean()) if len(steps) else math.inf

    def on(self, grid: Array) -> Array:
        """The mean over a step around each time of the grid, or NaN in a gap."""
        t, values = self
        if len(t) < 2:
            return np.full(len(grid), np.nan)
        if self.interval < 0.7 * STEP:
            area = np.r_[0, np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)]
            means = (np.interp(grid + STEP / 2, t, area) - np.interp(grid - STEP / 2, t, area)) / STEP
        else:
            means = np.interp(grid, t, values)
        after = np.clip(np.searchsorted(t, grid), 1, len(t) - 1)
        known = (t[0] <= grid - STEP / 2) & (grid + STEP / 2 <= t[-1])
        return np.where(known & (t[after] - t[after - 1] <= min(LONGEST_GAP, 10 * self.interval + STEP)), means, np.nan)


def trace_of(times: Array, values: Array) -> Trace:
    known = ~np.isnan(values)
    return Trace(times[known], values[known])


def grid_for(trace: Trace) -> Array:
    """It leaves out the middle of a long gap, so that a log with holes costs no more than its samples."""
    seconds = np.unique(np.add.outer(np.unique(np.floor(trace.t)), np.arange(-4, 5)))
    return np.ravel(np.add.outer(seconds, np.arange(0, 1, STEP)))


def counter_speeds(times: Array, counts: Array, wheel: Wheel) -> Array:
    """Each reading's mean speed since the one before it."""
    read = np.flatnonzero(~np.isnan(counts))
    steps, spans, period = np.diff(counts[read]), np.diff(times[read]), 2.0**wheel.counter_bits
    steps -= np.round(steps / period) * period
    speeds = np.full(len(times), np.nan)
    speeds[read[1:]] = steps / np.where(spans > 0, spans, np.nan) * math.pi * wheel.diameter / wheel.pulses_per_turn
    return speeds
