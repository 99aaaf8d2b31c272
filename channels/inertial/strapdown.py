"""The strapdown calculation: integrates six axes to velocity, attitude and distance.

It works in the IMU's own axes, on plain floats, because it runs every cycle.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from channels.inertial import states as at
from channels.inertial.averaging import ImuAverage, Vector
from channels.inertial.history import History
from channels.numbers import lagging
from models.samples import ImuSample
from models.units import GRAVITY

SQUAT_TIME_S = 0.3  # a body follows the effort on its springs with this lag
WIDEST_BOGIE_ANGLE = 0.35  # rad; no bogie turns further under its body


class MeanMotion(NamedTuple):
    """Since the filter's last update."""

    duration: float
    rate: Vector
    pivot: Vector  # the velocity of the point that does not move sideways
    force_x: float  # as measured
    effort: float
    yaw_acceleration: float
    travel_s: float  # for how long the speed has added to the running leg


class Strapdown:
    def __init__(self, state: list[float], lever_arm: Vector, samples: Sequence[ImuSample], memory_s: float) -> None:
        """It starts at the last of the `samples`. Any before that are of a train at rest."""
        last = samples[-1]
        self.state = state
        self.time = self.filter_time = last.t  # the filter's errors and covariances are those of the latter
        self.samples, self.history = ImuAverage(last), History(memory_s)
        self.rate: Vector = (0.0, 0.0, 0.0)
        self.force_x = last.ax
        self.effort = self.acceleration = self.settled_effort = self.resting_speed = 0.0
        self._lever_arm = lever_arm
        self._integrals = (0.0,) * 8  # of rate, pivot, force and effort
        self._correction = self._last_yaw_rate = self._travel_s = 0.0
        self._resolve()
        for sample in samples:
            self.history.add(sample.t, 0.0, 0.0, sample[1:4], sample[4:7])

    def advance(self, samples: Sequence[ImuSample], resting_speed: float | None) -> None:
        """Move to the last sample's time. At standstill the distance follows `resting_speed`, so it cannot drift."""
        dt, measured_force, measured_rate = self.samples.of(samples)
        x, (fx, fy, fz) = self.state, measured_force
        vx, vy, vz, ux, uy, uz, ex, ey, ez, bx, by, bz, ax, ay, az = x[: at.MOUNT_YAW]
        self.force_x = force_x = fx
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
        self.settled_effort = lagging(self.settled_effort, self.effort, dt / SQUAT_TIME_S)
        self._resolve()
        dx, dy, dz = self.direction
        self.effort = dx * fx + dy * fy + dz * fz
        self.acceleration = self.effort - g * (dx * ux + dy * uy + dz * uz)
        if resting_speed is None:
            x[at.LEG] += (speed_before + self.speed) * half
            self._travel_s += dt
        else:
            x[at.LEG] += resting_speed * dt
        self.time, self.resting_speed = samples[-1].t, resting_speed or 0.0
        self.history.add(self.time, self.speed - speed_before, self.settled_effort, measured_force, measured_rate)
        (tx, ty, tz, sx, sy, sz, force, effort), (px, py, pz) = self._integrals, self.pivot
        force, effort = force + force_x * dt, effort + self.settled_effort * dt
        self._integrals = (
            tx + turn[0],
            ty + turn[1],
            tz + turn[2],
            sx + px * dt,
            sy + py * dt,
            sz + pz * dt,
            force,
            effort,
        )

    def take_mean(self) -> MeanMotion:
        duration = self.time - self.filter_time
        wx, wy, wz, px, py, pz, force, effort = [integral / duration for integral in self._integrals]
        yaw_acceleration = max(abs(wz - self._last_yaw_rate), abs(self.rate[2] - wz)) / duration
        mean = MeanMotion(duration, (wx, wy, wz), (px, py, pz), force, effort, yaw_acceleration, self._travel_s)
        self.filter_time, self._integrals, self._last_yaw_rate, self._travel_s = self.time, (0.0,) * 8, wz, 0.0
        return mean

    def restart_leg(self) -> None:
        self.state[at.LEG] = self._travel_s = 0.0

    def age(self, dt: float) -> None:
        """Move the states that change slowly."""
        self.state[at.GYRO_BIAS + 1] += self.state[at.PITCH_BIAS_RATE] * dt
        for state, memory_s in at.MEMORIES_S.items():
            self.state[state] *= 1 - dt / memory_s
        self.state[at.RADAR_WANDER] *= math.exp(-abs(self.speed) * dt / at.GROUND_LENGTH_M)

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
        self.uncorrected_speed = self.speed - self._correction

    def _resolve(self) -> None:
        """The track's direction, the velocity of the point that does not move sideways, and the bogie's speed.

        A body on two bogies follows the chord of a curve. That point is then its middle, which runs slower.
        """
        x = self.state
        yaw, pitch = x[at.MOUNT_YAW], x[at.MOUNT_PITCH] + x[at.SQUAT] * self.settled_effort
        dx = 1 / math.sqrt(1 + yaw * yaw + pitch * pitch)
        self.direction = dx, dx * yaw, dx * pitch
        (wx, wy, wz), (rx, ry, rz) = self.rate, self._lever_arm
        rx += x[at.LEVER_ARM]
        self.pivot = px, py, pz = x[0] - (wy * rz - wz * ry), x[1] - (wz * rx - wx * rz), x[2] - (wx * ry - wy * rx)
        along = dx * (px + yaw * py + pitch * pz)
        sideways, widest = abs(wz * x[at.LEVER_ARM]), WIDEST_BOGIE_ANGLE * abs(along)
        self.speed = speed = math.copysign(math.hypot(along, sideways if sideways < widest else widest), along)
        self.chord = speed - along
        self.uncorrected_speed = speed - self._correction  # without the jumps that the filter's corrections put in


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
