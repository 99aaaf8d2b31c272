"""One update of the filter: decides which lane takes in which sensor."""

import math
from collections import deque

from channels.effort_gate import EffortGate
from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.global_speed import GATE_SIGMAS, GnssCheck, bogie_mean
from channels.inertial.lanes import ALL, Lanes
from channels.inertial.stagger import Stagger
from channels.inertial.wheel_check import LOOK_AHEAD_S, WheelCheck
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.samples import BogieSample, Inputs

TICK_S = 0.2
SETTLE_S = 4.0  # how long a filter without a known attitude follows the wheel on every lane
UNPROVEN_TILT_WALK = 0.005  # rad per root second: a filter that follows a slipping wheel takes the slip for tilt
MOST_BOGIE_SAMPLES = 256


class Aiding:
    def __init__(self, config: Config, lanes: Lanes, gate: EffortGate, stagger: Stagger, events: EventLog) -> None:
        self._config, self._lanes, self._gate, self._events = config, lanes, gate, events
        self._bogies: deque[BogieSample] = deque(maxlen=MOST_BOGIE_SAMPLES)
        self._settled_time = -math.inf
        self._last_time = lanes.strapdown.time
        self.stagger = stagger
        self.wheel = WheelCheck(config, lanes, gate, events)
        self.gnss = GnssCheck(config, lanes, events)
        self.margins = lanes.margins()
        self.proven = True  # False after a start on the move, until something shows that the wheel was rolling

    def take(self, inputs: Inputs) -> None:
        self.wheel.take(inputs.wheel)
        self.gnss.take(inputs.gnss)
        self._bogies.extend(inputs.bogies)

    @property
    def settling(self) -> bool:
        return self._lanes.strapdown.time < self._settled_time

    @property
    def letters(self) -> str:
        if self._follows_wheel:
            return "AAA"
        return self.stagger.letters(wheel_in_use=self.stagger.unfed < self.stagger.turn // 2)

    def start_moving(self) -> None:
        self.proven, self._settled_time = False, self._lanes.strapdown.time + SETTLE_S

    def reinitialise(self, error: float) -> None:
        """Give up the inertial speed for the wheel's, so that a filter gone astray is not locked out for good."""
        self._events.add("filter_reseated", error=error)
        for lane in ALL:
            self._lanes.copy(self._lanes.selected, lane)
        self._lanes.inflate_covariance(error)
        self.wheel.end_anomaly()
        self._settled_time = self._lanes.strapdown.time + SETTLE_S

    def tick(self, resting_since: float | None) -> None:
        lanes, wheel = self._lanes, self.wheel
        lanes.predict(resting=resting_since is not None)
        if not self.proven and not self._gate.is_open(wheel.earliest):
            lanes.add_tilt_variance(UNPROVEN_TILT_WALK**2 * TICK_S)
        if fix := self.gnss.measurement(self.margins.speed, self._wheel_limits() if self.gnss.waiting else None):
            lanes.update(fix)
        wheel.compare(self.margins.speed, resting=resting_since is not None)

        aided = ALL if self._follows_wheel else () if wheel.anomaly else self.stagger.aided
        fed = self._feed_wheel(aided) | self._feed_bogies(aided)
        if resting_since is not None:
            fed |= self._feed_rest(aided, resting_since)
        self.stagger, copies = self.stagger.tick(wheel.anomaly, fed)
        for source, target in copies:
            lanes.copy(source, target)
        lanes.selected = self.stagger.selected
        lanes.feed_back()
        self._bound_wheel_scale()
        self.margins, self._last_time = lanes.margins(), lanes.strapdown.time

        if not self.proven and not wheel.anomaly:
            rolling = not self.settling and self._gate.is_open(wheel.earliest)
            self.proven = rolling or self.gnss.in_use or resting_since is not None

    @property
    def _follows_wheel(self) -> bool:
        return (self.settling or not self.proven) and not self.wheel.anomaly

    def _wheel_limits(self) -> Interval | None:
        """The speeds that the wheel lets a fix have. This is what bounds a receiver that drifts."""
        wheel, gate = self.wheel, self._gate
        if self.gnss.on_trial and wheel.agrees:  # a filter left to itself grows vague enough to take any fix
            return wheel.implied_speed(self.margins, 1.0)
        worst_diameter = self._config.wheel.tolerance + abs(self._lanes.strapdown.state[at.WHEEL_SCALE])
        speed = wheel.implied_speed(self.margins._replace(wheel_scale=worst_diameter), GATE_SIGMAS)
        if speed is None:
            return None
        low = -math.inf if gate.may_read_high(wheel.earliest) else speed.low
        return Interval(low, speed.value, math.inf if gate.may_read_low(wheel.earliest) else speed.high)

    def _feed_wheel(self, aided: tuple[int, ...]) -> bool:
        fed = False
        for reading in self.wheel.sound_readings(ignore_gate=self._follows_wheel):
            measurement = measurements.wheel_speed(self._lanes.strapdown, reading, self._config.wheel.latency)
            self._lanes.update(measurement, aided)
            fed = bool(aided)
        return fed

    def _feed_bogies(self, aided: tuple[int, ...]) -> bool:
        """Other bogies can slide with this one, so they go through its gate and its stagger.

        The free lanes take them only while this wheel alone is in anomaly.
        """
        if not self._bogies:
            return False
        lanes, wheel, latency = self._lanes, self.wheel, self._config.wheel.latency
        due = []
        while self._bogies and self._bogies[0].t <= lanes.strapdown.time - latency - LOOK_AHEAD_S:
            due.append(self._bogies.popleft())
        reading = bogie_mean(due, self._config.wheel.tolerance, self._config.odometry.sigmas)
        if reading is None or not self._gate.is_open(reading.t - latency):
            return False
        variance = reading.variance + lanes.drift_variance(lanes.strapdown.time - reading.t)
        measurement = measurements.bogie_speed(lanes.strapdown, reading._replace(variance=variance), latency)
        residual, sigma = lanes.innovation(measurement)
        if abs(residual) > GATE_SIGMAS * sigma:
            return False
        alone = wheel.anomaly and abs(wheel.residual - residual) > 2 * wheel.threshold and abs(residual) < 2 * sigma
        lanes.update(measurement, ALL if alone else aided)
        return bool(aided)

    def _feed_rest(self, aided: tuple[int, ...], resting_since: float) -> bool:
        """Zero speed and zero turn, as of a moment that is known by now not to have been the start of a departure."""
        lanes, strapdown = self._lanes, self._lanes.strapdown
        start, end = self._last_time - LOOK_AHEAD_S, strapdown.time - LOOK_AHEAD_S
        if start < resting_since - LOOK_AHEAD_S / 2:
            return False
        still = measurements.zero_speed(strapdown, end)
        still = still._replace(variance=still.variance + 3 * lanes.drift_variance(LOOK_AHEAD_S))
        error, sigma = lanes.innovation(still)
        if abs(error) > 2 * self._config.odometry.sigmas * sigma:
            self.reinitialise(error)
            aided = ALL
        lanes.update(still, aided)
        if rates := strapdown.history.mean_rate(start, end):
            for turn in measurements.zero_turn(strapdown, rates, lanes.dynamics.rate_noise / (end - start)):
                residual, sigma = lanes.innovation(turn)
                if abs(residual) < self._config.odometry.sigmas * sigma:  # else someone is rocking the vehicle
                    lanes.update(turn, aided)
        return bool(aided)

    def _bound_wheel_scale(self) -> None:
        """No reference, however steady, moves the diameter out of its configured tolerance."""
        state, tolerance = self._lanes.strapdown.state, self._config.wheel.tolerance
        state[at.WHEEL_SCALE] = min(max(state[at.WHEEL_SCALE], -tolerance), tolerance / (1 - tolerance))
