"""The filter once it has started. It works at three rates.

The strapdown and the bounds run in every cycle, the wheel is checked four times a second, and the filter is updated
four times in each turn of the stagger.
"""

import math

from channels.estimate import Estimate
from channels.inertial import measurements
from channels.inertial import states as at
from channels.inertial.aiding import CHECK_S, JITTER_S, SETTLE_S, Aiding
from channels.inertial.bounds import Bounds
from channels.inertial.lanes import Lanes
from channels.inertial.stagger import Stagger
from channels.trust.effort_gate import QUIET
from channels.trust.felt_stop import Motion
from channels.trust.standstill import CREEP, StandstillDetector
from channels.trust.table import Evidence, Trust
from channels.trust.wheel_limits import most_slip
from models.calibration import WheelCalibration
from models.config import Config
from models.events import EventLog
from models.interval import ZERO, Interval, around
from models.results import Grip, Health
from models.samples import Inputs
from models.units import GRAVITY

PROVING_S = 2 * SETTLE_S  # until what a vital lane has first taken in has reached the selected one
LIKELY_SIGMAS = 3.0  # a channel then overlooks one true stop in 400, which the other two mask
EFFORT_SIGMAS = 1.0  # of the effort's offset, by which the gate shuts early. The stagger stands behind it
LEAD_IN_ERROR = 0.05  # share of the distance that the alignment watched, from its few samples


class RunningFilter:
    def __init__(self, config: Config, lanes: Lanes, stagger: Stagger, events: EventLog) -> None:
        self._config, self.lanes = config, lanes
        self._standstill = StandstillDetector(config.wheel)
        self._aiding = Aiding(config, lanes, stagger, events)
        self._bounds = Bounds(config, lanes, self._aiding)
        self._monitor = self._aiding.wheel.monitor
        self._checked_time = lanes.strapdown.time
        # The gate of a coasting train must open, or the vital lanes of a poor IMU would never see the wheel.
        self._widest_effort_margin = max(min(config.wheel.slide_gate, config.wheel.spin_gate) - QUIET, 0.0)
        self._effort_margin = self._widest_effort_margin
        self._proven_time = -math.inf
        self._leg_start: float | None = None  # until the first estimate
        self._resting_since: float | None = None
        self._resting_wheel = self._lead_in_slip = 0.0
        self._grip, self._letters = Grip.UNKNOWN, self._aiding.letters
        self._slipped = self._slipping = False
        self.references = 0  # updates with a trusted reference, and surveyed legs: what the diameter is learned from

    def begin(self, resting: bool, watched_s: float, wheel_travel: float) -> None:
        """The leg includes what the wheel showed while the alignment watched it."""
        wheel, now = self._config.wheel, self.lanes.strapdown.time
        margin = (CREEP + wheel.noise) * watched_s + (wheel.tolerance + LEAD_IN_ERROR) * abs(wheel_travel)
        margin += wheel.latency * abs(wheel_travel) / watched_s + wheel.dead_band * watched_s * resting
        self._bounds.restart_leg(around(wheel_travel, margin))
        self._leg_start = now - watched_s
        if not resting:
            slip = most_slip(wheel, wheel_travel / watched_s)
            self._lead_in_slip, self._proven_time = slip * watched_s, math.inf
            self.lanes.allow_for_slip(slip)
            self._aiding.settle()

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        strapdown, aiding, bounds, monitor = self.lanes.strapdown, self._aiding, self._bounds, self._monitor
        aiding.take(inputs)
        if inputs.wheel and self._config.wheel.signed:
            self._resting_wheel = inputs.wheel[-1].speed
        if inputs.imu:
            strapdown.advance(inputs.imu, None if self._resting_since is None else self._resting_wheel)
            if strapdown.time - self._checked_time < CHECK_S - JITTER_S:
                monitor.gate.smooth(strapdown.time, strapdown.effort)
            elif fault := self._check():
                return fault
        self._watch_standstill(now, inputs)
        bounds.update(now, self._rest_margin)

        lead_in_s = 0.0
        if self._leg_start is not None:
            if aiding.settling:
                return Health.STARTING
            lead_in_s, self._leg_start = now - self._leg_start, None
            if not monitor.gate.is_open(now - lead_in_s) or lead_in_s > 2 * SETTLE_S:
                bounds.widen_leg(self._lead_in_slip)
        resting = self._resting_since is not None
        return Estimate(
            speed=bounds.speed,
            acceleration=bounds.acceleration,
            leg=bounds.leg,
            standstill=resting and self._standstill.is_current(strapdown.time),
            slip=self._slipping and not resting,
            lanes=self._letters,
            effort=bounds.effort,
            wheel=bounds.wheel,
            grip=self._grip,
            lead_in_s=lead_in_s,
            doubted=monitor.state.doubted,
        )

    def close_leg(self, surveyed: Interval | None) -> None:
        """A surveyed leg without slip corrects the filter, and through it the wheel's diameter."""
        if surveyed and not self._slipped:
            length, variance = surveyed.value - self._bounds.ahead, (surveyed.half_width + 0.1) ** 2
            leg = measurements.one_state(self.lanes.strapdown, at.LEG, length, variance)
            if all(abs(residual) <= LIKELY_SIGMAS * sigma for residual, sigma in self.lanes.innovations(leg)):
                self.lanes.add(leg)
                self.lanes.update()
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
        scale = 1 / (1 + self._vital(at.WHEEL_SCALE))
        return WheelCalibration(self._config.wheel.diameter, scale, self.lanes.margins.wheel_scale)

    @property
    def rolling_scale(self) -> float:
        """The true diameter over the configured one just here, wander included."""
        return 1 / (1 + self._vital(at.WHEEL_SCALE) + self._vital(at.WHEEL_WANDER))

    @property
    def false_start(self) -> bool:
        """The filter started on the move, and the wheel has slipped before the vital lanes had anything to go by."""
        return self.lanes.strapdown.time < self._proven_time and self._monitor.state.doubted

    @property
    def _rest_margin(self) -> float | None:
        return None if self._resting_since is None else self._standstill.speed_margin

    def _vital(self, state: int) -> float:
        return self.lanes.strapdown.state[state] + self.lanes.vital_error(state)

    def _watch_standstill(self, now: float, inputs: Inputs) -> None:
        lanes, monitor, detector, strapdown = self.lanes, self._monitor, self._standstill, self.lanes.strapdown
        if not detector.moves(now, inputs.wheel, inputs.standstill_signal, strapdown.force_x, strapdown.acceleration):
            likely = LIKELY_SIGMAS / lanes.sigmas
            motion = Motion(
                noise_density=lanes.dynamics.force_noise,
                acceleration_error=likely * lanes.margins.acceleration,
                may_stand=self._bounds.likely_speed(likely).widened(CREEP).contains(0.0),
                speed=self._bounds.speed.value,
                likely_speed=abs(strapdown.speed) + likely * lanes.margins.tracking_speed,
                direction=monitor.gate.direction,
            )
            monitor.observe(detector.judge(motion, monitor.state))
        elif self._resting_since is None:
            return
        else:
            monitor.observe(Evidence.MOVED)
        if monitor.state is not Trust.STANDSTILL:
            self._resting_since = None
        elif self._resting_since is None:
            self._resting_since = now
            self._bounds.after_check(self._rest_margin)

    def _check(self) -> Health | None:
        strapdown, aiding, monitor = self.lanes.strapdown, self._aiding, self._monitor
        self._checked_time = strapdown.time
        if not math.hypot(*strapdown.state) < 1e9:  # false for NaN too
            return Health.FILTER_FAULT
        monitor.gate.update(strapdown.time, strapdown.effort, self._effort_margin, self._bounds.speed)
        if aiding.step(self._bounds.inertial, self._resting_since) and (fault := self._after_update()):
            return fault
        if self.lanes.dynamics.noise.is_useless:
            return Health.IMU_IMPLAUSIBLE
        self._bounds.after_check(self._rest_margin)
        self._slipped |= monitor.state.doubted
        self._slipping = monitor.slipping
        if aiding.referenced or monitor.state in (Trust.ROLLING, Trust.STANDSTILL):
            self._proven_time = min(self._proven_time, strapdown.time + PROVING_S)
        radar_apart = monitor.agrees and aiding.radar.trusted and aiding.radar.disputes
        self._grip = Grip.RADAR_APART if radar_apart else monitor.grip
        return Health.STARTING if self.false_start else None

    def _after_update(self) -> Health | None:
        lanes, aiding = self.lanes, self._aiding
        if not math.isfinite(sum(lanes.margins) + lanes.strapdown.speed):
            return Health.FILTER_FAULT
        if aiding.refuted:
            return Health.SENSOR_CONFLICT
        self._bounds.after_update()
        # After a start on the move no stagger stands behind the gate, which then opens only for a coasting train.
        effort_error = (
            math.inf if self._proven_time == math.inf else EFFORT_SIGMAS * lanes.margins.effort / lanes.sigmas
        )
        self._effort_margin = min(effort_error, self._widest_effort_margin)
        self._letters = aiding.letters
        self.references += aiding.referenced
        return None
