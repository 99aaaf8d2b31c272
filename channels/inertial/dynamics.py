"""How the strapdown's errors grow from one update of the filter to the next."""

import math

import numpy as np

from channels.inertial import states as at
from channels.inertial.averaging import Span, Vector
from channels.inertial.grades import ErrorModel
from channels.inertial.noise import ImuNoise
from channels.inertial.states import Array
from channels.inertial.strapdown import MeanMotion, Strapdown
from models.config import Config
from models.events import EventLog
from models.units import GRAVITY

SCALE_ERROR_TIME_S = 5.0  # how long a turn keeps a gyro's scale error pointing one way
WEAR_PER_ROOT_METRE = 1e-6  # 0.1 % of the diameter in 1000 km, far more than a tread loses
MOUNT_WALK = 1e-5  # rad per root metre: load and cant move the body on its springs
EARTH_RATE_WALK = 1e-8  # rad/s per root metre, for the change of latitude
WHEEL_NOISE_TIME_S = 0.25  # a tachometer's noise is new after this long. At standstill it adds to the distance
THERMAL_TIME_S = 100.0  # a random walk stands in for a bias that follows the temperature, and matches it over this time

_IDENTITY = np.eye(at.SIZE)
_DIAGONAL = slice(None, None, at.SIZE + 1)  # of a flattened matrix
_GYRO_BIAS, _FORCE_BIAS = at.triple(at.GYRO_BIAS), at.triple(at.ACCELEROMETER_BIAS)
_BIASES = slice(at.GYRO_BIAS, at.ACCELEROMETER_BIAS + 3)


def _skew_cells(row: int, column: int) -> list[tuple[int, int]]:
    return [(row + i, column + j) for i, j in ((0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1))]


def _skew(x: float, y: float, z: float) -> tuple[float, ...]:
    """The cells of the matrix that takes the cross product with (x, y, z)."""
    return -z, y, z, -x, -y, x


_CHANGING_CELLS = np.array(
    [
        row * at.SIZE + column
        for row, column in (
            *_skew_cells(at.VELOCITY, at.VELOCITY),
            *_skew_cells(at.UP, at.UP),
            *_skew_cells(at.EARTH_RATE, at.EARTH_RATE),
            *_skew_cells(at.VELOCITY, at.GYRO_BIAS),
            *_skew_cells(at.VELOCITY, at.EARTH_RATE),
            *_skew_cells(at.UP, at.GYRO_BIAS),
            *_skew_cells(at.UP, at.EARTH_RATE),
            (at.VELOCITY, at.ACCELEROMETER_SCALE),
            (at.RADAR_WANDER, at.RADAR_WANDER),
            *((at.LEG, at.VELOCITY + axis) for axis in range(3)),
        )
    ]
)


def passing_sigmas(config: Config, model: ErrorModel) -> dict[int, float]:
    """Of the states that come and go."""
    return {
        at.WHEEL_WANDER: min(config.wheel.tolerance / 10, 0.002),
        at.GNSS_BIAS: max(config.gnss.noise / 2, 0.02),
        at.PITCH_BIAS_RATE: model.gyro_per_kelvin * config.imu.temperature_rate / 60,
    }


class Dynamics:
    def __init__(self, config: Config, model: ErrorModel, events: EventLog) -> None:
        self.model, self.noise = model, ImuNoise(model, events)
        self._resting_wheel_noise = config.wheel.noise
        self._slopes = np.zeros((at.SIZE, at.SIZE))
        self._slopes[at.triple(at.VELOCITY), at.triple(at.UP)] = -GRAVITY * np.eye(3)
        self._slopes[at.triple(at.VELOCITY), at.triple(at.ACCELEROMETER_BIAS)] = -np.eye(3)
        self._slopes[at.GYRO_BIAS + 1, at.PITCH_BIAS_RATE] = 1.0
        self._per_second, self._per_metre = np.zeros(at.SIZE), np.zeros(at.SIZE)
        warming = (config.imu.temperature_rate / 60) ** 2 * THERMAL_TIME_S
        self._per_second[_GYRO_BIAS] = model.gyro_walk**2 + model.gyro_per_kelvin**2 * warming * np.array([1, 0, 1])
        self._per_second[_FORCE_BIAS] = model.accelerometer_walk**2 + model.accelerometer_per_kelvin**2 * warming
        for state, sigma in passing_sigmas(config, model).items():
            self._slopes[state, state] = -1 / at.MEMORIES_S[state]
            self._per_second[state] = 2 * sigma**2 / at.MEMORIES_S[state]
        self._per_metre[at.triple(at.EARTH_RATE)] = EARTH_RATE_WALK**2
        self._per_metre[at.RADAR_WANDER] = 2 * at.RADAR_WANDER_SIGMA**2 / at.GROUND_LENGTH_M
        self._per_metre[[at.MOUNT_YAW, at.MOUNT_PITCH]] = MOUNT_WALK**2
        self._per_metre[[at.WHEEL_SCALE, at.BOGIE_SCALE]] = WEAR_PER_ROOT_METRE**2
        self.force_noise = self.rate_noise = 0.0  # the latest densities along the track and in pitch, squared

    def measure_noise(self, span: Span, strapdown: Strapdown, resting: bool) -> None:
        self.noise.measure(span, abs(strapdown.speed), resting)
        self.force_noise, self.rate_noise = (
            self.noise.forces[0],
            self.noise.rates[1] + self._scale_noise(strapdown.rate),
        )

    def over(self, mean: MeanMotion, strapdown: Strapdown) -> tuple[Array, Array]:
        """The transition matrix and the process noise."""
        dt, (wx, wy, wz), speed = mean.duration, mean.rate, abs(strapdown.speed)
        vx, vy, vz, ux, uy, uz = strapdown.state[: at.EARTH_RATE]
        vx += mean.pivot[0] - strapdown.pivot[0]
        turning, tilting = _skew(-wx, -wy, -wz), _skew(-ux, -uy, -uz)
        travel = [part * mean.travel_s / dt for part in strapdown.direction]
        cells = (*turning * 3, *_skew(-vx, -vy, -vz), *_skew(vx, vy, vz), *tilting * 2, mean.force_x)
        self._slopes.put(_CHANGING_CELLS, (*cells, -speed / at.GROUND_LENGTH_M, *travel))
        step = self._slopes * dt
        change = step.dot(_IDENTITY + 0.5 * step)  # the exponential, to second order

        # Each sensor's noise enters just where its bias does.
        variances, scale_noise = self.noise.take_variances(), self._scale_noise(mean.rate)
        as_biases = [each / dt**2 + scale_noise / dt for each in variances[3:]] + [
            each / dt**2 for each in variances[:3]
        ]
        paths = change[:, _BIASES]
        noise = (paths * as_biases).dot(paths.T)
        walks = self._per_second * dt + self._per_metre * (speed * dt)
        walks[_BIASES] *= self.noise.factor
        walks[at.LEG] = self._resting_wheel_noise**2 * WHEEL_NOISE_TIME_S * dt
        noise.ravel()[_DIAGONAL] += walks
        return _IDENTITY + change, noise

    def _scale_noise(self, rate: Vector) -> float:
        """The gyros' scale errors, as a density of noise."""
        return (self.model.scale * math.hypot(*rate)) ** 2 * SCALE_ERROR_TIME_S * self.noise.factor
