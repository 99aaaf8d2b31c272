"""The wheel's samples as signed speeds, and how their changes compare with the force."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from channels.biaxial.forces import JERK
from channels.biaxial.step import Step
from channels.trust.standstill import JOLT
from channels.trust.wheel_limits import most_slip
from models.calibration import WheelCalibration
from models.config import Config
from models.interval import ZERO, Interval, around
from models.samples import SpeedSample

WINDOW_S = 1.0  # long enough for a slide to show over the tachometer's noise
LEAST_NOISE = 0.01  # m/s: a tread is not round enough for less
BRISK = 0.5  # m/s; a steady wheel faster than this cannot have changed direction
CREEP_SHARE = 0.01  # of the speed: how much creep can change with the effort, with no loss of adhesion


class _Reading(NamedTuple):
    """A reading as the tachometer gave it, and the integrals of the steps up to it."""

    t: float = 0.0
    speed: float = 0.0
    margin: float = 0.0
    gain: Interval = ZERO
    variance: float = 0.0
    impulse: float = 0.0


class Rim:
    def __init__(self, config: Config, wheel: WheelCalibration) -> None:
        self._settings, self._calibration, self._max_rate = config.wheel, wheel, config.vehicle.max_rate
        self._sigmas = config.odometry.sigmas
        self._noise = self._sigmas * max(config.wheel.noise, LEAST_NOISE)
        self._latest = _Reading()
        self._window: deque[_Reading] = deque()
        self._direction = 1 if config.wheel.signed else 0  # what a reading is multiplied by; 0 while that is unknown
        self._likely_sign = 1.0
        self.slope_reading: float | None = None  # the force less the wheel's acceleration, over the latest window

    @property
    def speed(self) -> float:
        return self._latest.speed

    @property
    def turning(self) -> bool:
        return abs(self.speed) > JOLT

    @property
    def creep(self) -> Interval:
        """The speed under a declared standstill, which only the wheel can show."""
        return self._signed().widened(self._calibration.tolerance * abs(self.speed))

    def steer(self, speed: Interval, steady: bool, told: int) -> None:
        """Keep track of which way an unsigned wheel turns: a way is ruled out once the bounds cannot reach it."""
        if self._settings.signed:
            return
        least = max(self.speed - self._latest.margin - most_slip(self._settings, self.speed), 0.0) if steady else 0.0
        held = self._direction if steady and self.speed > BRISK else 0
        self._direction = (speed.low > -least) - (speed.high < least) or held or told
        self._likely_sign = math.copysign(1.0, self._direction or speed.value)

    def read(self, now: float, samples: Sequence[SpeedSample], acceleration: Interval) -> Interval | None:
        """The rim's speed now, from this cycle's samples."""
        if not samples:
            return None
        t, speed = (sum(column) / len(samples) for column in zip(*samples, strict=True))
        age, latency = now - t, self._settings.latency
        rate = min(acceleration.magnitude + JERK * (abs(age) + latency) / 2, self._max_rate)
        dead_band = self._settings.dead_band * any(self._settings.may_be_blind(sample.speed) for sample in samples)
        carried = acceleration.times(age).widened(self._noise + dead_band + rate * latency + JERK * age**2 / 2)
        self._latest = self._latest._replace(t=t, speed=speed * self._calibration.scale, margin=carried.half_width)
        return self._signed().plus(carried)

    def jumps(self, step: Step) -> list[int]:
        """The signs in which the wheel's change over a second may exceed what the force allows. Call every cycle."""
        _, speed, margin, gain, variance, impulse = self._latest
        impulse += step.force.value * step.duration
        last = self._latest = _Reading(
            self._latest.t, speed, margin, gain.plus(step.gain), variance + step.variance, impulse
        )
        if step.wheel is None:
            return []
        self._window.append(last)
        while len(self._window) > 1 and self._window[1].t <= last.t - WINDOW_S:
            self._window.popleft()
        first = self._window[0]
        if first.t > last.t - WINDOW_S:
            return []
        if self._direction or speed < BRISK:
            change = self._likely_sign * (speed - first.speed)
            self.slope_reading = (impulse - first.impulse - change) / (last.t - first.t)
        signs = [self._jump(first, last, way) for way in ((self._direction,) if self._direction else (1, -1))]
        return signs if all(signs) else []

    def _jump(self, first: _Reading, last: _Reading, way: int) -> int:
        change = way * (last.speed - first.speed)
        margin = math.hypot(first.margin, last.margin, self._sigmas * math.sqrt(last.variance - first.variance))
        margin += self._calibration.tolerance * abs(change) + CREEP_SHARE * abs(last.speed)
        if not self._settings.signed and first.speed <= self._max_rate * (last.t - first.t):
            change, margin = way * last.speed, margin + first.speed  # it may have turned the other way then
        too_high = change > last.gain.high - first.gain.high + margin
        return too_high - (change < last.gain.low - first.gain.low - margin)

    def _signed(self) -> Interval:
        speed = self.speed
        return (
            around(self._direction * speed, 0.0)
            if self._direction
            else Interval(-speed, self._likely_sign * speed, speed)
        )
