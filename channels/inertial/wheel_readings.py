"""The wheel's samples as signed readings, one for each check, once their latency has run out."""

import math
from collections import deque
from collections.abc import Sequence

from channels.inertial import states as at
from channels.inertial.lanes import Lanes
from channels.inertial.measurements import Reading
from channels.trust.standstill import JOLT
from models.config import Config
from models.interval import Interval, between
from models.samples import SpeedSample

INDEPENDENT_SAMPLE_S = 0.1  # samples closer together than this share their errors
LEAST_NOISE = 0.01  # m/s: a tread is not round enough for less
LEAST_DEAD_BAND = 0.1  # m/s: a tachometer that times its pulses gives up about here
DEAD_BAND_SAMPLES = 50  # readings in the dead band share their error, so this many count as one
ROLLING_ERROR = 0.003  # share of the speed: wander of the rolling radius, and creep under little effort
FASTEST_LOCK = 200.0  # m/s2 at the rim; a speed that falls to zero faster has lost its sensor


class Direction:
    """Of an unsigned wheel. Once the IMU has proved it, it holds until the wheel may have passed through zero."""

    def __init__(self, max_rate: float) -> None:
        self._max_rate = max_rate
        self._last = Reading(0.0, 0.0, 0.0)
        self._proven = 0

    def of(self, reading: Reading, speed: float, margin: float) -> int:
        """1 or -1, or 0 while the inertial `speed` is too near zero to tell."""
        last, self._last = self._last, reading
        sign = 1 if speed > 0 else -1
        if min(last.speed, reading.speed) < JOLT + self._max_rate * (reading.t - last.t):
            self._proven = 0
        if abs(speed) > margin:
            self._proven = self._proven or sign
        other_way_ruled_out = abs(speed) + reading.speed > margin
        return self._proven or (sign if abs(speed) > margin / 2 and other_way_ruled_out else 0)


class WheelReadings:
    def __init__(self, config: Config, lanes: Lanes) -> None:
        self._wheel, self._lanes = config.wheel, lanes
        self._samples: deque[SpeedSample] = deque()
        self._direction = Direction(config.vehicle.max_rate)
        self._turning = SpeedSample(-math.inf, 0.0)  # the last sample that was not zero
        self.vanished = False
        self.latest: Reading | None = None
        self.ambiguous = False  # its sign is a guess
        self.dead_band = 0.0  # by which it may be wrong, because it holds samples from the dead band

    def take(self, samples: Sequence[SpeedSample]) -> None:
        for sample in samples:
            if sample.speed:
                self._turning, self.vanished = sample, False
            elif not self.vanished:
                self.vanished = abs(self._turning.speed) > FASTEST_LOCK * (sample.t - self._turning.t)
        self._samples.extend(samples)

    def next(self) -> Reading | None:
        strapdown, samples = self._lanes.strapdown, []
        while self._samples and self._samples[0].t <= strapdown.time - self._wheel.latency:
            samples.append(self._samples.popleft())
        if not samples:
            return None
        times, speeds = zip(*samples, strict=True)
        count = len(samples)
        t, independent = sum(times) / count, min(count, 1 + (times[-1] - times[0]) / INDEPENDENT_SAMPLE_S)
        noise = max(self._wheel.noise, LEAST_NOISE) ** 2 / independent
        reading = Reading(t, sum(speeds) / count, noise + self._lanes.drift_variance(strapdown.time - t))
        blind = self._wheel.may_be_blind(min(map(abs, speeds)))
        self.dead_band = max(self._wheel.dead_band, LEAST_DEAD_BAND) if blind else 0.0
        if not self._wheel.signed:
            speed = strapdown.speed - strapdown.history.gain_since(t)
            sign = self._direction.of(reading, speed, self._lanes.margins.tracking_speed)
            self.ambiguous = not sign and reading.speed != 0
            reading = reading._replace(speed=math.copysign(reading.speed, sign or speed))
        self.latest = reading
        return reading

    def for_aiding(self, reading: Reading) -> Reading:
        return Reading(reading.t, reading.speed, reading.variance + DEAD_BAND_SAMPLES * self.dead_band**2 / 3)

    def noise(self, reading: Reading, sigmas: float) -> float:
        """A bound on what is random in the reading, or comes of its latency or dead band."""
        _, stray = self._lanes.strapdown.history.around(reading.t, self._wheel.latency)
        return sigmas * math.sqrt(reading.variance) + stray + self.dead_band

    def implied_offset(self, reading: Reading, noise: float) -> Interval:
        """The speed now, less the uncorrected inertial one, if the wheel was rolling at this reading."""
        strapdown, margins, (t, speed, _) = self._lanes.strapdown, self._lanes.margins, reading
        margin = noise + margins.acceleration * (strapdown.time - t)
        margin += (margins.wheel_scale + ROLLING_ERROR) * abs(speed)
        scale = strapdown.state[at.WHEEL_SCALE] + self._lanes.vital_error(at.WHEEL_SCALE)
        rim = speed / (1 + scale) + strapdown.history.gain_since(t) - strapdown.uncorrected_speed
        creep = strapdown.state[at.CREEP] * abs(speed) * strapdown.history.effort_at(t)
        low, high = rim - margin - max(creep, 0.0), rim + margin - min(creep, 0.0)
        if self.ambiguous:
            low, high = low - 2 * max(speed, 0.0), high - 2 * min(speed, 0.0)
        return between(low, rim - creep, high)

    @property
    def turning(self) -> bool:
        return self.latest is not None and abs(self.latest.speed) > JOLT

    @property
    def earliest(self) -> float:
        """The earliest time at which the latest reading may have been taken."""
        return self.latest.t - self._wheel.latency if self.latest else -math.inf
