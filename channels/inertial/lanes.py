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
from models.interval import around
from models.units import GRAVITY

ALL = (0, 1, 2)
VITAL = len(ALL)  # where that bank begins in the stack, after the tracking one
SCALE_SIGMAS = math.sqrt(3)  # a tolerance is a hard bound, taken as uniform
IGNORED = 1e30  # the variance of a measurement that a lane is not to take
SWAY_TIME_S = 0.25  # a quarter of the body's slowest swing, after which its sway is new
NONLINEARITY_S = 100.0  # a linear filter leaves out speed error times angle error, which stays alike for this long
LOST = {at.VELOCITY: 0.5, at.UP: 0.02, at.GYRO_BIAS: 0.002}  # 1 sigma, once the strapdown has gone astray


class Margins(NamedTuple):
    """Half-widths of the selected lanes' bounds: the first four of the tracking one, the rest of the vital one."""

    tracking_speed: float
    acceleration: float
    effort: float
    tracking_scale: float
    speed: float
    vital_acceleration: float
    leg: float
    wheel_scale: float
    speed_noise: float  # the part of `speed` that is random


class Lanes:
    def __init__(self, strapdown: Strapdown, covariance: Array, dynamics: Dynamics, sigmas: float) -> None:
        self.strapdown, self.dynamics, self.sigmas = strapdown, dynamics, sigmas
        self.errors: Array = np.zeros((2 * len(ALL), at.SIZE))
        self.covariances: Array = np.stack([covariance] * 2 * len(ALL))
        self.selected = 0
        self._scale_priors = [math.sqrt(covariance[state, state]) for state in (at.WHEEL_SCALE, at.RADAR_SCALE)]
        self._queue: list[tuple[Array, float, list[float]]] = []  # row, residual, and the variance for each lane
        self._outputs = outputs = np.zeros((2, 4, at.SIZE))  # for each bank, the rows that give its margins
        outputs[:, 1, at.UP] = outputs[0, 2, at.MOUNT_PITCH] = GRAVITY
        outputs[:, 1, at.ACCELEROMETER_BIAS], outputs[0, 2, at.ACCELEROMETER_BIAS] = 1.0, -1.0
        outputs[1, 2, at.LEG] = outputs[:, 3, at.WHEEL_SCALE] = 1.0
        self.margins = self._margins()
        # What the selected vital lane allows the true acceleration to exceed the strapdown's by.
        self.vital_acceleration_error = around(0.0, self.margins.vital_acceleration)

    def measure_noise(self, resting: bool) -> None:
        """Of the samples since the last call. A shock in pitch counts at once, ahead of the next update."""
        self.dynamics.measure_noise(self.strapdown.samples.take_span(), self.strapdown, resting)
        tilt = self.sigmas * GRAVITY * math.sqrt(self.dynamics.noise.variances[4])
        margin = math.hypot(self.margins.vital_acceleration, tilt)
        self.vital_acceleration_error = around(self.vital_acceleration_error.value, margin)

    def predict(self) -> None:
        """Bring the lanes to the strapdown's time, and queue the rail's constraint for all of them."""
        mean, shock = self.strapdown.take_mean(), self.dynamics.noise.shock_across
        transition, noise = self.dynamics.over(mean, self.strapdown)
        self.errors, self.covariances = kalman.predict(self.errors, self.covariances, transition, noise)
        self.strapdown.age(mean.duration)
        speeds, mounts = (self.covariances[:, state, state].tolist() for state in (at.VELOCITY, at.MOUNT_PITCH))
        weight, lasting = SWAY_TIME_S / mean.duration, NONLINEARITY_S / mean.duration
        turning = self.dynamics.rate_noise * mean.duration
        vagueness = [lasting * speed * (mount + turning) for speed, mount in zip(speeds, mounts, strict=True)]
        if shock:  # the mean holds an unknown part of it
            vagueness = [IGNORED] * len(vagueness)
        for row, residual, variance in measurements.rail_constraint(self.strapdown, mean, self.dynamics.model):
            half_way_back = 1.5 * row - 0.5 * row.dot(transition)
            self._queue.append((half_way_back, residual, [weight * variance + each for each in vagueness]))

    def add(self, measurement: Measurement, tracking: Sequence[int] = ALL, vital: Sequence[int] = ALL) -> None:
        """These lanes of each bank take the measurement at the next `update`."""
        row, residual, variance = measurement
        variances = [variance if lane in bank else IGNORED for bank in (tracking, vital) for lane in ALL]
        self._queue.append((row, residual, variances))

    def update(self, learn_wheel_scale: bool = True) -> None:
        errors, covariances, scale = self.errors, self.covariances, at.WHEEL_SCALE
        rows, residuals, variances = map(np.array, zip(*self._queue, strict=True))
        earlier, self._queue = (errors[:, scale].copy(), covariances[:, scale, scale].copy()), []
        kalman.update(errors, covariances, rows, residuals, variances.T)
        if not learn_wheel_scale:
            kalman.restore(errors, covariances, scale, *earlier)

    def innovations(self, measurement: Measurement) -> list[tuple[float, float]]:
        """How far a measurement is from what the selected tracking and vital lanes expect, each with its sigma."""
        row, residual, variance = measurement
        spreads = (self.covariances[self.selected :: VITAL] @ row).dot(row).tolist()
        errors = self.errors[self.selected :: VITAL].dot(row).tolist()
        return [(residual - errors[bank], math.sqrt(abs(spreads[bank]) + variance)) for bank in (0, 1)]

    def vital_error(self, state: int) -> float:
        """What the selected vital lane adds to the strapdown's state."""
        return float(self.errors[VITAL + self.selected, state])

    @property
    def vital_speed_error(self) -> float:
        return float(self.errors[VITAL + self.selected, :3].dot(self.strapdown.direction))

    def is_after_shock(self, t: float) -> bool:
        """A speed from before must not be taken in: the filter would believe that the shock had done no harm."""
        return t > self.strapdown.time - self.dynamics.noise.since_shock_s

    def drift_variance(self, age: float) -> float:
        """What the IMU's noise adds to the error of a speed carried forward by `age` seconds."""
        return self.dynamics.force_noise * age + self.dynamics.rate_noise * GRAVITY**2 * age**3 / 3

    def copy(self, source: int, target: int) -> None:
        """In both banks."""
        self.errors[target::VITAL] = self.errors[source::VITAL]
        self.covariances[target::VITAL] = self.covariances[source::VITAL]

    def reset_tracking(self) -> None:
        """Drop whatever the tracking bank has taken from a loaded wheel."""
        self.errors[:VITAL], self.covariances[:VITAL] = self.errors[VITAL:], self.covariances[VITAL:]

    def select(self, lane: int) -> None:
        """Feed this tracking lane's errors back to the strapdown."""
        self.selected, error = lane, self.errors[lane].copy()
        self.errors -= error
        self.strapdown.correct(error.tolist())
        self.margins = self._margins()
        acceleration_error = -float(self.errors[VITAL + lane].dot(self._outputs[1, 1]))
        self.vital_acceleration_error = around(acceleration_error, self.margins.vital_acceleration)

    def _margins(self) -> Margins:
        """Noise counts with its multiple of sigma, and the wheel's and the radar's tolerances in full on top of it.

        An output's covariance with a scale error, over that error's first sigma, is the share of the unknown scale
        that is still in the output.
        """
        outputs, (wheel_prior, radar_prior), margins, noises = self._outputs, self._scale_priors, [], []
        outputs[:, 0, :3], outputs[:, 1, at.ACCELEROMETER_SCALE] = self.strapdown.direction, -self.strapdown.force_x
        cross = (outputs @ self.covariances[self.selected :: VITAL]).reshape(-1, at.SIZE)
        variances = cross.dot(outputs.reshape(-1, at.SIZE).T).diagonal().tolist()
        wheels, radars = cross[:, at.WHEEL_SCALE].tolist(), cross[:, at.RADAR_SCALE].tolist()
        for variance, with_wheel, with_radar in zip(variances, wheels, radars, strict=True):
            wheel, radar = abs(with_wheel) / wheel_prior, abs(with_radar) / radar_prior
            noise = math.sqrt(max(variance - wheel * wheel - radar * radar, 0.0)) if variance >= 0 else math.nan
            noises.append(self.sigmas * noise)
            margins.append(self.sigmas * noise + SCALE_SIGMAS * (wheel + radar))
        return Margins._make([*margins, noises[Margins._fields.index("speed")]])

    def restart_leg(self) -> None:
        """The lanes' disagreement on the closed leg is dropped with it."""
        self.strapdown.restart_leg()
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
