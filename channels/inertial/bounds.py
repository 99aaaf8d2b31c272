"""Turns the selected lanes and the wheel's limits into the intervals that the channel publishes."""

import math

from channels.inertial import states as at
from channels.inertial.aiding import CHECK_S, Aiding
from channels.inertial.lanes import Lanes
from channels.numbers import lagging, within
from channels.trust.effort_gate import SMOOTHING_S
from channels.trust.slip_history import STEADY_S
from channels.trust.table import Trust
from channels.trust.wheel_limits import most_slip
from models.config import Config
from models.interval import ZERO, Interval, around, between

MODEL_ERROR = 0.02  # m/s by which the body moves to and fro on its bogies, and
MODEL_ERROR_SHARE = 0.002  # this share of speed and of distance, for what all channels leave out alike
MODEL_ERROR_ACCELERATION = 0.1  # m/s2, from the body's pitching and the couplers
MODEL_ERROR_EFFORT = 0.04  # m/s2: a quarter of a degree by which the body tilts under load
CHORD_ERROR = 0.25  # share of the correction for a curve: in its transitions the two bogies' angles differ
JERK = 4.0  # m/s3, for carrying the speed from the last IMU sample to now
SLEW = 0.25  # m/s2; how fast a change of lane is blended into the value
FAST_S, SLOW_S = 0.1, 0.3  # lags that take out the shaking, and that a brake's build-up outruns
# The filter averages readings in the dead band, though they may all be wrong alike. At three sigmas, its bounds of the
# distance cover that for 37 s.
BLIND_S = 35.0
RIPPLE_S = 1.0  # the slowest bounce of a body on its springs


class Bounds:
    """Speeds that outlast a cycle are kept against the uncorrected inertial speed, which never jumps."""

    def __init__(self, config: Config, lanes: Lanes, aiding: Aiding) -> None:
        self._config, self._sigmas, self._max_rate = config, config.odometry.sigmas, config.vehicle.max_rate
        self._lanes, self._aiding = lanes, aiding
        self._time = self._checked_time = lanes.strapdown.time
        self._value = self._fast = self._slow = self._ripple = self._unmodelled = self._leg_error = 0.0
        self._origin, self._drift = lanes.strapdown.speed, 0.0
        self._drift_rate, self._is_blind, self._blind_s = lanes.vital_acceleration_error.magnitude, False, 0.0
        self._excess = ZERO  # by which the bounds reach beyond the vital lane's own
        self._leg_excess = ZERO
        self._vital = around(0.0, lanes.margins.speed)
        self.inertial = self._published = self._vital  # without and with a sensor that contradicts the IMU
        self.speed = around(lanes.strapdown.speed, lanes.margins.speed)
        self.acceleration = around(0.0, self._max_rate)
        self.leg = ZERO
        self.after_update()
        self._take_noise()

    def after_update(self) -> None:
        """Of the filter."""
        lanes = self._lanes
        self._leg_error, self._speed_error = lanes.vital_error(at.LEG), lanes.vital_speed_error

    def after_check(self, rest_margin: float | None) -> None:
        """Of the wheel, or when standstill begins."""
        lanes, aiding, limits = self._lanes, self._aiding, self._aiding.wheel.limits
        strapdown = lanes.strapdown
        self._checked_time, origin = strapdown.time, strapdown.uncorrected_speed
        self._drift_rate = lanes.vital_acceleration_error.magnitude
        self._take_noise()
        tracking = strapdown.speed - origin
        margin = MODEL_ERROR + MODEL_ERROR_SHARE * abs(strapdown.speed) + CHORD_ERROR * abs(strapdown.chord)
        noise, unfiltered = lanes.margins.speed_noise, lanes.sigmas * math.sqrt(lanes.dynamics.noise.variances[0])
        margin += math.hypot(noise, unfiltered) - noise
        vital = around(tracking + self._speed_error, lanes.margins.speed + margin)
        self._vital = vital = vital.plus(lanes.vital_acceleration_error.times(strapdown.time - strapdown.filter_time))
        if rest_margin is not None:
            limits.set(-rest_margin - origin, rest_margin - origin)
        elif not max(limits.low, vital.low) < min(limits.high, vital.high):
            limits.set(-math.inf, math.inf)
        if aiding.wheel.monitor.state.doubted and aiding.radar.sound and not aiding.radar.trusted:
            tracking = vital.value + aiding.radar.residual  # it may steer the value, within the bounds
        self.inertial = between(max(vital.low, limits.low), tracking, min(vital.high, limits.high))
        self._is_blind = aiding.wheel.readings.dead_band > 0 and not aiding.wheel.monitor.state.doubted
        self._published = low, _, high = self._with_disputes(self.inertial, vital.value)
        self._excess = Interval(min(low - vital.low, 0.0), 0.0, max(high - vital.high, 0.0))

    def update(self, now: float, rest_margin: float | None) -> None:
        """In every cycle. `rest_margin` bounds the speed while standstill is declared."""
        dt, self._time = now - self._time, now
        strapdown, before = self._lanes.strapdown, self.speed
        self._update_acceleration(dt)
        gap = abs(now - strapdown.time)
        unseen = (within(JERK * gap / 2, 2 * self._max_rate) + abs(self._fast) / 2) * gap
        if rest_margin is not None:
            self.speed = around(0.0, rest_margin + unseen)
            self._origin = strapdown.uncorrected_speed
            self._value = -self._origin
            self._update_leg(strapdown.resting_speed * dt, strapdown.resting_speed * dt)
            return
        self._origin = origin = strapdown.uncorrected_speed + self._fast * (now - strapdown.time)
        drift = self._drift_rate * abs(now - self._checked_time) + unseen + self._ripple
        self._drift = drift = drift + self._sigmas * strapdown.samples.roughness
        low, target, high = self._published
        value = self._value + within(target - self._value, (SLEW + self._lanes.margins.acceleration) * dt)
        self._value = value = low if value < low else high if value > high else value
        low, value, high = origin + low - drift, origin + value, origin + high + drift
        self.speed = Interval(low, value, high)
        wheel_error = 0.0 if self._aiding.referenced else MODEL_ERROR_SHARE * abs(value)
        if self._is_blind:
            self._blind_s += dt
            wheel_error += self._config.wheel.dead_band * (self._blind_s > BLIND_S)
        self._unmodelled += (wheel_error + CHORD_ERROR * abs(strapdown.chord)) * dt
        if self._excess != ZERO:
            self._leg_excess = self._leg_excess.plus(self._excess.times(dt))
        least, most = low if low < before.low else before.low, high if high > before.high else before.high
        self._update_leg(least * dt, most * dt)

    def likely_speed(self, share: float) -> Interval:
        """With this share of the vital lane's margin, and without what a sensor that contradicts the IMU has added."""
        (low, _, high), vital = self.inertial, self._vital
        spared = (1 - share) * self._lanes.margins.speed
        low, high = min(max(low, vital.low + spared), high), max(min(high, vital.high - spared), low)
        return between(self._origin + low - self._drift, self.speed.value, self._origin + high + self._drift)

    @property
    def ahead(self) -> float:
        """The distance run since the last IMU sample."""
        return self.speed.value * (self._time - self._lanes.strapdown.time)

    @property
    def wheel(self) -> Interval | None:
        implied, speed = self._aiding.wheel.implied, self._lanes.strapdown.uncorrected_speed
        return implied and Interval(speed + implied.low, speed + implied.value, speed + implied.high)

    @property
    def effort(self) -> Interval:
        return around(self._aiding.wheel.monitor.gate.effort, self._effort_margin)

    def restart_leg(self, leg: Interval) -> None:
        self._lanes.restart_leg()
        self._lanes.strapdown.state[at.LEG] = leg.value - self.ahead
        self.leg, self._unmodelled, self._leg_error, self._blind_s = leg, 0.0, 0.0, 0.0
        self._leg_excess = Interval(leg.low - leg.value, 0.0, leg.high - leg.value)

    def widen_leg(self, margin: float) -> None:
        self.leg, self._leg_excess = self.leg.widened(margin), self._leg_excess.widened(margin)

    def _with_disputes(self, inertial: Interval, vital: float) -> Interval:
        """While the IMU may be the one that is wrong, the bounds cover the sensor that contradicts it."""
        aiding, monitor, (low, value, high) = self._aiding, self._aiding.wheel.monitor, inertial
        gate, since, wheel = monitor.gate, aiding.wheel.readings.earliest, aiding.wheel.implied
        unexplained = monitor.state is Trust.CONFLICT or (monitor.outlier and not gate.explains(monitor.outlier, since))
        if monitor.state is Trust.SLIPPING:
            unexplained = self._lanes.dynamics.noise.worse_than_grade
        if wheel and unexplained:
            slip = most_slip(self._config.wheel, self._lanes.strapdown.uncorrected_speed + wheel.value)
            # The IMU has carried the reading forward, and the further it has strayed, the more wrongly it may have.
            wrong = 2 * abs(monitor.history.rate) + abs(monitor.history.jump) / STEADY_S
            age = self._checked_time + CHECK_S - since
            wheel = wheel.widened(min(wrong, self._max_rate + abs(self._fast)) * age)
            low = min(low, wheel.low - slip * (monitor.sign < 0 and gate.may_err(1, since)))
            high = max(high, wheel.high + slip * (monitor.sign > 0 and gate.may_err(-1, since)))
        if aiding.radar.trusted and aiding.radar.disputes:
            radar = around(vital + aiding.radar.residual, min(aiding.radar.threshold, self._lanes.margins.speed))
            low, high = min(low, radar.low), max(high, radar.high)
        return Interval(low, value, high)

    def _take_noise(self) -> None:
        margins, noise = self._lanes.margins, self._sigmas * math.sqrt(self._lanes.dynamics.force_noise / 2)
        self._effort_margin = margins.effort + noise / math.sqrt(SMOOTHING_S) + MODEL_ERROR_EFFORT
        self._acceleration_margin = margins.acceleration + noise / math.sqrt(FAST_S) + MODEL_ERROR_ACCELERATION

    def _update_leg(self, least: float, most: float) -> None:
        """The least and greatest speed, integrated, may bound the distance more closely than the vital lane does."""
        strapdown, margins = self._lanes.strapdown, self._lanes.margins
        leg, unfiltered_s = strapdown.state[at.LEG] + self.ahead, abs(self._time - strapdown.filter_time)
        speed_margin = margins.speed + abs(self._speed_error) + self._drift_rate * unfiltered_s + self._drift
        margin = margins.leg + speed_margin * unfiltered_s + self._unmodelled
        low = max(leg + self._leg_error - margin + self._leg_excess.low, self.leg.low + least)
        high = min(leg + self._leg_error + margin + self._leg_excess.high, self.leg.high + most)
        self.leg = between(low, leg, high) if low < high else between(high, leg, low)

    def _update_acceleration(self, dt: float) -> None:
        """The gap between a fast and a slow average shows how far the fast one may lag."""
        raw = self._lanes.strapdown.acceleration
        self._fast, self._slow = lagging(self._fast, raw, dt / FAST_S), lagging(self._slow, raw, dt / SLOW_S)
        lag = abs(self._fast - self._slow)
        # It also shows how fast a vibration of a few hertz moves the IMU to and fro, which the train does not share.
        self._ripple = max(lagging(self._ripple, 0.0, dt / RIPPLE_S), lag * FAST_S)
        self.acceleration = around(self._fast, self._acceleration_margin + lag)
