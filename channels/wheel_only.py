"""The estimator for a channel without an inertial sensor.

It cannot measure slip, so it allows for it: by a share of the speed while the wheel speeds up or slows down, and
without limit once the wheel has done something that the vehicle cannot.
"""

import math
from collections import deque

from channels.estimate import Estimate
from channels.standstill import CONFIRM_S, CREEP, LEAST_SLIDING_DECELERATION
from models.config import Config
from models.interval import ZERO, Interval, between
from models.results import Health
from models.samples import Inputs, SpeedSample

UNSEEN_SLIP_SHARE = 0.25  # the most that a wheel is taken to slip while it still behaves like the vehicle
TREND = 0.25  # m/s2; a wheel that changes faster may be under enough effort to slip
TREND_BASE_S = 0.5
TREND_HOLD_S = 3.0
SLIP_HOLD_S = 5.0


class _Side:
    """How far the truth may lie beyond the wheel in one direction. Speeds are signed towards that direction."""

    def __init__(self) -> None:
        self._trend_time = self._slip_time = -math.inf
        self._trend_speed = 0.0
        self._ceiling: float | None = None  # while slip is seen: the most that the speed can be
        self.allowance = 0.0

    @property
    def slipping(self) -> bool:
        return self._ceiling is not None

    def update(self, t: float, dt: float, speed: float, earlier: float, falling: bool, plunging: bool) -> None:
        """A wheel that falls away from this side may be leaving the train behind."""
        if falling:
            if t - self._trend_time > TREND_HOLD_S:
                self._trend_speed = abs(earlier)
            self._trend_time = t
        if plunging:
            self._slip_time = t
            if self._ceiling is None:
                self._ceiling = earlier + self.allowance
        if self._ceiling is not None:
            # A sliding wheel still brakes the train. A spinning one may not move it, and a gradient may slow it.
            self._ceiling += LEAST_SLIDING_DECELERATION * dt * (-1 if self._ceiling > 0 else 1)
            rolling = abs(speed) > CREEP and t - self._trend_time > TREND_HOLD_S
            if t - self._slip_time > SLIP_HOLD_S and (rolling or self._ceiling <= speed + CREEP):
                self._ceiling = None
        trending = t - self._trend_time <= TREND_HOLD_S
        self.allowance = UNSEEN_SLIP_SHARE * max(self._trend_speed, abs(speed)) if trending else 0.0
        if self._ceiling is not None:
            self.allowance = max(self.allowance, self._ceiling - speed)


class WheelOnlyEstimator:
    def __init__(self, config: Config) -> None:
        self._wheel, self._vehicle = config.wheel, config.vehicle
        self._noise = config.odometry.sigmas * config.wheel.noise + 0.01
        self._recent: deque[SpeedSample] = deque()
        self._above, self._below = _Side(), _Side()
        self._acceleration = 0.0
        self._moved = math.inf
        self._leg = ZERO  # up to the latest sample
        self._leg_start_speed = 0.0
        self._now = 0.0
        self._direction = 1

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        self._now, wheel = now, self._wheel
        if inputs.cab and inputs.cab.direction and self._moved < now - CONFIRM_S:
            self._direction = inputs.cab.direction
        lead_in_s = now - inputs.wheel[0].t if inputs.wheel and not self._recent else 0.0
        for t, speed in inputs.wheel:
            self._take(SpeedSample(t, speed if wheel.signed else speed * self._direction))
        if not self._recent:
            return Health.STARTING

        t, speed = self._recent[-1]
        age, margin = max(now - t, 0.0), self._noise + wheel.tolerance * abs(speed)
        rise, fall = self._rates(speed)
        early = max(wheel.latency - age, 0.0)
        high = speed + margin + self._above.allowance + max(rise * (age + wheel.latency), fall * early)
        low = speed - margin - self._below.allowance - max(fall * (age + wheel.latency), rise * early)
        resting = bool(inputs.standstill_signal) and now - self._moved >= CONFIRM_S + wheel.latency
        bounds = Interval(low, 0.0 if resting else speed, high)
        # A steady delay shifts the whole journey in time, so its error does not add up.
        shift = wheel.latency * (bounds.magnitude + self._leg_start_speed)
        rate = self._vehicle.max_rate
        return Estimate(
            speed=bounds,
            acceleration=between(-rate, self._acceleration, rate),
            leg=self._leg.plus(bounds.times(age)).widened(shift),
            standstill=resting,
            slip=self._above.slipping or self._below.slipping,
            lead_in_s=max(lead_in_s, 0.0),
        )

    def close_leg(self, surveyed: Interval | None) -> None:
        t, speed = self._recent[-1]
        self._leg = Interval(*[-speed * (self._now - t)] * 3).widened(self._vehicle.max_rate * (self._now - t) ** 2)
        self._leg_start_speed = abs(speed) + self._vehicle.max_rate * self._wheel.latency

    def recalibrate(self, change: tuple[float, ...]) -> None:
        """There is no inertial sensor to correct."""

    def _rates(self, speed: float) -> tuple[float, float]:
        """How fast the signed speed can rise and fall."""
        vehicle = self._vehicle
        rise = vehicle.max_acceleration if speed >= self._noise else vehicle.max_rate
        fall = vehicle.max_acceleration if speed <= -self._noise else vehicle.max_rate
        return rise, fall

    def _take(self, sample: SpeedSample) -> None:
        t, speed = sample
        if abs(speed) > CREEP + self._wheel.noise or not self._recent:
            self._moved = t
        if not self._recent:
            self._recent.append(sample)
            self._leg_start_speed = abs(speed)
            return
        last = self._recent[-1]
        while len(self._recent) > 1 and self._recent[1].t <= t - TREND_BASE_S:
            self._recent.popleft()
        self._recent.append(sample)
        base, earlier = t - self._recent[0].t, self._recent[0].speed
        change, dt = speed - earlier, t - last.t
        self._acceleration = change / max(base, TREND_BASE_S)
        trend = TREND * base + self._noise / 2
        impossible = self._vehicle.max_rate * (base + self._wheel.latency / 2) + 1.5 * self._noise
        self._above.update(t, dt, speed, earlier, change < -trend, change < -impossible)
        self._below.update(t, dt, -speed, -earlier, change > trend, change > impossible)

        mean = (speed + last.speed) / 2
        # Rounding in the tachometer may lean one way, so one sigma of noise adds up while the wheel turns.
        margin = self._wheel.tolerance * abs(mean) + (self._wheel.noise if mean else 0.0) + abs(speed - last.speed) / 4
        step = Interval(mean - margin - self._below.allowance, mean, mean + margin + self._above.allowance)
        self._leg = self._leg.plus(step.times(dt))
