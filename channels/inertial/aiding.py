"""One update of the filter: compares the wheel, and lets each lane take in what the wheel's trust allows."""

import math
from collections import deque

from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.bogies import Bogies
from channels.inertial.lanes import ALL, TRACKING, VITAL, Lanes
from channels.inertial.measurements import Reading
from channels.inertial.references import GnssReference, RadarReference
from channels.inertial.stagger import Stagger
from channels.inertial.wheel_readings import WheelReadings
from channels.trust.monitor import Comparison, WheelMonitor
from channels.trust.slip_history import FOLLOW_S
from channels.trust.table import Trust
from channels.trust.wheel_limits import WheelLimits
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.samples import Inputs

TICK_S = 0.2
LOOK_AHEAD_S = 1.0  # a reading aids this late, so that the first moments of a slide or a departure do not get in
SETTLE_S = 4.0  # how long a filter without a known attitude follows the wheel on every lane
UNMODELLED_DRIFT = 0.005  # m/s2
VAGUER = 2.0  # a vital lane with this many times the tracking lane's sigma has gone without the wheel for long


class Aiding:
    def __init__(self, config: Config, lanes: Lanes, stagger: Stagger, events: EventLog) -> None:
        self._config, self._lanes, self._events = config, lanes, events
        self._bogies = Bogies(config, lanes)
        self._passed: deque[Reading] = deque()
        self._settled_time = -math.inf
        self._last_time = lanes.strapdown.time
        self._vital_fed_time = -math.inf
        self._doubted = False
        self.stagger = stagger
        self.monitor, self.wheel = WheelMonitor(config.wheel, events), WheelReadings(config, lanes)
        self.limits = WheelLimits(config.wheel, self.monitor)
        self.gnss, self.radar = GnssReference(config.gnss, lanes, events), RadarReference(config.radar, lanes, events)
        self.tracking, self.vital = lanes.margins()
        self.implied: Interval | None = None  # by a rolling wheel, less the uncorrected inertial speed

    def take(self, inputs: Inputs) -> None:
        self.wheel.take(inputs.wheel)
        self.monitor.gate.take(inputs.demand)
        self.gnss.take(inputs.gnss)
        self._bogies.take(inputs.bogies)
        if inputs.radar:
            self.radar.take(inputs.radar)
            if self._config.radar.trusted is None:
                self.radar.trusted = bool(inputs.own_radar)

    @property
    def settling(self) -> bool:
        return self._lanes.strapdown.time < self._settled_time

    @property
    def referenced(self) -> bool:
        return self.gnss.in_use or self.radar.in_use

    @property
    def letters(self) -> str:
        """The roles of the vital lanes."""
        fed = self._lanes.strapdown.time - self._vital_fed_time < self.stagger.turn * TICK_S / 2
        return "AAA" if fed and self.settling else self.stagger.letters(wheel_in_use=fed)

    def settle(self) -> None:
        self._settled_time = self._lanes.strapdown.time + SETTLE_S

    def tick(self, speed: Interval, resting_since: float | None) -> None:
        """`speed` holds the bounds so far, less the uncorrected inertial speed."""
        lanes, dt = self._lanes, self._lanes.strapdown.time - self._last_time
        lanes.predict(resting=resting_since is not None)
        self.limits.loosen(self._most_drift * dt, lanes.sigmas**2 * lanes.dynamics.force_noise * dt)
        scales = lanes.wheel_scales()
        lanes.keep_to_rails()
        self._feed_references()
        if reading := self.wheel.next(self.tracking.speed):
            self._compare(reading, speed)
        self._doubted = doubted = self.monitor.state.doubted

        aided = () if doubted else ALL if self.settling else self.stagger.aided
        fed = self._feed_wheel(aided) | self._feed_bogies(aided)
        if resting_since is not None:
            fed |= self._feed_rest(aided, resting_since)
        if not self.referenced:  # an IMU's own scale is not good enough to measure a wheel by
            lanes.restore_wheel_scales(scales)
        self.stagger, copies = self.stagger.tick(doubted, fed)
        for source, target in copies:
            lanes.copy(source, target)
        lanes.selected = self.stagger.selected
        lanes.feed_back()
        self._bound_wheel_scale()
        (self.tracking, self.vital), self._last_time = lanes.margins(), lanes.strapdown.time

    @property
    def _most_drift(self) -> float:
        return self.tracking.acceleration + UNMODELLED_DRIFT

    def _compare(self, reading: Reading, speed: Interval) -> None:
        lanes, wheel, monitor, sigmas = self._lanes, self.wheel, self.monitor, self._config.odometry.sigmas
        noise, origin = wheel.noise(reading, sigmas), lanes.strapdown.uncorrected_speed
        margins = self.vital._replace(acceleration=self.tracking.acceleration)
        low, value, high = wheel.implied_speed(reading, noise, margins)
        self.implied = offset = Interval(low - origin, value - origin, high - origin)
        measurement = measurements.wheel_speed(lanes.strapdown, reading, self._config.wheel.latency)
        residual, sigma = lanes.innovation(measurement, TRACKING)
        vital_residual, vital_sigma = lanes.innovation(measurement, VITAL)
        threshold, vital_threshold = sigmas * sigma + wheel.dead_band, sigmas * vital_sigma + wheel.dead_band
        most_drift = self._most_drift + math.sqrt(lanes.dynamics.force_noise / TICK_S)
        monitor.history.add(reading.t, offset.value, noise, most_drift, monitor.sign)
        errors = (vital_residual, vital_threshold), (residual, threshold)
        outlier = next((_sign(error) for error, limit in errors if abs(error) > limit), 0)
        # A lane that has run free for long is too vague to see a slide begin, but the wheel's jump still shows it.
        if not self._doubted and monitor.history.has_jumped(offset.half_width - noise + FOLLOW_S * most_drift):
            outlier = outlier or _sign(monitor.history.jump)
        vital_agrees = abs(vital_residual) <= vital_threshold
        comparison = Comparison(
            t=wheel.earliest,
            residual=residual,
            threshold=threshold,
            outlier=outlier,
            within_bounds=vital_agrees and offset.overlaps(speed),
            noise=noise,
            turning=wheel.turning,
            may_hide_slip=vital_sigma > VAGUER * sigma,
            referenced=self.referenced,
            vanished=wheel.vanished,
        )
        if monitor.state is Trust.ROLLING and not self.settling:
            lanes.dynamics.noise.note_residual(reading.t, vital_residual / (vital_threshold / sigmas))
        monitor.compare(comparison)
        if monitor.state.doubted != self._doubted:
            hidden = outlier and outlier != monitor.sign
            if hidden or not vital_agrees or not comparison.may_hide_slip:
                lanes.reset_tracking()
        if monitor.state is Trust.STANDSTILL:
            return
        self.limits.take(comparison, offset, reading.speed)
        suspect = abs(residual) > threshold / 2 and monitor.gate.may_err(_sign(residual), comparison.t)
        if monitor.agrees and not (wheel.ambiguous or suspect):
            self._passed.append(wheel.for_aiding(reading))

    def _feed_references(self) -> None:
        for reference in (self.radar, self.gnss):
            measurement = reference.step(self.tracking.speed, self._allowed_by_wheel())
            if measurement and reference.trusted:
                self._lanes.update(measurement)

    def _allowed_by_wheel(self) -> Interval | None:
        """The speeds that a trusted wheel lets a reference have, whatever that has made of its diameter."""
        monitor, strapdown, since = self.monitor, self._lanes.strapdown, self.wheel.earliest
        if self.implied is None or monitor.state.doubted:
            return None
        diameter = self._config.wheel.tolerance + abs(strapdown.state[at.WHEEL_SCALE]) - self.vital.wheel_scale
        low, value, high = self.implied.widened(max(diameter, 0.0) * abs(strapdown.speed))
        low = -math.inf if monitor.gate.may_err(1, since) else low
        high = math.inf if monitor.gate.may_err(-1, since) else high
        return Interval(low, value, high).plus(Interval(*[strapdown.uncorrected_speed] * 3))

    def _feed(self, measurement: measurements.Measurement, aided: tuple[int, ...], vital: bool) -> bool:
        if aided:
            self._lanes.update(measurement, aided, aided if vital else ())
            self._vital_fed_time = self._lanes.strapdown.time if vital else self._vital_fed_time
        return bool(aided)

    def _feed_wheel(self, aided: tuple[int, ...]) -> bool:
        strapdown, monitor, latency, fed = self._lanes.strapdown, self.monitor, self._config.wheel.latency, False
        due = strapdown.time - latency - (0.0 if self.settling else LOOK_AHEAD_S)
        while self._passed and self._passed[0].t <= due:
            reading = self._passed.popleft()
            if monitor.outlier_time + latency < reading.t - latency:
                rolled = monitor.state is Trust.ROLLING and monitor.gate.is_open(reading.t - latency)
                fed |= self._feed(measurements.wheel_speed(strapdown, reading, latency), aided, rolled)
        return fed

    def _feed_bogies(self, aided: tuple[int, ...]) -> bool:
        """The free lanes take them only while this wheel alone has departed."""
        measurement = self._bogies.step(self._lanes.strapdown.time - LOOK_AHEAD_S, self._doubted)
        if measurement is None or not self.monitor.gate.is_open(self._bogies.earliest):
            return False
        if self._doubted and self.monitor.far_apart:
            self._lanes.update(measurement)
        return self._feed(measurement, aided, vital=True)

    def _feed_rest(self, aided: tuple[int, ...], resting_since: float) -> bool:
        """Zero speed and zero turn, as of a moment that is known by now not to have been the start of a departure."""
        lanes, strapdown, sigmas = self._lanes, self._lanes.strapdown, self._config.odometry.sigmas
        start, end = self._last_time - LOOK_AHEAD_S, strapdown.time - LOOK_AHEAD_S
        if start < resting_since - LOOK_AHEAD_S / 2:
            return False
        still = measurements.zero_speed(strapdown, end)
        still = still._replace(variance=still.variance + 3 * lanes.drift_variance(LOOK_AHEAD_S))
        error, sigma = lanes.innovation(still, VITAL)
        tracking_error, tracking_sigma = lanes.innovation(still, TRACKING)
        if abs(error) > 2 * sigmas * sigma:
            self._reinitialise(error)
            aided = ALL
        elif abs(tracking_error) > 2 * sigmas * tracking_sigma:
            lanes.reset_tracking()
        fed = self._feed(still, aided, vital=True)
        if rates := strapdown.history.mean_rate(start, end):
            variances = [density / (end - start) for density in lanes.dynamics.noise.rates]
            for turn in measurements.zero_turn(strapdown, rates, variances):
                residual, sigma = lanes.innovation(turn, VITAL)
                if abs(residual) < sigmas * sigma:  # else someone is rocking the vehicle
                    self._feed(turn, aided, vital=True)
        return fed

    def _reinitialise(self, error: float) -> None:
        """The train stands, and the filter says otherwise: the IMU is worse than was assumed."""
        lanes = self._lanes
        self._events.add("filter_reinitialised", error=error)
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


def _sign(value: float) -> int:
    return 1 if value > 0 else -1
