"""Decides when the filter can start, at rest or on the move."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from channels.inertial.grades import ErrorModel
from channels.inertial.states import Array
from channels.trust.felt_stop import LEAST_STEP
from channels.trust.standstill import CREEP, JOLT
from models.calibration import WheelCalibration
from models.config import Config
from models.samples import ImuSample, Inputs
from models.units import GRAVITY, PER_MILLE

AVERAGING_S = 1.0  # one swing of the body on its springs
LONGEST_WATCH_S = 20.0  # beyond this a gyro's bias no longer fits a straight line and a parabola
POINT_SPACING_S = 0.09  # wheel samples closer together share their errors
DIRECTION_SIGMAS = 5.0  # a wrong direction is a hazard, so as many as the bounds allow
CLEAR_GNSS_SPEED = 2.0  # m/s; reflections do not give a receiver at rest this much
STEADY = 0.02  # m/s2 by which passengers move the force of a parked train


class Start(NamedTuple):
    speed: float
    acceleration: float
    resting: bool


class Alignment:
    """Watches the sensors until the wheel can be believed: still on a plausible slope, or following the IMU."""

    def __init__(self, config: Config, model: ErrorModel, wheel: WheelCalibration) -> None:
        self._config, self._model, self._wheel = config, model, wheel
        self.imu: deque[ImuSample] = deque()
        self._points: deque[tuple[float, float, float]] = deque()  # time, wheel speed, uncorrected inertial speed
        self._first_time = math.inf
        self._pitch = self._inertial_speed = 0.0
        self._moving_until = -math.inf  # the train cannot have stopped before this
        self._moving_force: float | None = None  # its hardest braking since
        self._travel = 0  # its direction, if known

    def expect_movement(self, now: float, moving: bool) -> None:
        """Say what is known from elsewhere: that a still wheel may be locked, or that the train stands."""
        self._moving_until = max(self._moving_until, now + AVERAGING_S) if moving else -math.inf
        self._moving_force = self._moving_force if moving else None

    def step(self, inputs: Inputs, direction: int) -> Start | None:
        """`direction` is the direction of travel if it is known, else 0."""
        imu, wheel = inputs.imu, inputs.wheel
        for sample in imu:
            dt = sample.t - self.imu[-1].t if self.imu else 0.0
            self._pitch += sample.gy * dt
            self._inertial_speed += (sample.ax + GRAVITY * self._pitch) * dt
            self._first_time = min(self._first_time, sample.t)
            self.imu.append(sample)
            while self.imu[0].t < sample.t - AVERAGING_S:
                self.imu.popleft()
        if self.imu:
            self._watch_movement(inputs, direction)
        if not wheel or not self.imu or (self._points and wheel[-1].t < self._points[-1][0] + POINT_SPACING_S):
            return None
        self._points.append((*wheel[-1], self._inertial_speed))
        while self._points[0][0] < wheel[-1].t - LONGEST_WATCH_S:
            self._points.popleft()
        if min(self.imu[-1].t - self._first_time, wheel[-1].t - self._points[0][0]) < 0.9 * AVERAGING_S:
            return None
        return self._motion(direction)

    def watched(self, motion: Start) -> tuple[float, float]:
        """For how long the wheel has kept to the IMU or stood still, and how far it rolled in that time."""
        times, wheel, _ = np.array(self._points).T
        kept = self._recent(times) if self._config.wheel.signed or motion.resting else np.full(len(times), True)
        sign = 1.0 if self._config.wheel.signed else math.copysign(1.0, motion.speed)
        duration = times[-1] - times[kept][0]
        return float(duration + self.imu[-1].t - times[-1]), float(sign * wheel[kept].mean() * duration)

    @staticmethod
    def _recent(times: Array) -> NDArray[np.bool_]:
        return times >= float(min(times[-1] - AVERAGING_S, times[-2]))

    def _watch_movement(self, inputs: Inputs, direction: int) -> None:
        """Any sensor's word will do here, since all that it can bring about is a wait for the stop."""
        now, config = self.imu[-1].t, self._config
        speeds = [sample.speed for sample in inputs.wheel if abs(sample.speed) > 2 * JOLT]
        radar = [sample.speed for sample in inputs.radar] if inputs.standstill_signal is False else []
        signed = (speeds if config.wheel.signed else []) + radar
        speeds += radar + [sample.speed for sample in inputs.gnss if sample.speed > CLEAR_GNSS_SPEED]
        self._travel = direction or (int(math.copysign(1, signed[-1])) if signed else self._travel)
        if speeds:
            self._moving_until = max(self._moving_until, now + max(map(abs, speeds)) / config.vehicle.max_rate)
        force = sum(sample.ax for sample in self.imu) / len(self.imu)
        if now <= self._moving_until:
            self._moving_force = force
        elif self._moving_force is not None and self._travel * (force - self._moving_force) < 0:
            self._moving_force = force  # sliding friction rises as the train slows

    def _motion(self, direction: int) -> Start | None:
        times, wheel, inertial = np.array(self._points).T
        times -= times[-1]
        recent = self._recent(times)
        if abs(wheel[recent]).max() <= JOLT and abs(wheel[recent].mean()) <= CREEP:
            return Start(0.0, 0.0, resting=True) if self._could_be_parked() else None
        noise = self._config.wheel.noise + 0.02 + self._config.wheel.latency * 0.2
        if not self._config.wheel.signed:
            wheel *= direction or self._direction(times, wheel, inertial, noise)
            if not wheel.any():
                return None
        if self._misfit(times[recent], (wheel - inertial)[recent], noise, math.inf) > 4 * recent.sum():
            return None
        acceleration, speed = np.polyfit(times[recent], wheel[recent], 1)
        if abs(acceleration) > self._config.vehicle.max_rate + 4 * noise:
            return None
        return Start(float(speed), float(acceleration), resting=False)

    def _direction(self, times: Array, wheel: Array, inertial: Array, noise: float) -> int:
        """The sign that makes an unsigned wheel follow the IMU, or 0 while both do."""
        # Samples close together share their errors.
        noise *= math.sqrt(max(len(times) / (times[-1] - times[0]) / 2, 1.0))
        tilt = math.hypot(GRAVITY * self._config.vehicle.max_gradient * PER_MILLE / 2, self._offset_sigma)
        forward, reverse = (self._misfit(times, sign * wheel - inertial, noise, tilt) for sign in (1, -1))
        if abs(forward - reverse) < DIRECTION_SIGMAS**2 or max(forward, reverse) < 4 * min(forward, reverse):
            return 0
        return 1 if forward < reverse else -1

    def _misfit(self, times: Array, differences: Array, noise: float, tilt: float) -> float:
        """The sum of squared sigmas that an unknown speed, tilt and gyro bias leave unexplained."""
        times = times - times.mean()
        terms = np.c_[np.ones(len(times)), times, GRAVITY * times**2 / 2] / noise
        priors = np.diag([0.0, 1 / tilt, 1 / self._model.gyro_bias])
        matrix, target = np.r_[terms, priors], np.r_[differences / noise, np.zeros(3)]
        return float(((matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0] - target) ** 2).sum())

    @property
    def _offset_sigma(self) -> float:
        """Of the force along x on level track, m/s2."""
        return math.hypot(GRAVITY * self._model.mounting, self._model.accelerometer_bias)

    def _could_be_parked(self) -> bool:
        """A still wheel is locked if the effort is more than any gradient explains, or is changing.

        If the train was moving, its stop must have been felt.
        """
        forces = np.array([sample.ax for sample in self.imu])
        noise = max(self._model.accelerometer_noise, np.diff(forces).std() * math.sqrt(AVERAGING_S / len(forces) / 2))
        change = forces[: len(forces) // 2].mean() - forces[len(forces) // 2 :].mean()
        if abs(change) > STEADY + 8 * noise:
            return False
        if self._moving_force is not None and abs(forces.mean() - self._moving_force) < LEAST_STEP:
            return False
        steepest = GRAVITY * self._config.vehicle.max_gradient * PER_MILLE
        return abs(float(forces.mean())) <= steepest + 3 * self._offset_sigma
