"""Averages the IMU's samples over a cycle, and measures how rough they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from models.samples import ImuSample

Vector = tuple[float, float, float]

LONGEST_STEP_S = 0.15  # between samples further apart than this, the motion is partly guessed


class Span(NamedTuple):
    """What the samples were like since the last check."""

    duration: float
    rate: Vector  # mean, as measured
    sample_period: float
    scatter: Sequence[float]  # by axis: the variance that the roughness of the samples puts into their integral
    guessed_s: float  # the longest gap between samples, if it was too long


class ImuAverage:
    def __init__(self, last: ImuSample) -> None:
        self._last = last
        self._start, self._count, self._longest = last.t, 0, 0.0
        self._turn: Vector = (0.0, 0.0, 0.0)
        self._squares = [0.0] * 6
        self.roughness = 0.0  # the sigma that this span's samples may have put into the speed. A shock shows here first

    def of(self, samples: Sequence[ImuSample]) -> tuple[float, Vector, Vector]:
        """Duration, mean force and mean rate, by the trapezoid rule, so that any rate and jitter will do."""
        fx = fy = fz = gx = gy = gz = 0.0
        s0, s1, s2, s3, s4, s5 = self._squares
        t0, fx0, fy0, fz0, gx0, gy0, gz0 = self._last
        start, longest = t0, self._longest
        for t1, fx1, fy1, fz1, gx1, gy1, gz1 in samples:
            step = t1 - t0
            fx, fy, fz = fx + (fx0 + fx1) * step, fy + (fy0 + fy1) * step, fz + (fz0 + fz1) * step
            gx, gy, gz = gx + (gx0 + gx1) * step, gy + (gy0 + gy1) * step, gz + (gz0 + gz1) * step
            d0, d1, d2 = (fx1 - fx0) * step, (fy1 - fy0) * step, (fz1 - fz0) * step
            d3, d4, d5 = (gx1 - gx0) * step, (gy1 - gy0) * step, (gz1 - gz0) * step
            s0, s1, s2 = s0 + d0 * d0, s1 + d1 * d1, s2 + d2 * d2
            s3, s4, s5 = s3 + d3 * d3, s4 + d4 * d4, s5 + d5 * d5
            if step > longest:
                longest = step
            t0, fx0, fy0 = t1, fx1, fy1
            fz0, gx0, gy0, gz0 = fz1, gx1, gy1, gz1
        self._last, self._longest, self._squares = samples[-1], longest, [s0, s1, s2, s3, s4, s5]
        self._count += len(samples)
        self.roughness = math.sqrt(s0 / 2)
        x, y, z = self._turn
        self._turn = x + gx / 2, y + gy / 2, z + gz / 2
        k = 0.5 / (t0 - start)
        return t0 - start, (fx * k, fy * k, fz * k), (gx * k, gy * k, gz * k)

    def take_span(self) -> Span:
        duration, (x, y, z) = self._last.t - self._start, self._turn
        rate, scatter = (x / duration, y / duration, z / duration), [square / 2 for square in self._squares]
        guessed = self._longest if self._longest > LONGEST_STEP_S else 0.0
        span = Span(duration, rate, duration / self._count, scatter, guessed)
        self._start, self._count, self._longest, self.roughness = self._last.t, 0, 0.0, 0.0
        self._turn, self._squares = (0.0, 0.0, 0.0), [0.0] * 6
        return span
