"""How the strapdown's errors grow over one span."""

import numpy as np

from channels.inertial import states as at
from channels.inertial.grades import ErrorModel
from channels.inertial.states import Array
from channels.inertial.strapdown import Span, Strapdown
from models.config import Config
from models.units import GRAVITY

SCALE_ERROR_TIME_S = 5.0  # how long a turn keeps a gyro's scale error pointing one way
WEAR_PER_ROOT_METRE = 1e-6
MOUNT_WALK = 1e-5  # rad per root metre: load and cant move the body on its springs
EARTH_RATE_WALK = 1e-8  # rad/s per root metre, for the change of latitude
UNSEEN_JERK = 1.0  # m/s3, in a gap between samples
UNSEEN_TURN = 0.01  # rad/s, likewise

_IDENTITY = np.eye(at.SIZE)
_DIAGONAL = slice(None, None, at.SIZE + 1)  # of a flattened matrix
_VELOCITY, _GYRO_BIAS = at.triple(at.VELOCITY), at.triple(at.GYRO_BIAS)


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
            *((at.LEG, at.VELOCITY + axis) for axis in range(3)),
        )
    ]
)


def wheel_wander(config: Config) -> float:
    return min(config.wheel.tolerance / 10, 0.002)


def gnss_bias(config: Config) -> float:
    return max(config.gnss.noise / 2, 0.02)


class Dynamics:
    def __init__(self, config: Config, model: ErrorModel) -> None:
        self.model = model
        self._resting_wheel_noise = config.wheel.noise
        self._slopes = np.zeros((at.SIZE, at.SIZE))
        self._slopes[at.triple(at.VELOCITY), at.triple(at.UP)] = -GRAVITY * np.eye(3)
        self._slopes[at.triple(at.VELOCITY), at.triple(at.ACCELEROMETER_BIAS)] = -np.eye(3)
        self._per_second, self._per_metre = np.zeros(at.SIZE), np.zeros(at.SIZE)
        self._per_second[at.triple(at.GYRO_BIAS)] = model.gyro_walk**2
        self._per_second[at.triple(at.ACCELEROMETER_BIAS)] = model.accelerometer_walk**2
        for state, sigma in ((at.WHEEL_WANDER, wheel_wander(config)), (at.GNSS_BIAS, gnss_bias(config))):
            self._slopes[state, state] = -1 / at.WANDER_TIME_S
            self._per_second[state] = 2 * sigma**2 / at.WANDER_TIME_S
        self._per_metre[at.triple(at.EARTH_RATE)] = EARTH_RATE_WALK**2
        self._per_metre[[at.MOUNT_YAW, at.MOUNT_PITCH]] = MOUNT_WALK**2
        self._per_metre[[at.WHEEL_SCALE, at.BOGIE_SCALE]] = WEAR_PER_ROOT_METRE**2
        self.force_noise = self.rate_noise = 0.0  # the latest noise densities, squared

    def over(self, span: Span, strapdown: Strapdown, resting: bool) -> tuple[Array, Array]:
        """The transition matrix and the process noise."""
        x, dt = strapdown.state, span.duration
        vx, vy, vz, ux, uy, uz, ex, ey, ez, bx, by, bz = x[: at.ACCELEROMETER_BIAS]
        wx, wy, wz = span.rate[0] - bx - ex, span.rate[1] - by - ey, span.rate[2] - bz - ez
        turning, tilting = _skew(-wx, -wy, -wz), _skew(-ux, -uy, -uz)
        travel = (0.0, 0.0, 0.0) if resting else strapdown.direction
        cells = (*turning * 3, *_skew(-vx, -vy, -vz), *_skew(vx, vy, vz), *tilting * 2, span.force_x, *travel)
        self._slopes.put(_CHANGING_CELLS, cells)
        step = self._slopes * dt
        change = step.dot(_IDENTITY + 0.5 * step)  # the exponential, to second order

        speed = abs(strapdown.speed)
        self._update_densities(span, speed, wx * wx + wy * wy + wz * wz)
        # Gyro noise enters just where gyro bias does.
        gyro_paths = change[:, _GYRO_BIAS]
        noise = (gyro_paths * (self.rate_noise / dt)).dot(gyro_paths.T)
        walks = self._per_second * dt + self._per_metre * (speed * dt)
        walks[_VELOCITY] = self.force_noise * dt
        walks[at.LEG] = (self._resting_wheel_noise * dt) ** 2
        noise.ravel()[_DIAGONAL] += walks
        return _IDENTITY + change, noise

    def _update_densities(self, span: Span, speed: float, rate_squared: float) -> None:
        model = self.model
        sparse = max(span.sample_period / model.sample_period_s, 1.0) if model.sample_period_s else 1.0
        force = (model.accelerometer_noise + model.accelerometer_noise_per_speed * speed) ** 2 * sparse
        rate = (model.gyro_noise + model.gyro_noise_per_speed * speed) ** 2 * sparse
        # A ride rougher than the grade assumes, a shock or a gap shows in the samples themselves.
        force = max(force, span.scatter / span.duration / 2)
        self.force_noise = force + (UNSEEN_JERK * span.guessed_s**2 / 4) ** 2 / span.duration
        self.rate_noise = rate + (UNSEEN_TURN * span.guessed_s) ** 2 / span.duration
        self.rate_noise += model.scale**2 * rate_squared * SCALE_ERROR_TIME_S
