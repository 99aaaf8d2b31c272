"""Speeds that do not come from this channel's wheel: GNSS, and the other bogies."""

import math
import statistics
from collections import deque
from collections.abc import Sequence

from channels.inertial import measurements
from channels.inertial.lanes import Lanes
from channels.inertial.measurements import Measurement, Reading
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.samples import BogieSample, SpeedSample

GATE_SIGMAS = 3.0
SLOWEST_FIX = 1.0  # m/s; under this a receiver's speed is biased, and zero is what it says without a fix
INDEPENDENT_FIX_S = 0.5
OUTAGE_S = 3.0
FIXES_TO_TRUST = 3
LEAST_NOISE = 0.02  # m/s


class GnssCheck:
    """All three channels share the receiver, so the vote cannot catch it out. Each fix must pass here."""

    def __init__(self, config: Config, lanes: Lanes, events: EventLog) -> None:
        self._latency, self._variance = config.gnss.latency, max(config.gnss.noise, LEAST_NOISE) ** 2
        self._lanes, self._events = lanes, events
        self._samples: deque[SpeedSample] = deque()
        self._last_speed = math.nan
        self._last_time = -math.inf
        self._last_residual = 0.0
        self._run = 0
        self._used_time = self._heard_time = -math.inf
        self.in_use = False

    def take(self, samples: Sequence[SpeedSample]) -> None:
        for sample in samples:
            # A receiver that has lost the sky repeats itself.
            if sample.speed >= SLOWEST_FIX and sample.speed != self._last_speed:
                self._samples.append(sample)
            self._heard_time, self._last_speed = sample

    @property
    def on_trial(self) -> bool:
        return self._run < FIXES_TO_TRUST

    @property
    def waiting(self) -> bool:
        return bool(self._samples)

    def measurement(self, speed_margin: float, wheel: Interval | None) -> Measurement | None:
        """`wheel` holds the speeds that the wheel allows, if it has a say."""
        strapdown, sample = self._lanes.strapdown, None
        while self._samples and self._samples[0].t <= strapdown.time - self._latency:
            sample = self._samples.popleft()
        direction_known = abs(strapdown.speed) > speed_margin
        measurement = self._checked(sample, wheel) if sample and direction_known else None
        if measurement:
            self._used_time = strapdown.time
        if self.in_use != (strapdown.time - self._used_time < OUTAGE_S):
            self.in_use = not self.in_use
            cause = None if self.in_use else self._cause(speed_margin)
            self._events.add("gnss", in_use=self.in_use, cause=cause, last_residual=self._last_residual)
        return measurement

    def _cause(self, speed_margin: float) -> str:
        strapdown = self._lanes.strapdown
        if abs(strapdown.speed) < SLOWEST_FIX + speed_margin:
            return "too slow"
        return "fixes rejected" if self._heard_time > strapdown.time - OUTAGE_S / 2 else "no fixes"

    def _checked(self, sample: SpeedSample, wheel: Interval | None) -> Measurement | None:
        """After an outage or an outlier, a few fixes in a row must agree with the filter, the wheel and each other."""
        strapdown, interval = self._lanes.strapdown, sample.t - self._last_time
        variance = self._variance + self._lanes.drift_variance(strapdown.time - sample.t)
        measurement = measurements.gnss_speed(strapdown, Reading(sample.t, sample.speed, variance), self._latency)
        residual, sigma = self._lanes.innovation(measurement)
        jump = abs(residual - self._last_residual)
        if interval > OUTAGE_S or jump > GATE_SIGMAS * math.sqrt(2 * measurement.variance) + 0.1 * interval:
            self._run = 0
        agrees = abs(residual) <= GATE_SIGMAS * sigma
        if wheel:
            agrees &= wheel.widened(math.sqrt(measurement.variance)).contains(strapdown.speed + residual)
        self._run = self._run + 1 if agrees else 0
        self._last_time, self._last_residual = sample.t, residual
        if self._run < FIXES_TO_TRUST:
            return None
        return measurement._replace(variance=measurement.variance * max(INDEPENDENT_FIX_S / interval, 1.0))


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
