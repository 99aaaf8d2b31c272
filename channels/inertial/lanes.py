"""The lanes of an error-state Kalman filter around one strapdown: two banks of three, which rotate together.

The *vital* bank takes the wheel only while no force could make it slip, and gives the bounds. The *tracking* bank
takes it under load too, until slip is seen. So it stays precise: it gives the value, and is what the wheel is compared
with. The strapdown follows its selected lane.
"""

import math
from collections.abc import Sequence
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
TRACKING, VITAL = 0, len(ALL)  # where each bank begins in the stack
SCALE_SIGMAS = math.sqrt(3)  # a tolerance is a hard bound, taken as uniform
NONLINEARITY = 400.0  # a linear filter leaves out speed error times mounting error, which is alike in 400 updates
LOST = {at.VELOCITY: 0.5, at.UP: 0.02, at.GYRO_BIAS: 0.002}  # 1 sigma, once the strapdown has gone astray


class Margins(NamedTuple):
    """Half-widths of a lane's bounds."""

    speed: float
    acceleration: float
    effort: float
    leg: float
    wheel_scale: float
    radar_scale: float


class Lanes:
    def __init__(self, strapdown: Strapdown, covariance: Array, dynamics: Dynamics, sigmas: float) -> None:
        self.strapdown, self.dynamics, self.sigmas = strapdown, dynamics, sigmas
        self.errors: Array = np.zeros((2 * len(ALL), at.SIZE))
        self.covariances: Array = np.stack([covariance] * 2 * len(ALL))
        self.selected = 0
        self._scale_priors = [math.sqrt(covariance[state, state]) for state in (at.WHEEL_SCALE, at.RADAR_SCALE)]
        self._outputs = np.zeros((len(Margins._fields), at.SIZE))
        self._outputs[1, at.UP] = self._outputs[2, at.MOUNT_PITCH] = GRAVITY
        self._outputs[1, at.ACCELEROMETER_BIAS], self._outputs[2, at.ACCELEROMETER_BIAS] = 1.0, -1.0
        self._outputs[3, at.LEG] = self._outputs[4, at.WHEEL_SCALE] = self._outputs[5, at.RADAR_SCALE] = 1.0

    def predict(self, resting: bool) -> None:
        span = self.strapdown.take_span()
        transition, noise = self.dynamics.over(span, self.strapdown, resting)
        self.errors, self.covariances = kalman.predict(self.errors, self.covariances, transition, noise)
        self.strapdown.age(span.duration)

    def keep_to_rails(self) -> None:
        vagueness = self.covariances[:, at.VELOCITY, at.VELOCITY] * self.covariances[:, at.MOUNT_PITCH, at.MOUNT_PITCH]
        for row, residual, variance in measurements.rail_constraint(self.strapdown, self.dynamics.model):
            kalman.update(self.errors, self.covariances, row, residual, variance + NONLINEARITY * vagueness)

    def update(self, measurement: Measurement, tracking: Sequence[int] = ALL, vital: Sequence[int] = ALL) -> None:
        """Let these lanes of each bank take the measurement."""
        row, residual, variance = measurement
        variances = [variance if lane in bank else math.inf for bank in (tracking, vital) for lane in ALL]
        kalman.update(self.errors, self.covariances, row, residual, np.array(variances))

    def innovation(self, measurement: Measurement, bank: int) -> tuple[float, float]:
        """How far a measurement is from what a bank's selected lane expects, and the sigma of that."""
        row, residual, variance = measurement
        spread = abs(self.covariances[bank + self.selected].dot(row).dot(row))
        return residual - float(self.errors[bank + self.selected].dot(row)), math.sqrt(spread + variance)

    def vital_error(self, state: int) -> float:
        """What the selected vital lane adds to the strapdown's state."""
        return float(self.errors[VITAL + self.selected, state])

    @property
    def vital_speed_error(self) -> float:
        return float(self.errors[VITAL + self.selected, :3].dot(self.strapdown.direction))

    def drift_variance(self, age: float) -> float:
        """What the IMU's noise adds to the error of a speed carried forward by `age` seconds."""
        return self.dynamics.force_noise * age + self.dynamics.rate_noise * GRAVITY**2 * age**3 / 3

    def copy(self, source: int, target: int) -> None:
        """In both banks."""
        self.errors[target::VITAL], self.covariances[target::VITAL] = (
            self.errors[source::VITAL],
            self.covariances[source::VITAL],
        )

    def reset_tracking(self) -> None:
        """Drop whatever the tracking bank has taken from a loaded wheel."""
        self.errors[:VITAL], self.covariances[:VITAL] = self.errors[VITAL:], self.covariances[VITAL:]

    def wheel_scales(self) -> tuple[Array, Array]:
        return self.errors[:, at.WHEEL_SCALE].copy(), self.covariances[:, at.WHEEL_SCALE, at.WHEEL_SCALE].copy()

    def restore_wheel_scales(self, earlier: tuple[Array, Array]) -> None:
        kalman.restore(self.errors, self.covariances, at.WHEEL_SCALE, *earlier)

    def feed_back(self) -> None:
        error = self.errors[self.selected].copy()
        self.errors -= error
        self.strapdown.correct(error.tolist())

    def margins(self) -> tuple[Margins, Margins]:
        """Of the selected tracking and vital lanes: noise with its multiple of sigma, and tolerances in full on top.

        An output's covariance with a scale error, over that error's first sigma, is the share of the unknown scale
        that is still in the output.
        """
        outputs = self._outputs
        outputs[0, :3], outputs[1, at.ACCELEROMETER_SCALE] = self.strapdown.direction, -self.strapdown.force_x
        tracking, vital = (outputs @ self.covariances[self.selected :: VITAL] @ outputs.T).tolist()
        return self._margins(tracking), self._margins(vital)

    def _margins(self, covariance: list[list[float]]) -> Margins:
        wheel_prior, radar_prior = self._scale_priors
        margins = []
        for output, row in enumerate(covariance):
            wheel, radar = abs(row[-2]) / wheel_prior, abs(row[-1]) / radar_prior
            noise = math.sqrt(max(row[output] - wheel * wheel - radar * radar, 0.0)) if row[output] >= 0 else math.nan
            margins.append(self.sigmas * noise + SCALE_SIGMAS * (wheel + radar))
        return Margins(*margins)

    def restart_leg(self) -> None:
        """The lanes' disagreement on the closed leg is dropped with it."""
        self.strapdown.state[at.LEG] = 0.0
        self.errors[:, at.LEG] = self.covariances[:, at.LEG, :] = self.covariances[:, :, at.LEG] = 0.0

    def allow_for_slip(self, sigma: float) -> None:
        """The first speed came from a wheel that may have been slipping."""
        direction = np.array(self.strapdown.direction)
        self.covariances[VITAL:, :3, :3] += np.outer(direction, direction) * sigma**2

    def inflate_covariance(self, speed_error: float) -> None:
        """Make every lane doubt its motion, so that it takes a measurement that contradicts it."""
        for first, sigma in LOST.items():
            for state in range(first, first + (2 if first == at.UP else 3)):
                self.covariances[:, state, state] += sigma**2
        self.covariances[:, at.VELOCITY, at.VELOCITY] += speed_error**2
