"""The wheel's samples as signed speeds, and how their changes compare with the force."""

import math
from collections import deque
from collections.abc import Sequence

from channels.biaxial.forces import JERK
from channels.biaxial.step import Step, total
from models.calibration import WheelCalibration
from models.config import Config
from models.interval import Interval, around
from models.samples import SpeedSample

WINDOW_S = 1.0
LEAST_NOISE = 0.01  # m/s
TURNING = 0.5  # m/s; a steady wheel faster than this cannot have changed direction
CREEP_SHARE = 0.01  # of the speed: how much creep can change with the effort, with no loss of adhesion


class Rim:
    def __init__(self, config: Config, wheel: WheelCalibration) -> None:
        self._settings, self._calibration, self._max_rate = config.wheel, wheel, config.vehicle.max_rate
        self._sigmas = config.odometry.sigmas
        self._noise = self._sigmas * max(config.wheel.noise, LEAST_NOISE)
        self._window: deque[Step] = deque()  # from a step with a reading
        self._direction = 0
        self._leaning = 1.0
        self.speed = 0.0  # the latest reading, as the tachometer gave it
        self.slope_reading: float | None = None  # the force less the wheel's acceleration, over the latest window

    def steer(self, speed: Interval, slipping: bool, told: int) -> None:
        """Keep track of which way an unsigned wheel turns."""
        held = self._direction if abs(self.speed) > TURNING and not slipping else 0
        self._direction = (speed.low > 0) - (speed.high < 0) or held or told
        self._leaning = math.copysign(1.0, self._direction or speed.value)

    def read(self, now: float, samples: Sequence[SpeedSample], acceleration: Interval) -> Interval | None:
        """The rim's speed now, from this cycle's samples."""
        if not samples:
            return None
        t, self.speed = (sum(column) / len(samples) for column in zip(*samples, strict=True))
        age, latency = now - t, self._settings.latency
        rate = min(acceleration.magnitude + JERK * (abs(age) + latency) / 2, self._max_rate)
        carried = acceleration.times(age).widened(self._noise + rate * latency + JERK * age**2 / 2)
        return self._signed(self.speed * self._calibration.scale).plus(carried)

    @property
    def creep(self) -> Interval:
        """The speed under a declared standstill, which only the wheel can show."""
        return self._signed(self.speed).widened(self._calibration.tolerance * abs(self.speed))

    def misstep(self, step: Step) -> float:
        """By how much the wheel's change over the last second exceeds any that the force allows. Call every cycle."""
        window = self._window
        if window or step.wheel:
            window.append(step)
        if step.wheel is None:
            return 0.0
        starts = [index for index, each in enumerate(window) if each.wheel and each.t <= step.t - WINDOW_S + 1e-6]
        for _ in range(max(starts, default=0)):
            window.popleft()
        first, *rest = window
        if not starts or first.wheel is None:
            return 0.0
        change, (gain, variance) = step.wheel.value - first.wheel.value, total(rest)
        if self._settings.signed or self._direction or abs(self.speed) < TURNING:
            impulse = sum(each.force.value * each.duration for each in rest)
            self.slope_reading = (impulse - change) / (step.t - first.t)
        margin = math.hypot(step.wheel.half_width, first.wheel.half_width, self._sigmas * math.sqrt(variance))
        allowed = gain.widened(margin + self._calibration.tolerance * abs(change) + CREEP_SHARE * abs(self.speed))
        return max(change - allowed.high, 0.0) + min(change - allowed.low, 0.0)

    def _signed(self, speed: float) -> Interval:
        if self._settings.signed:
            return around(speed, 0.0)
        return (
            around(self._direction * speed, 0.0) if self._direction else Interval(-speed, self._leaning * speed, speed)
        )
