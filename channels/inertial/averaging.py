"""Averages the IMU's samples over a cycle, and measures how rough they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from channels.numbers import within
from models.samples import ImuSample
from models.units import GRAVITY

Vector = tuple[float, float, float]

LONGEST_STEP_S = 0.15  # between samples further apart than this, the motion is partly guessed
SHARPEST_JERK = 10.0  # m/s3; brakes and traction give 4 at most, so a faster change of the force may be a shock
SHARPEST_PITCHING = 1.0  # rad/s2, likewise: a body on its springs gives a third of this
JOLT_SIGMAS = 2.0  # a jolt may be false in full, and so may a part of it that is too gentle to show


class Span(NamedTuple):
    """What the samples were like since the last check."""

    duration: float
    rate: Vector  # mean, as measured
    sample_period: float
    scatter: Sequence[float]  # by axis: the variance that the roughness of the samples puts into their integral
    jolts: tuple[float, float]  # the same for speed and pitch, from changes faster than a vehicle makes them
    guessed_s: float  # the longest gap between samples, if it was too long


class _Jolt:
    """What a signal adds up to beyond one that follows it at a limited rate.

    The differences between samples miss most of a shock that lasts for many of them.
    """

    def __init__(self, fastest: float) -> None:
        self._fastest = fastest
        self._followed: float | None = None
        self.integral = 0.0

    def add(self, value: float, dt: float) -> None:
        before = value if self._followed is None else self._followed
        self._followed = before + within(value - before, self._fastest * dt)
        self.integral += (value - self._followed) * dt

    @property
    def variance(self) -> float:
        return (self.integral / JOLT_SIGMAS) ** 2


class ImuAverage:
    def __init__(self, last: ImuSample) -> None:
        self._last = last
        self._start, self._count, self._longest = last.t, 0, 0.0
        self._turn: Vector = (0.0, 0.0, 0.0)
        self._squares = [0.0] * 6
        self._along, self._pitch = _Jolt(SHARPEST_JERK), _Jolt(SHARPEST_PITCHING)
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
        x, y, z = self._turn
        self._turn = x + gx / 2, y + gy / 2, z + gz / 2
        duration = t0 - start
        k = 0.5 / duration
        self._along.add(fx * k, duration)
        self._pitch.add(gy * k, duration)
        tilt = (s4 / 2 + self._pitch.variance) * (GRAVITY * (t0 - self._start)) ** 2
        self.roughness = math.sqrt(s0 / 2 + self._along.variance + tilt)
        return duration, (fx * k, fy * k, fz * k), (gx * k, gy * k, gz * k)

    def take_span(self) -> Span:
        duration, (x, y, z) = self._last.t - self._start, self._turn
        rate, scatter = (x / duration, y / duration, z / duration), [square / 2 for square in self._squares]
        guessed = self._longest if self._longest > LONGEST_STEP_S else 0.0
        span = Span(
            duration, rate, duration / self._count, scatter, (self._along.variance, self._pitch.variance), guessed
        )
        self._start, self._count, self._longest, self.roughness = self._last.t, 0, 0.0, 0.0
        self._turn, self._squares = (0.0, 0.0, 0.0), [0.0] * 6
        self._along.integral = self._pitch.integral = 0.0
        return span
