"""Faults that show in one sensor's own samples: silent, stuck or dead."""

import math
from collections.abc import Sequence
from operator import attrgetter

from channels.numbers import within
from channels.trust.standstill import JOLT
from models.config import Config
from models.interval import Interval
from models.results import Health
from models.samples import BiaxialSample, ImuSample, Inputs, SpeedSample
from models.units import GRAVITY

FIRST_SAMPLE_S = 3.0  # sensors may start later than the board
SHAKING_SPEED = 2.0  # m/s; above this, no ride is so smooth that every axis repeats itself
IMU_STUCK_S = 0.5  # longer than a gateway repeats a sample while it waits for the next
IMU_STUCK_SAMPLES = 5  # a slow, coarse sensor may repeat itself a few times by chance
REAL_FLICKERS = 10  # turns of direction that show a sensor to have noise
GRAVITY_TIME_S = 0.5  # longer than the slowest bounce of a body on its springs lasts one way
WHEEL_STUCK_SPEED = 0.5  # m/s of inertial speed change, plus a few sigma of the wheel's steps

_OK = Health.OK
_VERTICAL = attrgetter("az")


class SensorMonitor:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._has_imu = config.imu.grade != "none"
        self._imu_due = self._wheel_due = self._time = math.nan
        self._reading: tuple[float, ...] = ()
        self._repeats = self._flickers = 0
        self._changed_time = self._last_change = 0.0
        self._vertical, self._vertical_time = GRAVITY, -math.inf
        self._wheel = self._stuck_wheel = math.nan
        self._gained = 0.0
        self._dead_wheel = self._stuck_imu = False
        unseen = config.vehicle.max_rate * 2 * config.wheel.latency
        self._stuck_beyond = WHEEL_STUCK_SPEED + 6 * config.wheel.noise + unseen

    def check(self, now: float, inputs: Inputs, acceleration: Interval | None) -> Health:
        """`acceleration` is the channel's own from the last cycle, if it had one."""
        config = self._config
        if math.isnan(self._time):
            self._imu_due, self._wheel_due, self._time = now + FIRST_SAMPLE_S, now + FIRST_SAMPLE_S, now
        dt, self._time = now - self._time, now
        imu, wheel = inputs.imu, inputs.wheel
        inertial = inputs.biaxial if config.imu.kind == "biaxial" else imu
        imu_gap = wheel_gap = False  # a board that was held up has had no cycle in which to see the silence
        if inertial:
            imu_gap = inertial[0].t > self._imu_due + config.odometry.cycle
            self._imu_due = inertial[-1].t + config.imu.timeout
            self._watch_imu(inertial)
        if wheel:
            wheel_gap = wheel[0].t > self._wheel_due + config.odometry.cycle
            self._wheel_due = wheel[-1].t + config.wheel.timeout
        if imu:
            self._watch_gravity(imu)
        self._watch_wheel(wheel, acceleration, dt)

        if self._has_imu:
            if now > self._imu_due or imu_gap:
                return Health.IMU_SILENT
            if abs(self._vertical - GRAVITY) > GRAVITY / 2:
                return Health.IMU_IMPLAUSIBLE
            if self._imu_is_stuck(now):
                return Health.IMU_STUCK
        if now > self._wheel_due or wheel_gap:
            return Health.WHEEL_SILENT
        self._dead_wheel = self._dead_wheel and abs(self._wheel) <= JOLT
        return Health.WHEEL_STUCK if self._dead_wheel or self._wheel == self._stuck_wheel else _OK

    def note_movement(self) -> None:
        """The train is known to move. A wheel that is still now is dead until it turns: it must not start a filter."""
        self._dead_wheel = True

    @property
    def evidence(self) -> dict[str, object]:
        """The latest readings and their limits, for the journal."""
        timeouts = {"imu_timeout": self._config.imu.timeout, "wheel_timeout": self._config.wheel.timeout}
        return {"imu": self._reading, "wheel": None if math.isnan(self._wheel) else self._wheel, "thresholds": timeouts}

    def _watch_imu(self, samples: Sequence[ImuSample] | Sequence[BiaxialSample]) -> None:
        reading = samples[-1][1:]
        if reading == self._reading and all(sample[1:] == reading for sample in samples):
            self._repeats += len(samples)
            return
        if self._flickers < REAL_FLICKERS and self._reading:
            change = reading[2] - self._reading[2]
            self._flickers += change * self._last_change < 0
            self._last_change = change
        self._reading, self._repeats, self._changed_time = reading, 0, samples[-1].t
        self._stuck_imu = False

    def _watch_gravity(self, samples: Sequence[ImuSample]) -> None:
        """Every sample counts: one in each cycle would alias a vibration near the cycle's rate."""
        mean, t = sum(map(_VERTICAL, samples)) / len(samples), samples[-1].t
        change = within(mean - self._vertical, 2 * GRAVITY)  # a shock is no loss of gravity
        self._vertical += change * within((t - self._vertical_time) / GRAVITY_TIME_S, 0.2)
        self._vertical_time = t

    def _imu_is_stuck(self, now: float) -> bool:
        """It stays so until it changes. A source that has never shown noise is left to the anomaly check."""
        repeating = self._repeats >= IMU_STUCK_SAMPLES and now - self._changed_time >= IMU_STUCK_S
        self._stuck_imu |= repeating and abs(self._wheel) > SHAKING_SPEED and self._flickers >= REAL_FLICKERS
        return self._stuck_imu

    def _watch_wheel(self, samples: Sequence[SpeedSample], acceleration: Interval | None, dt: float) -> None:
        """Stuck is a turning wheel that repeats itself while the speed changes. At zero it may just be locked."""
        latest, changed = self._wheel, False
        for sample in samples:
            if (speed := sample.speed) != latest:
                latest, changed = speed, True
        if changed:
            self._wheel, self._stuck_wheel, self._gained = latest, math.nan, 0.0
        if not self._has_imu or acceleration is None or self._wheel == 0:
            return
        if samples and abs(self._gained) > self._stuck_beyond:
            self._stuck_wheel = self._wheel
        low, _, high = acceleration
        self._gained += (low if low > 0 else high if high < 0 else 0.0) * dt
