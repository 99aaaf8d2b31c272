"""The least and the greatest speed: integrated from the force, and reset to the wheel where that can be believed.

It runs a little behind, so that a slide is seen before its first readings are used.
"""

import math

from channels.biaxial.adhesion import Adhesion
from channels.biaxial.step import Step
from channels.risk import sigma_multiple
from channels.trust.wheel_limits import most_slip
from models.calibration import WheelCalibration
from models.config import Config
from models.interval import Interval, between

ROLLING_ERROR = 0.004  # share of the speed: wander of the rolling radius, and creep within the gate
TRACKING = 2.0  # rad/s; how fast the values of speed and slope follow a steady wheel


class _Bound:
    """One side of the interval. Speeds are signed towards that side."""

    def __init__(self, sign: int, config: Config) -> None:
        self._sign, self._sigmas, self._wheel = sign, sigma_multiple(config.odometry), config.wheel
        self._speed, self._variance = math.inf, 0.0
        self._peak = 0.0  # the wheel's greatest speed since the gate closed

    def at(self, gain: float = 0.0, variance: float = 0.0) -> float:
        return self._speed + gain + self._sigmas * math.sqrt(self._variance + variance)

    def advance(self, gain: float, variance: float) -> None:
        self._speed, self._variance = self._speed + gain, self._variance + variance

    def reset(self, speed: float) -> None:
        """To a speed with no slip in it."""
        self._speed, self._variance, self._peak = speed, 0.0, 0.0

    def hear(self, wheel: float, t: float, adhesion: Adhesion) -> None:
        """The train can be beyond the wheel on this side only if the wheel errs to the other."""
        steady = adhesion.steady(t)
        if steady and not adhesion.gate.may_err(-self._sign, t):
            self.reset(wheel)
            return
        self._peak = max(self._peak, abs(wheel))
        if steady:
            wheel += most_slip(self._wheel, self._peak)
        elif not adhesion.cannot_err(-self._sign, t):
            return
        if wheel < self.at():
            self._speed, self._variance = wheel, 0.0


class Reckoning:
    def __init__(self, config: Config, wheel: WheelCalibration) -> None:
        self._above, self._below = _Bound(1, config), _Bound(-1, config)
        self._tolerance, self._fastest = wheel.tolerance + ROLLING_ERROR, config.vehicle.max_speed
        self._value = 0.0
        self._heard_time = -math.inf

    @property
    def started(self) -> bool:
        return math.isfinite(self._above.at() + self._below.at())

    def speed(self, gain: Interval, variance: float = 0.0) -> Interval:
        """The speed after a further gain."""
        low, high = -self._below.at(-gain.low, variance), self._above.at(gain.high, variance)
        return between(
            max(min(low, high), -self._fastest), self._value + gain.value, min(max(low, high), self._fastest)
        )

    def rolling(self, wheel: Interval) -> Interval:
        """The train's speed, if the wheel rolls."""
        return wheel.widened(self._tolerance * abs(wheel.value))

    def follow(self, step: Step, adhesion: Adhesion, rest_margin: float) -> float | None:
        """Returns by how much the wheel finds the slope's value too low, or None if it is not to be believed."""
        self._above.advance(step.gain.high, step.variance)
        self._below.advance(-step.gain.low, step.variance)
        self._value += step.gain.value
        if step.wheel:
            low, _, high = self.rolling(step.wheel)
            self._above.hear(high, step.t, adhesion)
            self._below.hear(-low, step.t, adhesion)
        if step.resting:
            self._above.reset(rest_margin)
            self._below.reset(rest_margin)
        correction = self._track(step) if adhesion.steady(step.t) else None
        self._value = min(max(self._value, -self._below.at()), self._above.at())
        return correction

    def _track(self, step: Step) -> float:
        if step.wheel is None:
            return 0.0
        interval, self._heard_time = step.t - self._heard_time, step.t
        residual, memory = step.wheel.value - self._value, math.exp(-TRACKING * interval)
        self._value += (1 - memory**2) * residual
        return -((1 - memory) ** 2) * residual / interval
