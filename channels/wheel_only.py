"""The estimator for a channel without an inertial sensor.

It cannot measure slip, so it allows for it: by a share of the speed while the wheel speeds up or slows down or a force
is ordered, and without limit once the wheel has done something that the vehicle cannot.
"""

import math
from collections import deque

from channels.estimate import Estimate
from channels.trust.effort_gate import LEAST_ADHESION, LIGHT_DEMAND
from channels.trust.felt_stop import CONFIRM_S
from channels.trust.standstill import CREEP
from channels.trust.table import Evidence, Trust, after
from channels.trust.wheel_limits import LOW_SPEED_SLIP
from models.config import Config
from models.interval import ZERO, Interval, between
from models.results import Health
from models.samples import Inputs, SpeedSample
from models.units import GRAVITY, PER_MILLE

TREND = 0.25  # m/s2; a wheel that changes faster may be under enough effort to slip
TREND_BASE_S = 0.5  # over less, the tachometer's noise hides the trend
TREND_HOLD_S = 3.0  # longer than a cycle of slide protection


class _Side:
    """How far the truth may lie beyond the wheel in one direction. Speeds are signed towards that direction."""

    def __init__(self, config: Config) -> None:
        self._slip_limit = config.wheel.slip_limit
        # Even a slipping wheel pushes the train its way, but gravity may outweigh that.
        self._gain = max(GRAVITY * config.vehicle.max_gradient * PER_MILLE - LEAST_ADHESION, 0.0)
        self.state = Trust.ROLLING
        self.loaded_time = -math.inf
        self.ceiling = -math.inf  # while the wheel is doubted: the most that the speed can be
        self.lowest = math.inf  # and the least that it has read
        self._loaded_speed = self.allowance = 0.0

    def update(
        self, t: float, dt: float, speed: float, earlier: float, loaded: bool, evidence: Evidence | None
    ) -> None:
        """A wheel that is `loaded` may be falling away from this side, and leaving the train behind."""
        if loaded:
            if t - self.loaded_time > TREND_HOLD_S:
                self._loaded_speed = abs(earlier)
            self.loaded_time = t
        loaded = t - self.loaded_time <= TREND_HOLD_S
        agreement = Evidence.AGREES_UNDER_LOAD if loaded else Evidence.AGREES
        before, self.state = self.state, after(self.state, evidence or agreement)
        if not self.state.doubted:
            self.ceiling, self.lowest = -math.inf, math.inf
        else:
            self.ceiling = (self.ceiling if before.doubted else earlier + self.allowance) + self._gain * dt
            self.lowest = min(self.lowest, speed)
        if self.state is Trust.STANDSTILL:
            self.loaded_time, loaded = -math.inf, False
        self.allowance = max(self._slip_limit * max(self._loaded_speed, abs(speed)) * loaded, self.ceiling - speed)


class WheelOnlyEstimator:
    def __init__(self, config: Config) -> None:
        self._wheel, self._vehicle = config.wheel, config.vehicle
        self._noise = config.odometry.sigmas * config.wheel.noise + 0.01
        self._recent: deque[SpeedSample] = deque()
        self._sides = {1: _Side(config), -1: _Side(config)}
        self._acceleration = self._demand = 0.0
        self._moved = math.inf
        self._leg = ZERO  # up to the latest sample
        self._leg_start_speed = 0.0
        self._now = 0.0
        self._direction, self._travel = 1, 0
        self._resting = False

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        self._now, wheel = now, self._wheel
        if inputs.cab and inputs.cab.direction and self._moved < now - CONFIRM_S:
            self._direction = inputs.cab.direction
        if inputs.demand:
            self._demand = inputs.demand[-1].share
        lead_in_s = now - inputs.wheel[0].t if inputs.wheel and not self._recent else 0.0
        for t, speed in inputs.wheel:
            self._take(SpeedSample(t, speed if wheel.signed else speed * self._direction))
        if not self._recent:
            return Health.STARTING

        t, speed = self._recent[-1]
        age = max(now - t, 0.0)
        margin = self._noise + wheel.tolerance * abs(speed) + wheel.dead_band * wheel.may_be_blind(speed)
        rise, fall = self._rates(speed)
        early = max(wheel.latency - age, 0.0)
        high = speed + margin + self._sides[1].allowance + max(rise * (age + wheel.latency), fall * early)
        low = speed - margin - self._sides[-1].allowance - max(fall * (age + wheel.latency), rise * early)
        self._resting = bool(inputs.standstill_signal) and now - self._moved >= CONFIRM_S + wheel.latency
        bounds = Interval(low, 0.0 if self._resting else speed, high)
        # A steady delay shifts the whole journey in time, so its error does not add up.
        shift = wheel.latency * (bounds.magnitude + self._leg_start_speed)
        rate, doubted = self._vehicle.max_rate, any(side.state.doubted for side in self._sides.values())
        return Estimate(
            speed=bounds,
            acceleration=between(-rate, self._acceleration, rate),
            leg=self._leg.plus(bounds.times(age)).widened(shift),
            standstill=self._resting,
            slip=doubted,
            lead_in_s=max(lead_in_s, 0.0),
            doubted=doubted,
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
        turning = abs(speed) > CREEP + self._wheel.noise
        if turning or not self._recent:
            self._moved, self._resting, self._travel = t, False, (speed > 0) - (speed < 0)
        elif self._resting:
            self._travel = 0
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
        for sign, side in self._sides.items():
            falling = sign * change < -(TREND * base + self._noise / 2)
            loaded = falling or self._is_ordered(sign)
            evidence = self._evidence(sign, sample, change, base, turning)
            side.update(t, dt, sign * speed, sign * earlier, loaded, evidence)
            if self._is_ordered(sign) and not self._resting:
                side.allowance += LOW_SPEED_SLIP

        mean = (speed + last.speed) / 2
        # Rounding in the tachometer may lean one way, so one sigma of noise adds up while the wheel turns.
        margin = self._wheel.tolerance * abs(mean) + (self._wheel.noise if mean else 0.0) + abs(speed - last.speed) / 4
        if not self._resting and self._wheel.may_be_blind(min(abs(speed), abs(last.speed))):
            margin += self._wheel.dead_band
        step = Interval(mean - margin - self._sides[-1].allowance, mean, mean + margin + self._sides[1].allowance)
        self._leg = self._leg.plus(step.times(dt))

    def _is_ordered(self, sign: int) -> bool:
        """Whether the demand could make the wheel fall away from this side."""
        return (-sign * self._travel * self._demand if self._travel else abs(self._demand)) > LIGHT_DEMAND

    def _evidence(self, sign: int, sample: SpeedSample, change: float, base: float, turning: bool) -> Evidence | None:
        """For one side. The external standstill signal is the only independent sensor there is."""
        side, other, speed = self._sides[sign], self._sides[-sign], sign * sample.speed
        if self._resting:
            return Evidence.STOP_FELT if side.state.doubted else Evidence.STILL
        if side.state is Trust.STANDSTILL:
            return Evidence.MOVED
        impossible = self._vehicle.max_rate * (base + self._wheel.latency / 2) + 1.5 * self._noise
        coming_back = -speed <= other.ceiling + self._noise
        if sign * change < -impossible - self._wheel.dead_band and not coming_back:
            return Evidence.SLIP
        unloaded = sample.t - side.loaded_time > TREND_HOLD_S
        return Evidence.RETURNED if turning and unloaded and speed > side.lowest + 2 * self._noise else None
