"""The strapdown calculation: integrates six axes to velocity, attitude and distance.

It works in the IMU's own axes, on plain floats, because it runs every cycle.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from channels.inertial import states as at
from channels.inertial.history import History
from models.samples import ImuSample
from models.units import GRAVITY

Vector = tuple[float, float, float]

SQUAT_TIME_S = 0.3
LONGEST_STEP_S = 0.15  # between samples further apart than this, the motion is partly guessed
WIDEST_BOGIE_ANGLE = 0.35  # rad; no bogie turns further under its body


class Span(NamedTuple):
    """What the IMU did since the filter last looked."""

    duration: float
    rate: Vector  # mean, as measured
    force_x: float  # mean, as measured
    sample_period: float
    scatter: Sequence[float]  # by axis: the variance that the roughness of the samples puts into their integral
    guessed_s: float  # the longest gap between samples, if it was too long


class Strapdown:
    def __init__(self, state: list[float], lever_arm: Vector, last: ImuSample, memory_s: float) -> None:
        self.state = state
        self.time = last.t
        self.history = History(memory_s)
        self.rate: Vector = (0.0, 0.0, 0.0)
        self.force_x = last.ax
        self.effort = self.acceleration = self.settled_effort = 0.0
        self._lever_arm = lever_arm
        self._last = last
        self._sums, self._scatter = [0.0] * 7, [0.0] * 6
        self._correction = self._last_yaw_rate = 0.0
        self.yaw_acceleration = self.resting_speed = 0.0
        self._resolve()
        self.history.add(self.time, 0.0, 0.0, self.rate)

    @property
    def uncorrected_speed(self) -> float:
        """The speed without the jumps that the filter's corrections have put into it."""
        return self.speed - self._correction

    @property
    def roughness(self) -> float:
        """The sigma that the samples since the last span may have put into the speed. A shock shows here first."""
        return math.sqrt(self._scatter[0])

    def advance(self, samples: Sequence[ImuSample], resting_speed: float | None) -> None:
        """Move to the last sample's time. At standstill the distance follows `resting_speed`, so it cannot drift."""
        dt, (fx, fy, fz), measured_rate = self._average(samples)
        x = self.state
        vx, vy, vz, ux, uy, uz, ex, ey, ez, bx, by, bz, ax, ay, az = x[: at.MOUNT_YAW]
        self.force_x = fx
        fx, fy, fz = fx * (1 + x[at.ACCELEROMETER_SCALE]) - ax, fy - ay, fz - az
        wx, wy, wz = self.rate = measured_rate[0] - bx - ex, measured_rate[1] - by - ey, measured_rate[2] - bz - ez

        # Half of the specific force and gravity goes in before the axes turn, and half after.
        half, g = dt / 2, GRAVITY
        px, py, pz = fx - 2 * (ey * vz - ez * vy), fy - 2 * (ez * vx - ex * vz), fz - 2 * (ex * vy - ey * vx)
        turn = wx * dt, wy * dt, wz * dt
        vx, vy, vz = _turned(vx + (px - g * ux) * half, vy + (py - g * uy) * half, vz + (pz - g * uz) * half, turn)
        ux, uy, uz = _turned(ux, uy, uz, turn)
        vx, vy, vz = vx + (px - g * ux) * half, vy + (py - g * uy) * half, vz + (pz - g * uz) * half
        x[: at.GYRO_BIAS] = vx, vy, vz, ux, uy, uz, *_turned(ex, ey, ez, turn)

        speed_before = self.speed
        self.settled_effort += (self.effort - self.settled_effort) * min(dt / SQUAT_TIME_S, 1.0)
        self._resolve()
        dx, dy, dz = self.direction
        self.effort = dx * fx + dy * fy + dz * fz
        self.acceleration = self.effort - g * (dx * ux + dy * uy + dz * uz)
        x[at.LEG] += (speed_before + self.speed) * half if resting_speed is None else resting_speed * dt
        self.time, self.resting_speed = samples[-1].t, resting_speed or 0.0
        self.history.add(self.time, self.speed - speed_before, self.settled_effort, measured_rate)

    def take_span(self) -> Span:
        (duration, gx, gy, gz, fx, count, longest), scatter = self._sums, self._scatter
        self._sums, self._scatter = [0.0] * 7, [0.0] * 6
        rate = gx / duration, gy / duration, gz / duration
        self.yaw_acceleration, self._last_yaw_rate = (rate[2] - self._last_yaw_rate) / duration, rate[2]
        guessed = longest if longest > LONGEST_STEP_S else 0.0
        return Span(duration, rate, fx / duration, duration / count, scatter, guessed)

    def age(self, dt: float) -> None:
        """Move the states that change slowly."""
        self.state[at.GYRO_BIAS + 1] += self.state[at.PITCH_BIAS_RATE] * dt
        for state, memory_s in at.MEMORIES_S.items():
            self.state[state] *= 1 - dt / memory_s
        self.state[at.RADAR_WANDER] *= 1 - abs(self.speed) * dt / at.GROUND_LENGTH_M

    def correct(self, errors: Sequence[float]) -> None:
        """Feed the filter's errors back."""
        x = self.state = [value + error for value, error in zip(self.state, errors, strict=True)]
        length = math.hypot(*x[at.triple(at.UP)])
        x[at.triple(at.UP)] = x[at.UP] / length, x[at.UP + 1] / length, x[at.UP + 2] / length
        dx, dy, dz = self.direction
        tilt = dx * errors[at.UP] + dy * errors[at.UP + 1] + dz * errors[at.UP + 2]
        bias = dx * errors[at.ACCELEROMETER_BIAS] + dz * errors[at.ACCELEROMETER_BIAS + 2]
        self.history.revise(-GRAVITY * tilt - bias)
        before = self.speed
        self._resolve()
        self._correction += self.speed - before

    def _resolve(self) -> None:
        """The track's direction, the velocity of the point that does not move sideways, and the bogie's speed.

        A body on two bogies follows the chord of a curve. That point is then its middle, which runs slower.
        """
        x = self.state
        self.mount = yaw, pitch = x[at.MOUNT_YAW], x[at.MOUNT_PITCH] + x[at.SQUAT] * self.settled_effort
        dx = 1 / math.sqrt(1 + yaw * yaw + pitch * pitch)
        self.direction = dx, dx * yaw, dx * pitch
        (wx, wy, wz), (rx, ry, rz) = self.rate, self._lever_arm
        rx += x[at.LEVER_ARM]
        self.pivot = px, py, pz = x[0] - (wy * rz - wz * ry), x[1] - (wz * rx - wx * rz), x[2] - (wx * ry - wy * rx)
        along = dx * (px + yaw * py + pitch * pz)
        sideways = min(abs(wz * x[at.LEVER_ARM]), WIDEST_BOGIE_ANGLE * abs(along))
        self.speed = math.copysign(math.hypot(along, sideways), along)
        self.chord = self.speed - along

    def _average(self, samples: Sequence[ImuSample]) -> tuple[float, Vector, Vector]:
        """Duration, mean force and mean rate, by the trapezoid rule, so that any rate and jitter will do."""
        fx = fy = fz = gx = gy = gz = longest = 0.0
        s0, s1, s2, s3, s4, s5 = self._scatter
        t0, fx0, fy0, fz0, gx0, gy0, gz0 = self._last
        for t1, fx1, fy1, fz1, gx1, gy1, gz1 in samples:
            step = t1 - t0
            fx, fy, fz = fx + (fx0 + fx1) * step, fy + (fy0 + fy1) * step, fz + (fz0 + fz1) * step
            gx, gy, gz = gx + (gx0 + gx1) * step, gy + (gy0 + gy1) * step, gz + (gz0 + gz1) * step
            d0, d1, d2, d3, d4, d5 = fx1 - fx0, fy1 - fy0, fz1 - fz0, gx1 - gx0, gy1 - gy0, gz1 - gz0
            k = step * step / 2
            s0, s1, s2 = s0 + d0 * d0 * k, s1 + d1 * d1 * k, s2 + d2 * d2 * k
            s3, s4, s5 = s3 + d3 * d3 * k, s4 + d4 * d4 * k, s5 + d5 * d5 * k
            if step > longest:
                longest = step
            t0, fx0, fy0, fz0, gx0, gy0, gz0 = t1, fx1, fy1, fz1, gx1, gy1, gz1
        dt, self._last = t0 - self._last.t, samples[-1]
        s, self._scatter = self._sums, [s0, s1, s2, s3, s4, s5]
        count, longest = s[5] + len(samples), max(s[6], longest)
        self._sums = [s[0] + dt, s[1] + gx / 2, s[2] + gy / 2, s[3] + gz / 2, s[4] + fx / 2, count, longest]
        k = 0.5 / dt
        return dt, (fx * k, fy * k, fz * k), (gx * k, gy * k, gz * k)


def _turned(x: float, y: float, z: float, turn: Vector) -> Vector:
    """A fixed vector, seen from axes that have turned by a rotation vector. Cayley's form keeps its length."""
    a, b, c = turn
    cx, cy, cz = b * z - c * y, c * x - a * z, a * y - b * x
    k = 1 / (1 + (a * a + b * b + c * c) / 4)
    return (
        x + k * ((b * cz - c * cy) / 2 - cx),
        y + k * ((c * cx - a * cz) / 2 - cy),
        z + k * ((a * cy - b * cx) / 2 - cz),
    )
