"""The noise that the IMU really has, where that is more than its grade says. Densities are squared."""

import math
from collections.abc import Sequence

from channels.inertial.averaging import Span
from channels.inertial.grades import ErrorModel
from models.events import EventLog

MEMORY_S = 5.0  # the ride changes with the speed and the track about this fast
SHOCK = 10.0  # a span this many times rougher than usual holds a shock, which counts at once and is then forgotten
DENSE_S = 0.025  # between samples this close a body's own motion hardly changes, so their scatter is noise
UNSEEN_JERK = 1.0  # m/s3, in a gap between samples
UNSEEN_TURN = 0.01  # rad/s, likewise
RESIDUAL_MEMORY_S = 20.0  # several turns of the stagger
USUAL_RESIDUAL = 2.0  # squared sigmas: twice the expected mean, so that chance does not reach it
WORST_FACTOR = 400.0  # twenty times the noise: from the best grade to the worst
USELESS_GYRO = 0.005  # rad/s per root Hz; within a minute the errors are then too large for a linear filter
WARN_FACTOR = 3.0  # more than units of one grade differ by


class ImuNoise:
    def __init__(self, model: ErrorModel, events: EventLog) -> None:
        self._model, self._events = model, events
        self._scatter = [0.0] * 6  # by axis, from one sample to the next
        self._jolts = [0.0] * 2  # along the track and in pitch, as a vibration gives them
        self._unevenness = [0.0] * 3  # by gyro, from one span to the next
        self._rates: list[tuple[float, float, float]] = []
        self._age_s = self._residual = self._residual_time = 0.0
        self._warned = False
        self.factor = 1.0  # on all the grade's random errors, because the filter drifts faster than they allow
        self.forces, self.rates = [0.0] * 3, [0.0] * 3
        self.variances = [0.0] * 6  # of speed and angle by axis, gathered since the filter's last update
        self.since_shock_s = math.inf  # along the track
        self.is_useless = False
        self.shock_across = False  # since the filter's last update

    @property
    def worse_than_grade(self) -> bool:
        return self.factor > WARN_FACTOR

    def measure(self, span: Span, speed: float, resting: bool) -> None:
        model, dt = self._model, span.duration
        sparse = max(span.sample_period / model.sample_period_s, 1.0) if model.sample_period_s else 1.0
        force = (model.accelerometer_noise + model.accelerometer_noise_per_speed * speed) ** 2 * sparse * self.factor
        rate = (model.gyro_noise + model.gyro_noise_per_speed * speed) ** 2 * sparse * self.factor
        self._age_s += dt
        weight = dt / min(self._age_s, MEMORY_S)
        shocks = _follow(self._scatter, span.scatter, [force] * 3 + [rate] * 3, dt, weight)
        along, pitch = _follow(self._jolts, span.jolts, [force, rate], dt, weight)
        self._follow_unevenness(span, weight)
        # Vibration scatters the samples and leaves the spans' means alone; real turns do the opposite. Noise does both.
        gyros = [min(fast, 2 * slow) for fast, slow in zip(self._scatter[3:], self._unevenness, strict=True)]
        forces = [max(pair) for pair in zip(self._scatter[:3], shocks[:3], strict=True)]
        if span.sample_period > DENSE_S and not resting:
            forces, gyros, shocks, pitch = [each / 2 for each in forces], [0.0] * 3, [0.0] * 6, 0.0
            self._scatter[3:] = gyros
        forces[0], shocks[4] = max(forces[0], along), max(shocks[4], pitch)
        self.since_shock_s = 0.0 if along or shocks[0] or shocks[4] else self.since_shock_s + dt
        self.shock_across |= bool(shocks[1] or shocks[2])
        unseen_force, unseen_rate = (UNSEEN_JERK * span.guessed_s**2 / 4) ** 2, (UNSEEN_TURN * span.guessed_s) ** 2
        self.forces = [max(force, own) + unseen_force / dt for own in forces]
        self.rates = [max(rate, own, shock) + unseen_rate / dt for own, shock in zip(gyros, shocks[3:], strict=True)]
        self.variances = [sum_ + own * dt for sum_, own in zip(self.variances, self.forces + self.rates, strict=True)]
        self.is_useless = gyros[1] > max(USELESS_GYRO, 2 * model.gyro_noise) ** 2
        self._warn(self.factor * max(gyros[1] / rate, 1.0))

    def take_variances(self) -> list[float]:
        variances, self.variances, self.shock_across = self.variances, [0.0] * 6, False
        return variances

    def note_residual(self, t: float, sigmas: float) -> None:
        """Of a wheel that cannot be slipping. Large ones show errors that the samples' scatter does not."""
        weight, self._residual_time = min(abs(t - self._residual_time), 1.0) / RESIDUAL_MEMORY_S, t
        self._residual += (min(sigmas**2, 25.0) - self._residual) * weight
        self._scale(math.exp((self._residual - USUAL_RESIDUAL) * weight))

    def note_divergence(self) -> None:
        """The filter has proved to be outside its bounds."""
        self._scale(SHOCK)

    def _scale(self, change: float) -> None:
        self.factor = min(max(self.factor * change, 1.0), WORST_FACTOR)

    def _follow_unevenness(self, span: Span, weight: float) -> None:
        self._rates = [*self._rates[-2:], span.rate]
        if len(self._rates) == 3:
            for axis, (first, middle, last) in enumerate(zip(*self._rates, strict=True)):
                density = (first - 2 * middle + last) ** 2 * span.duration / 6
                self._unevenness[axis] += (density - self._unevenness[axis]) * weight

    def _warn(self, excess: float) -> None:
        if excess > WARN_FACTOR and not self._warned:
            self._warned = True
            self._events.add("imu_worse_than_grade", times=math.sqrt(excess), threshold=math.sqrt(WARN_FACTOR))
        self._warned &= excess > 1.0


def _follow(
    usual: list[float], variances: Sequence[float], graded: list[float], dt: float, weight: float
) -> list[float]:
    """Moves the `usual` densities towards a span's. Returns that of each axis which has had a shock, and else 0."""
    shocks = []
    for axis, variance in enumerate(variances):
        density, limit = variance / dt, SHOCK * max(usual[axis], graded[axis])
        usual[axis] += (min(density, limit) - usual[axis]) * weight
        shocks.append(density if density > limit else 0.0)
    return shocks
