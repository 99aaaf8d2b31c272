"""A six-axis IMU or a biaxial unit, with the errors of its grade.

The figures are the simulator's own statement of each grade. The channels keep theirs apart, so that a slip of the pen
in either shows in the tests.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.random import Generator

from models.biaxial import BiaxialUnit
from models.config import Config
from models.samples import BiaxialSample, ImuSample
from models.units import DEGREE, HOUR, STANDARD_GRAVITY
from testbed.simulation.geometry import Array
from testbed.simulation.scenario.shaking import Axis, Shock, Vibration
from testbed.simulation.scenario.tables import Sensors
from testbed.simulation.vehicle.motion import Motion

_WANDER_TIME = 100.0  # s
_WORST_UNIT = 3.0  # sigmas; a unit or a mounting beyond this would not pass acceptance
_BLOCK = 1.0  # s of noise that are drawn at once
_MILLI_G = STANDARD_GRAVITY / 1000


class _Errors(NamedTuple):
    """Of one accelerometer or gyro, 1 sigma."""

    bias: float
    wander: float
    noise: float  # per root Hz
    noise_per_speed: float = 0.0


class _Grade(NamedTuple):
    accelerometer: _Errors
    gyro: _Errors
    scale: float
    mounting: float  # degrees
    per_kelvin: tuple[float, float]  # bias over temperature: mg/K and degrees/s/K


_GRADES = {
    "tactical": _Grade(
        _Errors(0.01, 1e-3, 0.02), _Errors(20 * DEGREE / HOUR, 3 * DEGREE / HOUR, 2e-4), 0.002, 1.5, (0.03, 1e-4)
    ),
    "industrial": _Grade(
        _Errors(0.02, 5e-4, 1e-3, 2e-4), _Errors(0.05 * DEGREE, 5 * DEGREE / HOUR, 6e-5, 1e-6), 0.001, 0.3, (0.1, 1e-3)
    ),
    "consumer": _Grade(
        _Errors(0.2, 0.01, 0.06), _Errors(0.5 * DEGREE, 70 * DEGREE / HOUR, 2e-3), 0.01, 5.0, (0.5, 0.01)
    ),
}


class InertialUnit:
    def __init__(self, config: Config, fitted: Sensors, rng: Generator) -> None:
        """`config` is one channel's, and its grade is not `none`."""
        imu, grade, rate = config.imu, _GRADES[config.imu.grade], fitted.imu_rate
        self.biaxial = imu.kind == "biaxial"
        self._rng, self._rate = rng, rate
        self._sample: Any = BiaxialSample if self.biaxial else ImuSample
        x, y, z = imu.lever_arm
        self._arm = x + config.biaxial.offset * self.biaxial, y, z

        force = _overridden(grade.accelerometer, imu.accelerometer_bias, imu.accelerometer_noise)
        turn = _overridden(grade.gyro, imu.gyro_bias, imu.gyro_noise)
        errors = [force] * 4 if self.biaxial else [force] * 3 + [turn] * 3
        bias, self._wander, noise, noise_per_speed = np.array(errors).T
        self._noise, self._noise_per_speed = noise * math.sqrt(rate), noise_per_speed * math.sqrt(rate)
        mounting = np.kron(np.eye(2), _rotation(self._draw(3) * (imu.mounting or grade.mounting) * DEGREE))
        axes = np.pad(BiaxialUnit(config.biaxial.angles).axes, ((0, 0), (0, 3))) if self.biaxial else np.eye(6)
        self._gains = np.diag(1 + self._draw(len(errors)) * grade.scale) @ axes @ mounting
        self._bias = self._fixed_bias = self._draw(len(errors)) * bias
        self._drift = self._draw(len(errors))
        self._draws = np.empty((0, len(errors)))

        per_force = (imu.accelerometer_bias_per_kelvin or grade.per_kelvin[0]) * _MILLI_G
        per_turn = (imu.gyro_bias_per_kelvin or grade.per_kelvin[1]) * DEGREE
        per_kelvin = np.array([per_force] * 4 if self.biaxial else [per_force] * 3 + [per_turn] * 3)
        # From a stream of its own, so that a warm-up changes no other error.
        thermal = np.clip(rng.spawn(1)[0].standard_normal(len(errors)), -_WORST_UNIT, _WORST_UNIT)
        self._warm_bias = thermal * per_kelvin * fitted.warm_up
        self._warming = imu.temperature_rate / 60 / abs(fitted.warm_up) if fitted.warm_up else 0.0  # 1/s
        self._shaking: list[Vibration | Shock] = [*fitted.vibration, *fitted.shock]

    def read(self, motion: Motion, times: Sequence[float]) -> tuple[Any, ...]:
        if len(self._draws) < len(times):
            self._refill()
        draws, self._draws = self._draws[: len(times)], self._draws[len(times) :]
        feel = motion.feel
        force = feel.force_at(self._arm) if any(self._arm) else feel.force
        values = draws * (self._noise + self._noise_per_speed * abs(motion.speed))
        values += self._gains.dot(force + feel.rate) + self._bias
        if self._warming:
            values -= self._warm_bias * math.expm1(-self._warming * motion.t)
        for each in self._shaking:
            values += np.outer(self._means(each, times), self._gains[:, get_args(Axis).index(each.axis)])
        return tuple([self._sample(t, *row) for t, row in zip(times, values.tolist(), strict=True)])

    def _means(self, shaking: Vibration | Shock, times: Sequence[float]) -> list[float]:
        """Over each sample's period. That weakens a fast tone, and what is left of it aliases."""
        half = 0.5 / self._rate
        return [(shaking.integral(t + half) - shaking.integral(t - half)) * self._rate for t in times]

    def _refill(self) -> None:
        kept = math.exp(-_BLOCK / _WANDER_TIME)
        self._drift = kept * self._drift + math.sqrt(1 - kept**2) * self._rng.standard_normal(len(self._drift))
        self._bias = self._fixed_bias + self._drift * self._wander
        self._draws = self._rng.standard_normal((math.ceil(_BLOCK * self._rate), len(self._drift)))

    def _draw(self, count: int) -> Array:
        return np.clip(self._rng.standard_normal(count), -_WORST_UNIT, _WORST_UNIT)


def _overridden(errors: _Errors, bias: float | None, noise: float | None) -> _Errors:
    return errors._replace(bias=bias or errors.bias, noise=noise or errors.noise)


def _rotation(angles: Array) -> Array:
    """Cayley's form: an exact rotation, by very nearly these angles."""
    half = np.cross(np.eye(3), angles / 2)
    return np.asarray(np.linalg.solve(np.eye(3) + half, np.eye(3) - half), dtype=float)
