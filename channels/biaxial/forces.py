"""From the four axes to the force along the track, with the parity check that their redundancy allows."""

import math
from collections.abc import Sequence

from channels.inertial.grades import error_model
from channels.self_test.thresholds import thresholds
from channels.surveyed_line import STEEPEST_ROLL
from models.biaxial import BiaxialUnit, curve_angle, resolve
from models.config import Config
from models.interval import ZERO, Interval, around
from models.samples import BiaxialSample
from models.units import GRAVITY

JERK = 4.0  # m/s3, for a force that has not been sampled
LONGEST_PERIOD_S = 0.12  # a force that is held for longer is a guess
SQUAT = 0.05  # share of the acceleration: the body pitches under effort, and lets gravity in
SMOOTHING_S, PARITY_S, NOISE_S = 0.15, 0.5, 2.0


class Forces:
    def __init__(self, config: Config) -> None:
        self._unit = unit = BiaxialUnit(config.biaxial.angles)
        self._model = model = error_model(config.imu)
        self._sigmas = sigmas = config.odometry.sigmas
        self._offset = config.biaxial.offset
        self._reach = abs(self._offset) + abs(config.imu.lever_arm[0])
        self.gain = math.hypot(*unit.solver[0])  # of one axis's error into x
        self._leverage = float(abs(unit.solver[0] / unit.parity).max())  # error in x per parity, for the worst axis
        self._scale_error = sigmas * model.scale * float(abs(unit.solver[0] * unit.axes[:, 0]).sum())
        self._yaw = sigmas * math.hypot(model.mounting, model.scale)
        self.parity_limit = thresholds(config, tilted=False).fail
        self.time = -math.inf  # of the latest sample
        self._began = math.inf
        self._force = (0.0, 0.0, GRAVITY)
        self._accepted_parity = self._accepted_lateral = self._scatter = 0.0
        self.along = ZERO  # still with gravity, offset and noise in it
        self.smooth_along = self.lateral = self.curve = self.parity = self.noise_density = 0.0
        self._vertical = GRAVITY

    def step(self, now: float, samples: Sequence[BiaxialSample], curvature: Interval, speed: float) -> None:
        """Call from the first sample on. `speed` is the greatest that the train may have."""
        span, previous = 0.0, self._force[0]
        if samples:
            _, *readings = (sum(axis) / len(samples) for axis in zip(*samples, strict=True))
            span, self.time, self._began = samples[-1].t - self.time, samples[-1].t, min(self._began, samples[-1].t)
            self._force = self._unit.solve(readings)
            self.parity += (self._unit.imbalance(readings) - self.parity) * self._weight(span, PARITY_S)
            self._vertical += (self._force[2] - self._vertical) * self._weight(span, PARITY_S)
            self._measure_noise(self._force[0] - previous, span, span / len(samples), speed)
        self.curve = curve_angle(self._offset, curvature.value)
        along, lateral = resolve(self._force, self.curve)
        if samples:
            self.smooth_along += (along - self.smooth_along) * self._weight(span, SMOOTHING_S)
            self.lateral += (lateral - self.lateral) * self._weight(span, PARITY_S)
        unseen = JERK * max(now - self.time - LONGEST_PERIOD_S, 0.0)
        self.along = around(along, self._lateral_leak(curvature, speed) + self.drift + unseen)

    @property
    def plausible(self) -> bool:
        """A unit that reads nothing at all has perfect parity, but feels no gravity."""
        balanced = abs(self.parity) <= self.parity_limit + self._parity_noise
        return balanced and abs(self._vertical - GRAVITY) <= GRAVITY / 2

    @property
    def drift(self) -> float:
        """How far x can be off, if the change of parity is one axis's doing."""
        return self._leverage * max(abs(self.parity - self._accepted_parity) - self._parity_noise, 0.0)

    def accept_drift(self) -> float:
        """LeverControl the drift over to the unit's offset, which can be measured anew."""
        if drift := self.drift:
            self._accepted_parity += math.copysign(drift / self._leverage, self.parity - self._accepted_parity)
        return drift

    def accept_lateral(self) -> float:
        """LeverControl over what the present lateral force may leak into x: most of it is the unit's own tilt."""
        self._accepted_lateral = self.lateral
        return self._yaw * abs(self.lateral)

    def proportional_error(self, acceleration: float) -> float:
        return (SQUAT + self._scale_error + self._yaw**2) * abs(acceleration)

    def lag(self, now: float) -> float:
        """How far the smoothed force may be behind the true one."""
        return min(abs(self.along.value - self.smooth_along), JERK * SMOOTHING_S) + JERK * max(now - self.time, 0.0)

    def noise(self, averaged_s: float) -> float:
        """The bound on the noise in x after smoothing with this time constant."""
        return self._sigmas * math.sqrt(self.noise_density / (2 * averaged_s))

    def recalibrate(self, change: Sequence[float]) -> float:
        """Take this much more off each axis. Returns how much that takes off x."""
        (x, y, _), imbalance = self._unit.solve(change), self._unit.imbalance(change)
        self._force = (self._force[0] - x, *self._force[1:])
        self.smooth_along -= x
        self.lateral += y
        self.parity -= imbalance
        self._accepted_parity -= imbalance
        self._accepted_lateral += y
        return x

    @property
    def _parity_noise(self) -> float:
        return self.noise(min(PARITY_S, (self.time - self._began) / 2 + 0.005)) / self.gain

    def _weight(self, span: float, memory_s: float) -> float:
        """A plain mean at first, so that a smoothed value does not start from a made-up one."""
        return min(span / min(memory_s, self.time - self._began + span), 1.0) if span < math.inf else 1.0

    def _measure_noise(self, change: float, span: float, period: float, speed: float) -> None:
        """The grade's noise, or the samples' own scatter on a rougher ride. Densities are squared."""
        model, sparse = self._model, 1.0
        if span < math.inf:
            self._scatter += (change**2 * span / 2 - self._scatter) * self._weight(span, NOISE_S)
            sparse = max(period / (model.sample_period_s or period), 1.0)
        # Shaking is a force like any other, so the geometry does not average it down.
        graded = max(self.gain, 1.0) * (model.accelerometer_noise + model.accelerometer_noise_per_speed * speed)
        self.noise_density = max(graded**2 * sparse, self._scatter)

    def _lateral_leak(self, curvature: Interval, speed: float) -> float:
        """What a curve can put into x: by the unit's yaw, and by its place ahead of the car's centre."""
        centripetal = min(speed**2 * curvature.magnitude, abs(self.lateral) + GRAVITY * STEEPEST_ROLL)
        return self._yaw * abs(self.lateral - self._accepted_lateral) + self._reach * curvature.magnitude * centripetal
