"""Compares each wheel reading with the selected lanes, and passes on only what has stood the comparison."""

import math
from collections import deque
from collections.abc import Iterator

from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.lanes import Lanes
from channels.inertial.measurements import Reading
from channels.inertial.wheel_readings import WheelReadings
from channels.trust.monitor import Comparison, WheelMonitor
from channels.trust.slip_history import FOLLOW_S, STEADY_S
from channels.trust.table import Trust
from channels.trust.wheel_limits import WheelLimits
from models.config import Config
from models.events import EventLog
from models.interval import Interval

UNMODELLED_DRIFT = 0.005  # m/s2: half a milliradian of tilt, as a change of load gives
VAGUER = 2.0  # a vital lane with this many times the tracking lane's sigma has gone without the wheel for long


class WheelCheck:
    def __init__(self, config: Config, lanes: Lanes, events: EventLog) -> None:
        self._wheel, self._sigmas, self._lanes = config.wheel, config.odometry.sigmas, lanes
        self._passed: deque[Reading] = deque()
        self._suspect_until = {1: -math.inf, -1: -math.inf}  # by the sign of the wheel's error
        self._sound: dict[bool, list[Reading]] = {False: [], True: []}
        self.readings, self.monitor = WheelReadings(config, lanes), WheelMonitor(config.wheel, events)
        self.limits = WheelLimits(config.wheel, self.monitor)
        self.implied: Interval | None = None  # by a rolling wheel, less the uncorrected inertial speed

    def step(self, dt: float, bounds: Interval, referenced: bool) -> None:
        """`bounds` are those of the speed so far, less the uncorrected inertial speed."""
        lanes, monitor = self._lanes, self.monitor
        drift, force_noise = lanes.margins.acceleration + UNMODELLED_DRIFT, lanes.dynamics.force_noise
        vital_drift = lanes.vital_acceleration_error.widened(UNMODELLED_DRIFT)
        self.limits.loosen(vital_drift.times(dt), lanes.sigmas**2 * force_noise * dt)
        reading = self.readings.next()
        if reading is None:
            return
        noise, was_doubted = self.readings.noise(reading, self._sigmas), monitor.state.doubted
        self.implied = implied = self.readings.implied_offset(reading, noise)
        if monitor.state is Trust.STANDSTILL:
            return
        comparison = self._compare(reading, implied, noise, drift + math.sqrt(force_noise / dt), bounds, referenced)
        monitor.compare(comparison)
        revealed = comparison.outlier not in (0, monitor.sign)
        tracking_is_better = comparison.may_hide_slip and comparison.within_bounds and not revealed
        if monitor.state.doubted != was_doubted and not tracking_is_better:
            lanes.reset_tracking()
        self.limits.take(comparison, implied, reading.speed)
        # Half way to the threshold, and the way that the force pushes, it may be slip too small to be doubted.
        sign = _sign(comparison.residual)
        if abs(comparison.residual) > comparison.threshold / 2 and monitor.gate.may_err(sign, comparison.t):
            self._suspect_until[sign] = reading.t + STEADY_S
        if monitor.agrees and not self.readings.ambiguous and reading.t > self._suspect_until[sign]:
            self._passed.append(self.readings.for_aiding(reading))

    def release(self, until: float) -> None:
        """Readings up to this time are sound if no outlier has followed them."""
        monitor, latency = self.monitor, self._wheel.latency
        while self._passed and self._passed[0].t + latency <= until:
            reading = self._passed.popleft()
            if monitor.outlier_time + latency < reading.t - latency:
                rolled = monitor.state is Trust.ROLLING and monitor.gate.is_open(reading.t - latency)
                self._sound[rolled].append(reading)

    def take_sound(self) -> Iterator[tuple[Reading, bool]]:
        """The mean of the sound readings under load, and of those in which the wheel cannot have slipped."""
        sound, self._sound = self._sound, {False: [], True: []}
        for rolled, released in sound.items():
            if readings := [each for each in released if self._lanes.is_after_shock(each.t - self._wheel.latency)]:
                variance = sum([reading.variance for reading in readings]) / len(readings) ** 2
                yield Reading(*measurements.mean_speed(self._lanes.strapdown, readings), variance), rolled

    def allowed_speeds(self) -> Interval | None:
        """Those that a trusted wheel lets a reference have, whatever that has made of its diameter."""
        monitor, strapdown, since = self.monitor, self._lanes.strapdown, self.readings.earliest
        if self.implied is None or monitor.state.doubted:
            return None
        diameter = self._wheel.tolerance + abs(strapdown.state[at.WHEEL_SCALE]) - self._lanes.margins.wheel_scale
        origin, (low, value, high) = strapdown.uncorrected_speed, self.implied
        margin = max(diameter, 0.0) * abs(strapdown.speed)
        low = -math.inf if monitor.gate.may_err(1, since) else origin + low - margin
        high = math.inf if monitor.gate.may_err(-1, since) else origin + high + margin
        return Interval(low, origin + value, high)

    def _compare(
        self, reading: Reading, implied: Interval, noise: float, drift: float, bounds: Interval, referenced: bool
    ) -> Comparison:
        lanes, readings, monitor = self._lanes, self.readings, self.monitor
        unfiltered = Reading(reading.t, reading.speed, reading.variance + lanes.dynamics.noise.variances[0])
        measurement = measurements.wheel_speed(lanes.strapdown, unfiltered, self._wheel.latency)
        (residual, sigma), (vital_residual, vital_sigma) = lanes.innovations(measurement)
        threshold = self._sigmas * sigma + readings.dead_band
        vital_agrees = abs(vital_residual) <= self._sigmas * vital_sigma + readings.dead_band
        if monitor.state is Trust.ROLLING and not readings.dead_band:
            lanes.dynamics.noise.note_residual(reading.t, vital_residual / vital_sigma)
        monitor.history.add(reading.t, implied.value, noise, drift, monitor.sign)
        if not vital_agrees:
            outlier = _sign(vital_residual)
        elif abs(residual) > threshold:
            outlier = _sign(residual)
        else:  # a lane that has run free for long is too vague to see a slide begin, but the wheel's jump shows it
            jumped = monitor.history.has_jumped(implied.half_width - noise + FOLLOW_S * drift)
            outlier = _sign(monitor.history.jump) if jumped and not monitor.state.doubted else 0
        return Comparison(
            t=readings.earliest,
            residual=residual,
            threshold=threshold,
            outlier=outlier,
            within_bounds=vital_agrees and implied.overlaps(bounds),
            noise=noise,
            turning=readings.turning,
            may_hide_slip=vital_sigma > VAGUER * sigma,
            referenced=referenced,
            vanished=readings.vanished,
        )


def _sign(value: float) -> int:
    return 1 if value > 0 else -1
