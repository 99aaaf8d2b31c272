"""Compares the wheel with the selected lane, and passes on only what has stood the comparison.

A reading is compared once its latency has run out. It aids the filter a little later still, and only if the gate
stayed open and its neighbours were sound, so that the first moments of a slide do not get in.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence

from channels.effort_gate import EffortGate
from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.lanes import Lanes, Margins
from channels.inertial.measurements import Reading
from channels.standstill import JOLT
from models.config import Config
from models.events import EventLog
from models.interval import Interval, between
from models.results import Grip
from models.samples import SpeedSample

LOOK_AHEAD_S = 1.0
INDEPENDENT_SAMPLE_S = 0.1  # samples closer together than this share their errors
LEAST_NOISE = 0.01  # m/s
ROLLING_ERROR = 0.003  # share of the speed: wander of the rolling radius, and creep under little effort
CLEAR_SIGMAS = 3.0
CLEAR_QUIET_S = 1.0  # how long the wheel must agree to end an anomaly
CLEAR_UNDER_EFFORT_S = 6.0
SLIP_SHOWN_S = 1.0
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
        if abs(speed) > margin:
            self._proven = sign
        elif min(last.speed, reading.speed) < JOLT + self._max_rate * (reading.t - last.t):
            self._proven = 0
        other_way_ruled_out = abs(speed) + reading.speed > margin
        return self._proven or (sign if abs(speed) > margin / 2 and other_way_ruled_out else 0)


class WheelCheck:
    def __init__(self, config: Config, lanes: Lanes, gate: EffortGate, events: EventLog) -> None:
        self._wheel, self._sigmas = config.wheel, config.odometry.sigmas
        self._lanes, self._gate, self._events = lanes, gate, events
        self._samples: deque[SpeedSample] = deque()
        self._direction = Direction(config.vehicle.max_rate)
        self._passed: deque[Reading] = deque()
        self._turning = SpeedSample(-math.inf, 0.0)  # the last sample that was not zero
        self._vanished = False
        self._outliers = 0
        self._outlier_time = self._unsettled_time = -math.inf
        self._worst = 0.0
        self.latest: Reading | None = None
        self.residual = 0.0  # wheel minus inertial speed
        self.threshold = math.inf
        self.anomaly = False
        self.conflict_since: float | None = None  # start of an anomaly that the effort does not explain

    def take(self, samples: Sequence[SpeedSample]) -> None:
        for sample in samples:
            if sample.speed:
                self._turning, self._vanished = sample, False
            elif not self._vanished:
                self._vanished = abs(self._turning.speed) > FASTEST_LOCK * (sample.t - self._turning.t)
        self._samples.extend(samples)

    def compare(self, speed_margin: float, resting: bool) -> None:
        strapdown = self._lanes.strapdown
        reading = self._next_reading()
        if reading is None:
            return
        ambiguous = False
        if not self._wheel.signed:
            speed = strapdown.speed - strapdown.history.gain_since(reading.t)
            sign = self._direction.of(reading, speed, speed_margin)
            ambiguous = not sign and reading.speed != 0
            reading = reading._replace(speed=math.copysign(reading.speed, sign or speed))
        self.latest = None if ambiguous else reading
        if resting:
            self.end_anomaly()
            return
        measurement = measurements.wheel_speed(strapdown, reading, self._wheel.latency)
        self.residual, sigma = self._lanes.innovation(measurement)
        self.threshold = self._sigmas * sigma
        if abs(self.residual) > self.threshold:
            self._note_outlier(reading)
        else:
            self._note_agreement(reading, sigma)
            if not ambiguous:
                self._passed.append(reading)

    def sound_readings(self, ignore_gate: bool) -> Iterator[Reading]:
        """The readings that are now fit to aid the filter."""
        latency, now = self._wheel.latency, self._lanes.strapdown.time
        while self._passed and self._passed[0].t + latency + (0 if ignore_gate else LOOK_AHEAD_S) <= now:
            reading = self._passed.popleft()
            earliest = reading.t - latency
            if self._unsettled_time < earliest and (ignore_gate or self._gate.is_open(earliest)):
                yield reading

    def end_anomaly(self) -> None:
        """End an anomaly because the wheel is known to be right."""
        if self.anomaly:
            self._events.add("anomaly_ended", worst=self._worst)
        self.anomaly, self.conflict_since, self._outliers, self.residual = False, None, 0, 0.0

    def implied_speed(self, margins: Margins, sigmas: float) -> Interval | None:
        """The speed now, if the wheel was rolling at its latest reading."""
        if self.latest is None:
            return None
        strapdown, (t, speed, variance) = self._lanes.strapdown, self.latest
        _, stray = strapdown.history.around(t, self._wheel.latency)
        margin = sigmas * math.sqrt(variance) + stray + margins.acceleration * (strapdown.time - t)
        margin += (margins.wheel_scale + ROLLING_ERROR) * abs(speed)
        rim = speed / (1 + strapdown.state[at.WHEEL_SCALE]) + strapdown.history.gain_since(t)
        creep = strapdown.state[at.CREEP] * abs(speed) * strapdown.history.effort_at(t)
        return between(rim - margin - max(creep, 0.0), rim - creep, rim + margin - min(creep, 0.0))

    @property
    def turning(self) -> bool:
        return self.latest is not None and abs(self.latest.speed) > JOLT

    @property
    def agrees(self) -> bool:
        return not (self.anomaly or self._outliers)

    @property
    def earliest(self) -> float:
        """The earliest time at which the latest reading may have been taken."""
        return self.latest.t - self._wheel.latency if self.latest else -math.inf

    @property
    def slipping(self) -> bool:
        shown = self._outlier_time > self.earliest - SLIP_SHOWN_S
        return self.anomaly and shown and self.conflict_since is None

    @property
    def grip(self) -> Grip:
        if not self.agrees:
            seized = not self.turning and self._gate.is_open(self.earliest)
            unexplained = self.conflict_since is not None or self._vanished or seized
            return Grip.APART if unexplained and abs(self.residual) > 2 * self.threshold else Grip.UNKNOWN
        if not self._gate.is_open(self.earliest):
            return Grip.WORKING
        return Grip.ROLLING if self._gate.is_quiet(self.earliest) else Grip.HOLDING

    def _next_reading(self) -> Reading | None:
        due = self._lanes.strapdown.time - self._wheel.latency
        samples = []
        while self._samples and self._samples[0].t <= due:
            samples.append(self._samples.popleft())
        if not samples:
            return None
        times, speeds = zip(*samples, strict=True)
        count = len(samples)
        t, independent = sum(times) / count, min(count, 1 + (times[-1] - times[0]) / INDEPENDENT_SAMPLE_S)
        noise = max(self._wheel.noise, LEAST_NOISE) ** 2 / independent
        return Reading(t, sum(speeds) / count, noise + self._lanes.drift_variance(self._lanes.strapdown.time - t))

    def _note_outlier(self, reading: Reading) -> None:
        """One outlier may be a bump; two in a row are an anomaly."""
        self._outliers += 1
        self._outlier_time = self._unsettled_time = reading.t
        if not self.anomaly and self._outliers >= 2:
            self.anomaly, self._worst = True, 0.0
            self._events.add("anomaly", residual=self.residual, threshold=self.threshold, effort=self._gate.effort)
        if self.anomaly:
            self._worst = max(self._worst, abs(self.residual))
            if self._gate.explains(self.residual, reading.t - self._wheel.latency):
                self.conflict_since = None
            elif self.conflict_since is None:
                self.conflict_since = reading.t

    def _note_agreement(self, reading: Reading, sigma: float) -> None:
        """Under effort it is not enough that the growing bounds have caught up with the wheel: it must come back."""
        self._outliers = 0
        if not self.anomaly:
            return
        quiet = self._gate.is_quiet(reading.t - self._wheel.latency)
        came_back = quiet or self.conflict_since is not None or abs(self.residual) < self._worst / 2
        if abs(self.residual) > CLEAR_SIGMAS * sigma or not came_back:
            self._unsettled_time = reading.t
        elif reading.t - self._unsettled_time >= (CLEAR_QUIET_S if quiet else CLEAR_UNDER_EFFORT_S) - 1e-6:
            self.end_anomaly()
