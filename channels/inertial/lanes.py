"""Three lanes of an error-state Kalman filter around one strapdown, which always follows the selected lane."""

import math
from typing import NamedTuple

import numpy as np

from channels.inertial import kalman, measurements
from channels.inertial import states as at
from channels.inertial.dynamics import Dynamics
from channels.inertial.measurements import Measurement
from channels.inertial.states import Array
from channels.inertial.strapdown import Strapdown
from models.units import GRAVITY

ALL = (0, 1, 2)
SCALE_SIGMAS = math.sqrt(3)  # the wheel's tolerance is a hard bound, taken as uniform
LOST = {at.VELOCITY: 0.5, at.UP: 0.02, at.GYRO_BIAS: 0.002}  # 1 sigma, once the strapdown has gone astray


class Margins(NamedTuple):
    """Half-widths of the selected lane's bounds."""

    speed: float
    acceleration: float
    effort: float
    leg: float
    wheel_scale: float


class Lanes:
    def __init__(self, strapdown: Strapdown, covariance: Array, dynamics: Dynamics, sigmas: float) -> None:
        self.strapdown, self.dynamics = strapdown, dynamics
        self.errors: Array = np.zeros((len(ALL), at.SIZE))
        self.covariances: Array = np.stack([covariance] * len(ALL))
        self.selected = 0
        self._sigmas = sigmas
        self._scale_prior = math.sqrt(covariance[at.WHEEL_SCALE, at.WHEEL_SCALE])
        self._outputs = np.zeros((len(Margins._fields), at.SIZE))
        self._outputs[1, at.UP] = self._outputs[2, at.MOUNT_PITCH] = GRAVITY
        self._outputs[1, at.ACCELEROMETER_BIAS], self._outputs[2, at.ACCELEROMETER_BIAS] = 1.0, -1.0
        self._outputs[3, at.LEG] = self._outputs[4, at.WHEEL_SCALE] = 1.0

    def predict(self, resting: bool) -> None:
        span = self.strapdown.take_span()
        transition, noise = self.dynamics.over(span, self.strapdown, resting)
        self.errors, self.covariances = kalman.predict(self.errors, self.covariances, transition, noise)
        for state in (at.WHEEL_WANDER, at.GNSS_BIAS):
            self.strapdown.state[state] *= 1 - span.duration / at.WANDER_TIME_S
        own = self.covariances[self.selected]
        vagueness = own.item(at.VELOCITY, at.VELOCITY) * own.item(at.MOUNT_PITCH, at.MOUNT_PITCH)
        for measurement in measurements.rail_constraint(self.strapdown, self.dynamics.model, vagueness):
            self.update(measurement)

    def update(self, measurement: Measurement, lanes: tuple[int, ...] = ALL) -> None:
        if lanes == ALL:
            kalman.update(self.errors, self.covariances, *measurement)
            return
        for lane in lanes:
            kalman.update(self.errors[lane : lane + 1], self.covariances[lane : lane + 1], *measurement)

    def innovation(self, measurement: Measurement) -> tuple[float, float]:
        """How far a measurement is from what the selected lane expects, and the sigma of that."""
        row, residual, variance = measurement
        spread = abs(self.covariances[self.selected].dot(row).dot(row))
        return residual - float(self.errors[self.selected].dot(row)), math.sqrt(spread + variance)

    def drift_variance(self, age: float) -> float:
        """What the IMU's noise adds to the error of a speed carried forward by `age` seconds."""
        return self.dynamics.force_noise * age + self.dynamics.rate_noise * GRAVITY**2 * age**3 / 3

    def copy(self, source: int, target: int) -> None:
        self.errors[target], self.covariances[target] = self.errors[source], self.covariances[source]

    def feed_back(self) -> None:
        error = self.errors[self.selected].copy()
        self.errors -= error
        self.strapdown.correct(error.tolist())

    def margins(self) -> Margins:
        """Noise counts with the stated multiple of sigma, and the wheel's tolerance in full on top of it.

        An output's covariance with the scale error, over that error's first variance, is the share of the unknown
        diameter that is still in the output.
        """
        self._outputs[0, :3] = self.strapdown.direction
        self._outputs[1, at.ACCELEROMETER_SCALE] = -self.strapdown.force_x
        covariance = self._outputs.dot(self.covariances[self.selected]).dot(self._outputs.T)
        with_scale = covariance[Margins._fields.index("wheel_scale")]
        return Margins(*map(self._margin, covariance.diagonal().tolist(), with_scale.tolist()))

    def _margin(self, variance: float, with_scale: float) -> float:
        if not variance >= 0:
            return math.nan  # the filter is broken
        share = min(abs(with_scale) / self._scale_prior, math.sqrt(variance))
        return self._sigmas * math.sqrt(abs(variance - share * share)) + SCALE_SIGMAS * share

    def restart_leg(self) -> None:
        """The lanes' disagreement on the closed leg is dropped with it."""
        self.strapdown.state[at.LEG] = 0.0
        self.errors[:, at.LEG] = self.covariances[:, at.LEG, :] = self.covariances[:, :, at.LEG] = 0.0

    def add_tilt_variance(self, variance: float) -> None:
        self.covariances[:, at.UP, at.UP] += variance

    def inflate_covariance(self, speed_error: float) -> None:
        """Make every lane doubt its motion, so that it takes the wheel's word again."""
        for first, sigma in LOST.items():
            for state in range(first, first + (2 if first == at.UP else 3)):
                self.covariances[:, state, state] += sigma**2
        self.covariances[:, at.VELOCITY, at.VELOCITY] += speed_error**2
