"""Speeds over ground that need no adhesion: Doppler radar and GNSS. Each reading is checked before it is used."""

import math
from collections import deque
from collections.abc import Sequence

from channels.inertial import measurements
from channels.inertial.lanes import Lanes
from channels.inertial.measurements import Measurement, Reading
from models.config.sensors import Gnss, Radar
from models.events import EventLog
from models.interval import Interval
from models.samples import SpeedSample

SLOWEST_FIX = 1.0  # m/s; under this a receiver's speed is biased, and zero is what it says without a fix
OUTAGE_S = 3.0  # three fixes of the slowest receivers
READINGS_TO_TRUST = 3  # two in a row may share one reflection
LEAST_NOISE = 0.02  # m/s; the body's own sway gives this much
RECEIVER_DRIFT = 0.1  # m/s2 by which the error of sound readings may change


class SpeedReference:
    name = ""
    gate_sigmas = 0.0
    independent_s = 0.0  # samples closer together than this share their errors

    def __init__(self, settings: Gnss | Radar, lanes: Lanes, events: EventLog) -> None:
        self._latency, self._variance = settings.latency, max(settings.noise, LEAST_NOISE) ** 2
        self._lanes, self._events = lanes, events
        self._samples: deque[SpeedSample] = deque()
        self._last_speed = math.nan
        self._last_time = self._passed_time = self._heard_time = -math.inf
        self._passes = self._rejections = 0
        self._refused = 0.0  # the residual of the last rejection that lasted
        self._sound = False
        self.residual = self.threshold = 0.0  # of the latest reading, against the selected vital lane
        self.trusted = bool(settings.trusted)

    def take(self, samples: Sequence[SpeedSample]) -> None:
        for sample in samples:
            if sample.speed != self._last_speed and self._is_usable(sample.speed):  # a lost signal repeats itself
                self._samples.append(sample)
            self._heard_time, self._last_speed = sample

    @property
    def active(self) -> bool:
        return self._sound or bool(self._samples)

    @property
    def sound(self) -> bool:
        """Whether its latest reading is fresh, and has passed."""
        return self._sound and self._passes >= READINGS_TO_TRUST

    @property
    def in_use(self) -> bool:
        return self.trusted and self.sound

    @property
    def disputes(self) -> bool:
        """Whether it goes on contradicting the filter."""
        return bool(self._refused) and self._last_time > self._lanes.strapdown.time - OUTAGE_S

    def step(self, wheel: Interval | None) -> Measurement | None:
        """The next reading, if it passes. `wheel` holds the speeds that a trusted wheel allows."""
        strapdown, samples = self._lanes.strapdown, []
        while self._samples and self._samples[0].t <= strapdown.time - self._latency:
            samples.append(self._samples.popleft())
        samples = [sample for sample in samples if self._lanes.is_after_shock(sample.t - self._latency)]
        measurement = self._checked(samples, wheel) if samples and self._has_direction() else None
        if measurement:
            self._passed_time = strapdown.time
        if self._sound != (strapdown.time - self._passed_time < OUTAGE_S):
            self._sound = not self._sound
            cause = None if self._sound else self._cause()
            self._events.add(self.name, in_use=self._sound, trusted=self.trusted, cause=cause, residual=self.residual)
        return measurement

    def _is_usable(self, speed: float) -> bool:
        return True

    def _has_direction(self) -> bool:
        return True

    def _mean(self, samples: Sequence[SpeedSample]) -> tuple[float, float]:
        return measurements.mean_speed(self._lanes.strapdown, samples)

    def _measurement(self, reading: Reading) -> Measurement:
        raise NotImplementedError

    def _cause(self) -> str:
        strapdown = self._lanes.strapdown
        if abs(strapdown.speed) < SLOWEST_FIX + self._lanes.margins.tracking_speed:
            return "too slow"
        return "fixes rejected" if self._heard_time > strapdown.time - OUTAGE_S / 2 else "no fixes"

    def _checked(self, samples: Sequence[SpeedSample], wheel: Interval | None) -> Measurement | None:
        """After an outage or an outlier, a few readings in a row must agree with the filter, wheel and each other."""
        lanes, count = self._lanes, len(samples)
        t, speed = self._mean(samples)
        interval, self._last_time = t - self._last_time, t
        independent = min(count, interval / self.independent_s)
        variance = self._variance / max(independent, 1.0) + lanes.drift_variance(lanes.strapdown.time - t)
        measurement = self._measurement(Reading(t, speed, variance))
        _, (residual, sigma) = lanes.innovations(measurement)
        noise = math.sqrt(measurement.variance)
        jumped = abs(residual - self.residual) > self.gate_sigmas * math.sqrt(2) * noise + RECEIVER_DRIFT * interval
        if interval > OUTAGE_S or (jumped and not self.sound):
            self._passes = 0
        self.residual, self.threshold = residual, self.gate_sigmas * sigma
        implied = lanes.strapdown.speed + lanes.vital_speed_error + residual
        allowed = wheel is None or wheel.widened(2 * noise).contains(implied)
        if not self._judge(allowed and abs(residual) <= self.threshold, wheel):
            return None
        return measurement._replace(variance=measurement.variance / min(independent, 1.0))

    def _judge(self, agrees: bool, wheel: Interval | None) -> bool:
        """One that was refused must come back, or be borne out by a rolling wheel: wider bounds do not clear it."""
        borne_out = wheel is not None and wheel.half_width < math.inf
        if agrees and (not self._refused or borne_out or abs(self.residual) < self._refused / 2):
            self._passes, self._rejections = self._passes + 1, 0
        else:
            self._passes, self._rejections = 0, self._rejections + 1
        if self._rejections >= READINGS_TO_TRUST and not agrees:
            self._refused = abs(self.residual)
        if self._passes >= READINGS_TO_TRUST:
            self._refused = 0.0
        return self._passes >= READINGS_TO_TRUST


class GnssReference(SpeedReference):
    name = "gnss"
    gate_sigmas = 3.0  # reflections give its errors long tails
    independent_s = 0.5

    def _is_usable(self, speed: float) -> bool:
        return speed >= SLOWEST_FIX

    def _has_direction(self) -> bool:
        return abs(self._lanes.strapdown.speed) > self._lanes.margins.tracking_speed

    def _mean(self, samples: Sequence[SpeedSample]) -> tuple[float, float]:
        strapdown = self._lanes.strapdown
        signed = [SpeedSample(t, math.copysign(speed, strapdown.speed)) for t, speed in samples]
        t, speed = measurements.mean_speed(strapdown, signed)
        return t, abs(speed)

    def _measurement(self, reading: Reading) -> Measurement:
        return measurements.gnss_speed(self._lanes.strapdown, reading, self._latency)


class RadarReference(SpeedReference):
    name = "radar"
    gate_sigmas = 4.0
    independent_s = 0.1

    def _measurement(self, reading: Reading) -> Measurement:
        return measurements.radar_speed(self._lanes.strapdown, reading, self._latency)
