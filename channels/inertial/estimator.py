"""The six-axis estimator. Every cycle it runs the strapdown, and every few cycles the filter."""

import math

from channels.effort_gate import EffortGate
from channels.estimate import Estimate
from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.aiding import SETTLE_S, TICK_S, Aiding
from channels.inertial.alignment import Alignment
from channels.inertial.bounds import Bounds
from channels.inertial.global_speed import GATE_SIGMAS
from channels.inertial.grades import error_model
from channels.inertial.lanes import Lanes
from channels.inertial.stagger import Stagger
from channels.inertial.wheel_bounds import smooth_slip
from channels.inertial.wheel_check import LOOK_AHEAD_S
from channels.standstill import CREEP, StandstillDetector
from models.calibration import WheelCalibration
from models.config import Config
from models.events import EventLog
from models.interval import ZERO, Interval, around
from models.results import Health
from models.samples import Inputs
from models.units import GRAVITY

CONFLICT_TIMEOUT_S = 20.0
LEAD_IN_ERROR = 0.05  # share of the distance that the alignment watched, from its few samples


class InertialEstimator:
    """Aligns first, and then hands over to a running filter."""

    def __init__(self, config: Config, events: EventLog, wheel: WheelCalibration, offset: float) -> None:
        """`offset` shifts the rotation of the lanes, as a share of one turn."""
        self._config, self._events, self._wheel, self._offset = config, events, wheel, offset
        self._model = error_model(config.imu)
        self._alignment = Alignment(config, self._model, wheel)
        self.filter: RunningFilter | None = None
        self.direction = 0  # of travel, if known from elsewhere; helps an unsigned wheel to start

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        if self.filter:
            outcome = self.filter.step(now, inputs)
            if self.filter.false_start:
                self.filter, self._alignment = None, Alignment(self._config, self._model, self._wheel)
            return outcome
        if motion := self._alignment.step(inputs.imu, inputs.wheel, self.direction):
            config, turn = self._config, round(self._model.hold_s / TICK_S)
            latency = max(config.wheel.latency, config.gnss.latency)
            lanes = self._alignment.start(motion, memory_s=2 * latency + LOOK_AHEAD_S + config.wheel.timeout + 1)
            stagger = Stagger(turn, clock=round(self._offset * turn) % turn, unfed=turn)
            self.filter = RunningFilter(config, lanes, stagger, self._events)
            self.filter.begin(motion.resting, *self._alignment.watched(motion))
        return Health.STARTING

    def close_leg(self, surveyed: Interval | None) -> None:
        if self.filter:
            self.filter.close_leg(surveyed)

    def recalibrate(self, change: tuple[float, ...]) -> None:
        if self.filter:
            self.filter.recalibrate(change)


class RunningFilter:
    def __init__(self, config: Config, lanes: Lanes, stagger: Stagger, events: EventLog) -> None:
        self._config, self.lanes = config, lanes
        self._gate = EffortGate(config.wheel)
        self._standstill = StandstillDetector(config.wheel.noise)
        self._aiding = Aiding(config, lanes, self._gate, stagger, events)
        self._bounds = Bounds(config, lanes, self._aiding, self._gate)
        self._tick_time = lanes.strapdown.time
        self._leg_start: float | None = None  # until the first estimate
        self._resting_wheel = self._lead_in_slip = 0.0
        self._slipped = False
        self.references = 0  # ticks with GNSS, and surveyed legs: what the wheel's diameter can be learned from

    def begin(self, resting: bool, watched_s: float, wheel_travel: float) -> None:
        """The leg includes what the wheel showed while the alignment watched it."""
        wheel = self._config.wheel
        margin = (CREEP + wheel.noise) * watched_s + (wheel.tolerance + LEAD_IN_ERROR) * abs(wheel_travel)
        self._bounds.restart_leg(around(wheel_travel, margin + wheel.latency * abs(wheel_travel) / watched_s))
        self._leg_start = self.lanes.strapdown.time - watched_s
        if not resting:
            self._lead_in_slip = smooth_slip(wheel_travel / watched_s) * watched_s
            self._aiding.start_moving()

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        strapdown, aiding, bounds = self.lanes.strapdown, self._aiding, self._bounds
        aiding.take(inputs)
        if inputs.wheel and self._config.wheel.signed:
            self._resting_wheel = inputs.wheel[-1].speed
        if inputs.imu:
            strapdown.advance(inputs.imu, None if self._standstill.since is None else self._resting_wheel)
            self._gate.update(strapdown.time, strapdown.effort, bounds.speed)
            if strapdown.time - self._tick_time >= TICK_S - 0.01 and (fault := self._tick()):
                return fault
        motion = strapdown.force_x, bounds.undisputed, bounds.acceleration
        in_step = bounds.wheel_bounds.in_step
        resting = self._standstill.step(now, inputs.wheel, *motion, inputs.standstill_signal, in_step)
        bounds.update(now, self._rest_margin)

        lead_in_s = 0.0
        if self._leg_start is not None:
            if aiding.settling:
                return Health.STARTING
            lead_in_s, self._leg_start = now - self._leg_start, None
            if not self._gate.is_open(now - lead_in_s) or lead_in_s > 2 * SETTLE_S:
                bounds.widen_leg(self._lead_in_slip)
        return Estimate(
            speed=bounds.speed,
            acceleration=bounds.acceleration,
            leg=bounds.leg,
            standstill=resting,
            slip=aiding.wheel.slipping,
            lanes=aiding.letters,
            effort=bounds.effort,
            wheel=bounds.wheel,
            grip=aiding.wheel.grip,
            lead_in_s=lead_in_s,
        )

    def close_leg(self, surveyed: Interval | None) -> None:
        """A surveyed leg without slip corrects the filter, and through it the wheel's diameter."""
        if surveyed and not self._slipped:
            length, variance = surveyed.value - self._bounds.ahead, (surveyed.half_width + 0.1) ** 2
            leg = measurements.one_state(self.lanes.strapdown, at.LEG, length, variance)
            residual, sigma = self.lanes.innovation(leg)
            if abs(residual) <= GATE_SIGMAS * sigma:
                self.lanes.update(leg)
                self.references += 1
        self._bounds.restart_leg(ZERO)
        self._slipped = False

    def recalibrate(self, change: tuple[float, ...]) -> None:
        """The filter had taken a level offset for tilt, and the others for bias. It gives them back."""
        state = self.lanes.strapdown.state
        state[at.UP] -= change[0] / GRAVITY
        state[at.UP + 1] -= change[1] / GRAVITY
        state[at.ACCELEROMETER_BIAS + 2] -= change[2]
        for axis, offset in enumerate(change[3:]):
            state[at.GYRO_BIAS + axis] -= offset
        self._standstill.shift_force(-change[0])

    @property
    def wheel_calibration(self) -> WheelCalibration:
        scale = 1 / (1 + self.lanes.strapdown.state[at.WHEEL_SCALE])
        return WheelCalibration(self._config.wheel.diameter, scale, self._aiding.margins.wheel_scale)

    @property
    def rolling_scale(self) -> float:
        """The true diameter over the configured one just here, wander included."""
        state = self.lanes.strapdown.state
        return 1 / (1 + state[at.WHEEL_SCALE] + state[at.WHEEL_WANDER])

    @property
    def false_start(self) -> bool:
        """The filter started on the move, from a wheel that has turned out to slip."""
        return self._aiding.wheel.anomaly and not self._aiding.proven

    @property
    def _rest_margin(self) -> float | None:
        return None if self._standstill.since is None else self._standstill.speed_margin

    def _tick(self) -> Health | None:
        strapdown, aiding, wheel = self.lanes.strapdown, self._aiding, self._aiding.wheel
        self._tick_time, before = strapdown.time, strapdown.speed
        if not math.hypot(*strapdown.state) < 1e9:  # false for NaN too
            return Health.FILTER_FAULT
        aiding.tick(self._standstill.since)
        if not math.isfinite(sum(aiding.margins) + strapdown.speed):
            return Health.FILTER_FAULT
        self._bounds.after_tick(strapdown.speed - before, self._rest_margin)
        self._slipped |= wheel.anomaly
        self.references += aiding.gnss.in_use
        if self.false_start:
            return Health.STARTING
        if wheel.conflict_since is not None and strapdown.time - wheel.conflict_since > CONFLICT_TIMEOUT_S:
            # A modest gap is put down to drift. A wide one, or one where GNSS sides with the IMU, is a fault.
            if aiding.gnss.in_use or abs(wheel.residual) > smooth_slip(strapdown.speed):
                return Health.SENSOR_CONFLICT
            aiding.reinitialise(wheel.residual)
        return None
