"""Turns the selected lane and the wheel into the intervals that the channel publishes."""

import math

from channels.effort_gate import SMOOTHING_S, EffortGate
from channels.inertial import states as at
from channels.inertial.aiding import Aiding
from channels.inertial.lanes import Lanes
from channels.inertial.wheel_bounds import WheelBounds
from models.config import Config
from models.interval import ZERO, Interval, around, between

MODEL_ERROR = 0.02  # m/s, and
MODEL_ERROR_SHARE = 0.002  # this share of speed and of distance, for what the filter does not model
MODEL_ERROR_ACCELERATION = 0.1  # m/s2
MODEL_ERROR_EFFORT = 0.04  # m/s2
JERK = 4.0  # m/s3, for carrying the speed from the last IMU sample to now
SLEW = 0.25  # m/s2; how fast a change of lane is blended into the value
FAST_S, SLOW_S = 0.1, 0.3


class Bounds:
    def __init__(self, config: Config, lanes: Lanes, aiding: Aiding, gate: EffortGate) -> None:
        self._vehicle, self._sigmas = config.vehicle, config.odometry.sigmas
        self._lanes, self._aiding, self._gate = lanes, aiding, gate
        self._time = self._tick_time = lanes.strapdown.time
        self.wheel_bounds = WheelBounds(lanes, aiding, gate, config.odometry.sigmas)
        self._offset = self._fast = self._slow = self._travelled = 0.0
        self._doubt_down = self._doubt_up = 0.0  # distance that the lane's own bounds do not cover
        self.speed = around(lanes.strapdown.speed, aiding.margins.speed)
        self.undisputed = self.speed  # before a wheel that contradicts the IMU has widened it
        self.acceleration = around(0.0, config.vehicle.max_rate)
        self.leg = ZERO

    def after_tick(self, jump: float, rest_margin: float | None) -> None:
        """`jump` is how far the filter's update moved the strapdown's speed."""
        self.wheel_bounds.update(self._lanes.strapdown.time - self._tick_time, jump, rest_margin)
        self._tick_time = self._lanes.strapdown.time
        self._offset -= jump

    def update(self, now: float, rest_margin: float | None) -> None:
        """`rest_margin` bounds the speed while standstill is declared."""
        dt, self._time = now - self._time, now
        strapdown, margins, by_wheel = self._lanes.strapdown, self._aiding.margins, self.wheel_bounds
        self._update_acceleration(dt)
        gap = abs(now - strapdown.time)
        unseen = min(JERK * gap / 2, 2 * self._vehicle.max_rate) * gap + abs(self._fast) * gap / 2
        speed = strapdown.speed + self._fast * (now - strapdown.time)
        since_tick = max(now - self._tick_time, 0.0)
        drift = margins.acceleration * since_tick + unseen
        margin = margins.speed + MODEL_ERROR + MODEL_ERROR_SHARE * abs(speed)
        slew = (SLEW + margins.acceleration) * dt
        offset = self._offset = self._offset + min(max(by_wheel.wheel_correction - self._offset, -slew), slew)
        below, above = min(max(-margin, by_wheel.floor), offset), max(min(margin, by_wheel.ceiling), offset)

        before = self.speed
        if rest_margin is None:
            self.speed = self.undisputed = between(speed + below - drift, speed + offset, speed + above + drift)
            if by_wheel.lower_extension or by_wheel.upper_extension:
                below, above = min(below, by_wheel.lower_extension), max(above, by_wheel.upper_extension)
                self.speed = between(speed + below - drift, speed + offset, speed + above + drift)
                self._doubt_down += min(below + margin, 0.0) * dt
                self._doubt_up += max(above - margin, 0.0) * dt
            self._travelled += abs(speed) * dt
        else:
            self.speed = self.undisputed = around(0.0, rest_margin + unseen)
            self._offset = by_wheel.wheel_correction
        leg = strapdown.state[at.LEG] + self.ahead
        leg_margin = margins.leg + margin * since_tick + MODEL_ERROR_SHARE * self._travelled
        # The least and greatest speed, integrated, may bound the distance more closely than the filter does.
        low = max(leg - leg_margin + self._doubt_down, self.leg.low + min(before.low, self.speed.low) * dt)
        high = min(leg + leg_margin + self._doubt_up, self.leg.high + max(before.high, self.speed.high) * dt)
        self.leg = between(min(low, high), leg, max(low, high))

    @property
    def ahead(self) -> float:
        """The distance run since the last IMU sample."""
        return self.speed.value * (self._time - self._lanes.strapdown.time)

    @property
    def wheel(self) -> Interval | None:
        implied, speed = self.wheel_bounds.implied, self._lanes.strapdown.speed
        return implied and Interval(speed + implied.low, speed + implied.value, speed + implied.high)

    @property
    def effort(self) -> Interval:
        noise = self._sigmas * math.sqrt(self._lanes.dynamics.force_noise / (2 * SMOOTHING_S))
        return around(self._gate.effort, self._aiding.margins.effort + noise + MODEL_ERROR_EFFORT)

    def restart_leg(self, leg: Interval) -> None:
        self._lanes.restart_leg()
        self._lanes.strapdown.state[at.LEG] = leg.value - self.ahead
        self.leg, self._travelled = leg, 0.0
        self._doubt_down, self._doubt_up = leg.low - leg.value, leg.high - leg.value

    def widen_leg(self, margin: float) -> None:
        self.leg = self.leg.widened(margin)
        self._doubt_down, self._doubt_up = self._doubt_down - margin, self._doubt_up + margin

    def _update_acceleration(self, dt: float) -> None:
        """The gap between a fast and a slow average shows how far the fast one may lag."""
        raw = self._lanes.strapdown.acceleration
        self._fast += (raw - self._fast) * min(dt / FAST_S, 1.0)
        self._slow += (raw - self._slow) * min(dt / SLOW_S, 1.0)
        noise = self._sigmas * math.sqrt(self._lanes.dynamics.force_noise / (2 * FAST_S))
        margin = self._aiding.margins.acceleration + noise + abs(self._fast - self._slow) + MODEL_ERROR_ACCELERATION
        self.acceleration = around(self._fast, margin)
