"""The wheel's checks and the filter's updates: lets each lane take in what the stagger and the wheel's trust allow."""

import math

from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.bogies import Bogies
from channels.inertial.lanes import ALL, Lanes
from channels.inertial.measurements import Measurement
from channels.inertial.references import GnssReference, RadarReference
from channels.inertial.stagger import Stagger
from channels.inertial.wheel_check import WheelCheck
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.samples import Inputs

CHECK_S = 0.25  # between checks of the wheel: several in each cycle of slide protection
JITTER_S = 0.01  # of the last sample in a cycle
LOOK_AHEAD_S = 1.0  # a reading aids this late, so that the first moments of a slide or a departure do not get in
SETTLE_S = 4.0  # how long a filter without a known attitude follows the wheel on every lane
TILT_WATCH_S = 6.0  # over this long, the accelerometers show a turn at rest as finely as a gyro does in a second
GROSS_ERROR = 3.0  # m/s; beyond its bounds by this much, an IMU is not noisy but broken or wrongly mounted


class Aiding:
    def __init__(self, config: Config, lanes: Lanes, stagger: Stagger, events: EventLog) -> None:
        self._config, self._lanes, self._stagger, self._events = config, lanes, stagger, events
        self._bogies = Bogies(config, lanes)
        self._settled_time = self._vital_fed_time = self._reference_time = -math.inf
        self._rest = (lanes.strapdown.time,) * 2  # the stretch of standstill that the filter has yet to take in
        self._checked_time = self._start_time = lanes.strapdown.time
        self._moved_time = lanes.strapdown.history.start
        self._hold_s = lanes.dynamics.model.hold_s
        self.wheel = WheelCheck(config, lanes, events)
        self.gnss, self.radar = GnssReference(config.gnss, lanes, events), RadarReference(config.radar, lanes, events)
        self.referenced = False  # a trusted reference is in use
        self.refuted = False  # at a stop the inertial speed was too far out for any grade of IMU

    def take(self, inputs: Inputs) -> None:
        self.wheel.readings.take(inputs.wheel)
        if inputs.demand:
            self.wheel.monitor.gate.take(inputs.demand)
        if inputs.gnss:
            self.gnss.take(inputs.gnss)
        if inputs.bogies:
            self._bogies.take(inputs.bogies)
        if inputs.radar:
            self.radar.take(inputs.radar)
            if self._config.radar.trusted is None:
                self.radar.trusted = bool(inputs.own_radar)

    @property
    def settling(self) -> bool:
        return self._lanes.strapdown.time < self._settled_time

    @property
    def letters(self) -> str:
        """The roles of the vital lanes."""
        fed = self._lanes.strapdown.time - self._vital_fed_time < self._hold_s / 2
        return "AAA" if fed and self.settling else self._stagger.letters(wheel_in_use=fed)

    def settle(self) -> None:
        self._settled_time = self._lanes.strapdown.time + SETTLE_S

    def step(self, bounds: Interval, resting_since: float | None) -> bool:
        """Check the wheel, and say whether it was also time to update the filter.

        `bounds` are those of the speed so far, less the uncorrected inertial speed.
        """
        lanes, strapdown = self._lanes, self._lanes.strapdown
        lanes.measure_noise(resting_since is not None)
        due = strapdown.time - strapdown.filter_time >= self._hold_s / self._stagger.turn - JITTER_S
        has_taken_reference = lanes.is_after_shock(self._reference_time)  # in an earlier update
        if due:
            lanes.predict()
            self._feed_references()
        self.wheel.step(strapdown.time - self._checked_time, bounds, self.referenced and has_taken_reference)
        self.wheel.release(strapdown.time - (0.0 if self.settling else LOOK_AHEAD_S))
        self._checked_time = strapdown.time
        if resting_since is not None:  # as of a moment that is known by now not to have been the start of a departure
            self._rest = max(self._rest[0], resting_since - LOOK_AHEAD_S / 2), strapdown.time - LOOK_AHEAD_S
        elif strapdown.time > self._start_time + SETTLE_S:
            self._moved_time = strapdown.time - LOOK_AHEAD_S / 2
        if due:
            self._tick()
        return due

    def _tick(self) -> None:
        lanes = self._lanes
        doubted = self.wheel.monitor.state.doubted
        aided = () if doubted else ALL if self.settling else self._stagger.aided
        fed = self._feed_wheel(aided) | self._feed_bogies(aided) | self._feed_rest(aided)
        lanes.update(learn_wheel_scale=self.referenced)  # an IMU's own scale is not good enough to measure a wheel by
        self._stagger, copies = self._stagger.tick(doubted, fed)
        for source, target in copies:
            lanes.copy(source, target)
        lanes.select(self._stagger.selected)
        self._bound_wheel_scale()

    def _feed_references(self) -> None:
        for reference in (self.radar, self.gnss):
            measurement = reference.step(self.wheel.allowed_speeds()) if reference.active else None
            if measurement and reference.trusted:
                self._lanes.add(measurement)
                self._reference_time = self._lanes.strapdown.time
        self.referenced = self.radar.in_use or self.gnss.in_use

    def _feed(self, measurement: Measurement, aided: tuple[int, ...], vital: bool) -> bool:
        if aided:
            self._lanes.add(measurement, aided, aided if vital else ())
            self._vital_fed_time = self._lanes.strapdown.time if vital else self._vital_fed_time
        return bool(aided)

    def _feed_wheel(self, aided: tuple[int, ...]) -> bool:
        strapdown, fed = self._lanes.strapdown, False
        for reading, rolled in self.wheel.take_sound():
            fed |= self._feed(measurements.wheel_speed(strapdown, reading, self._config.wheel.latency), aided, rolled)
        return fed

    def _feed_bogies(self, aided: tuple[int, ...]) -> bool:
        """The free lanes take them only while this wheel alone has departed."""
        monitor = self.wheel.monitor
        measurement = self._bogies.step(self._lanes.strapdown.time - LOOK_AHEAD_S, monitor.state.doubted)
        if measurement is None or not monitor.gate.is_open(self._bogies.earliest):
            return False
        if monitor.state.doubted and monitor.far_apart:
            self._lanes.add(measurement)
        return self._feed(measurement, aided, vital=True)

    def _feed_rest(self, aided: tuple[int, ...]) -> bool:
        """Zero speed, and for every lane zero turn: a wheel that is a little wrong does not make that wrong."""
        lanes, strapdown, sigmas = self._lanes, self._lanes.strapdown, self._config.odometry.sigmas
        start, end = self._rest
        if end - start < CHECK_S - JITTER_S:
            return False
        self._rest = end, end
        if not lanes.is_after_shock(end):
            return False
        still = measurements.zero_speed(strapdown, end)
        still = still._replace(variance=still.variance + 3 * lanes.drift_variance(strapdown.time - end))
        (tracking_error, tracking_sigma), (error, sigma) = lanes.innovations(still)
        if abs(error) > 2 * sigmas * sigma:
            self._reinitialise(error)
            aided = ALL
        elif abs(tracking_error) > 2 * sigmas * tracking_sigma:
            lanes.reset_tracking()
        for turn in self._zero_turn(start, end):
            _, (residual, sigma) = lanes.innovations(turn)
            if abs(residual) < sigmas * sigma:  # else someone is rocking the vehicle
                lanes.add(turn)
        return self._feed(still, aided, vital=True)

    def _zero_turn(self, start: float, end: float) -> list[Measurement]:
        strapdown, noise = self._lanes.strapdown, self._lanes.dynamics.noise
        history, first = strapdown.history, max(self._moved_time, end - TILT_WATCH_S)
        rates = history.mean_rate(start, end)
        earlier, later = history.mean_force(first, (first + end) / 2), history.mean_force((first + end) / 2, end)
        if not (rates and earlier and later):
            return []
        turning = measurements.possible_turning(earlier, later, end - first, noise.forces)
        variances = [density / (end - start) + turn for density, turn in zip(noise.rates, turning, strict=True)]
        return measurements.zero_turn(strapdown, rates, variances)

    def _reinitialise(self, error: float) -> None:
        """The train stands, and the filter says otherwise: the IMU is worse than was assumed."""
        lanes = self._lanes
        self._events.add("filter_reinitialised", error=error)
        self.refuted = abs(error) > GROSS_ERROR
        lanes.reset_tracking()
        for lane in ALL:
            lanes.copy(lanes.selected, lane)
        lanes.inflate_covariance(error)
        lanes.dynamics.noise.note_divergence()
        self.settle()

    def _bound_wheel_scale(self) -> None:
        """No reference, however steady, moves the diameter out of its configured tolerance."""
        state, tolerance = self._lanes.strapdown.state, self._config.wheel.tolerance
        state[at.WHEEL_SCALE] = min(max(state[at.WHEEL_SCALE], -tolerance), tolerance / (1 - tolerance))
