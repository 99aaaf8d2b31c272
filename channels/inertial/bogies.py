"""The other bogies' speeds. They can slide with this wheel, so they pass its gate and its stagger."""

import statistics
from collections import deque
from collections.abc import Sequence

from channels.inertial import measurements
from channels.inertial.lanes import Lanes
from channels.inertial.measurements import Measurement, Reading
from channels.inertial.references import LEAST_NOISE
from models.config import Config
from models.samples import BogieSample

MOST_SAMPLES = 256  # bounds the memory; only each bogie's latest is used
GATE_SIGMAS = 3.0  # tighter than for the channel's own wheel, since doing without them costs little


class Bogies:
    def __init__(self, config: Config, lanes: Lanes) -> None:
        self._wheel, self._sigmas, self._lanes = config.wheel, config.odometry.sigmas, lanes
        self._samples: deque[BogieSample] = deque(maxlen=MOST_SAMPLES)
        self._departed = False
        self.earliest = 0.0

    def take(self, samples: Sequence[BogieSample]) -> None:
        self._samples.extend(samples)

    def step(self, until: float, wheel_doubted: bool) -> Measurement | None:
        """Their mean up to a time, if it agrees. Once they have departed with the wheel, they share its doubt."""
        lanes, latency, due = self._lanes, self._wheel.latency, []
        self._departed &= wheel_doubted
        while self._samples and self._samples[0].t <= until - latency:
            due.append(self._samples.popleft())
        due = [sample for sample in due if lanes.is_after_shock(sample.t - latency)]
        reading = bogie_mean(due, self._wheel.tolerance, self._sigmas) if due else None
        if reading is None:
            return None
        variance = reading.variance + lanes.drift_variance(lanes.strapdown.time - reading.t)
        measurement = measurements.bogie_speed(lanes.strapdown, reading._replace(variance=variance), latency)
        (residual, sigma), _ = lanes.innovations(measurement)
        self.earliest = reading.t - latency
        self._departed |= abs(residual) > GATE_SIGMAS * sigma
        return None if self._departed else measurement


def bogie_mean(samples: Sequence[BogieSample], tolerance: float, sigmas: float) -> Reading | None:
    """The inverse-variance mean of each bogie's latest speed, without those that stray from the median."""
    latest = {sample.bogie: sample for sample in samples if sample.sigma > 0}.values()
    if not latest:
        return None
    median = statistics.median(sample.speed for sample in latest)
    kept = [each for each in latest if abs(each.speed - median) <= sigmas * each.sigma + 2 * tolerance * abs(median)]
    if not kept:
        return None
    weights = [max(sample.sigma, LEAST_NOISE) ** -2 for sample in kept]
    t = sum(weight * sample.t for weight, sample in zip(weights, kept, strict=True))
    speed = sum(weight * sample.speed for weight, sample in zip(weights, kept, strict=True))
    return Reading(t / sum(weights), speed / sum(weights), 1 / sum(weights))
