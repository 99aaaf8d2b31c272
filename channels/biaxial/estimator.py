"""Ties the parts together, cycle by cycle."""

import math
from collections import deque
from collections.abc import Sequence

from channels.biaxial.adhesion import Adhesion
from channels.biaxial.forces import SMOOTHING_S, Forces
from channels.biaxial.reckoning import Reckoning
from channels.biaxial.rim import Rim
from channels.biaxial.slope import Slope
from channels.biaxial.step import Step, total
from channels.estimate import Estimate
from channels.surveyed_line import SurveyedLine
from channels.trust.effort_gate import SMOOTHING_S as EFFORT_SMOOTHING_S
from channels.trust.felt_stop import Motion
from channels.trust.standstill import CREEP, StandstillDetector
from channels.trust.table import Evidence, Trust
from channels.wear import starting_calibration
from models.calibration import Calibration
from models.config import Config
from models.events import EventLog
from models.interval import ZERO, Interval, around, between, hull
from models.results import Health
from models.samples import Inputs, SpeedSample
from models.units import GRAVITY

LOOK_AHEAD_S = 0.5  # a reading counts this late, so that the first moments of a slide do not get in
EFFORT_SIGMAS = 2.0  # of the effort's offset, by which the gate shuts early
REPORT_EVERY_S = 10.0
SPEED_ERROR, ACCELERATION_ERROR, EFFORT_ERROR = 0.02, 0.1, 0.06  # for what is not modelled, in m/s and m/s2


class BiaxialEstimator:
    """The channel keeps `position`, `orientation` and `direction` up to date."""

    def __init__(self, config: Config, events: EventLog, calibration: Calibration) -> None:
        self.position: Interval | None = None
        self.orientation = self.direction = 0  # `direction` is of travel; it lets an unsigned wheel start on the move
        self._events, self._lag = events, LOOK_AHEAD_S + config.wheel.latency
        wheel = starting_calibration(config.wheel, calibration.wheel)
        self._line, self._forces, self._rim = SurveyedLine(config), Forces(config), Rim(config, wheel)
        self._slope = Slope(config, self._forces.gain, self._line.slope(None, 0))
        self._adhesion = Adhesion(config.wheel, events)
        self._reckoning, self._standstill = Reckoning(config, wheel), StandstillDetector(config.wheel)
        self._pending: deque[Step] = deque()
        self._time = self._reported = -math.inf
        self._speed = around(0.0, config.vehicle.max_speed)
        self._wheel: Interval | None = None  # the speed now, if the wheel was rolling at its latest reading
        self._acceleration = around(0.0, config.vehicle.max_rate)
        self._leg = ZERO
        self._aligned = self._running = False

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        forces = self._forces
        if not inputs.biaxial and self._time == -math.inf:
            return Health.STARTING
        curvature = self._line.curvature(self.position, self.orientation)
        forces.step(now, inputs.biaxial, curvature, self._speed.magnitude if self._running else 0.0)
        if not forces.plausible:
            return Health.IMU_IMPLAUSIBLE
        step = self._measure(now, inputs.wheel)
        self._adhesion.gate.take(inputs.demand)
        if not self._aligned:
            return self._align(step)
        before, resting = self._speed, self._reckon(step, inputs)
        if not self._reckoning.started:
            return Health.STARTING
        if self._running:
            mean = self._rim.creep if resting else self._speed.plus(before).times(0.5)
            self._leg = self._leg.plus(mean.times(step.duration))
        self._running = True
        self._report(now, step)
        return self._estimate(step, resting)

    def close_leg(self, surveyed: Interval | None) -> None:
        self._leg = ZERO

    def recalibrate(self, change: tuple[float, ...]) -> None:
        if self._time == -math.inf:  # nothing to shift yet; the offsets may even have been another sensor's
            return
        x = self._forces.recalibrate(change)
        self._slope.recalibrate(x)
        self._standstill.shift_force(-x)
        self._pending = deque(step._replace(force=step.force.plus(around(-x, 0.0))) for step in self._pending)

    def _measure(self, now: float, wheel: Sequence[SpeedSample]) -> Step:
        forces, duration = self._forces, now - self._time if self._time > -math.inf else 0.0
        self._time = now
        line = self._line.slope(self.position, self.orientation)
        slope = self._slope.reading(line, self._speed.magnitude * (self._lag + duration)).times(-1)
        smooth = forces.smooth_along + slope.value
        force = forces.along.widened(forces.proportional_error(smooth))
        margin = force.half_width + forces.noise(SMOOTHING_S) + forces.lag(now) + ACCELERATION_ERROR
        self._acceleration = around(forces.smooth_along, margin).plus(slope)
        self._rim.steer(self._speed, self._adhesion.steady(now - self._lag), 0 if self._running else self.direction)
        rim = self._rim.read(now, wheel, self._acceleration)
        return Step(now, duration, force, line, force.plus(slope).times(duration), forces.noise_density * duration, rim)

    def _align(self, step: Step) -> Health:
        """A first look at the wheel gives the slope a value, which the effort cannot be had without."""
        self._rim.jumps(step)
        if (reading := self._rim.slope_reading) is not None:
            self._slope.allow_for(self._forces.accept_drift() + self._forces.accept_lateral())
            self._slope.start(reading, step.line)
            self._aligned = True
        return Health.STARTING

    def _reckon(self, step: Step, inputs: Inputs) -> bool:
        """Returns whether the train stands."""
        adhesion, reckoning, pending = self._adhesion, self._reckoning, self._pending
        effort = step.force.value - self._slope.offset.value
        adhesion.gate.update(step.t, effort, EFFORT_SIGMAS * self._slope.offset_doubt, self._speed)
        speed = reckoning.speed(*total((*pending, step))).widened(SPEED_ERROR)
        self._wheel = reckoning.rolling(step.wheel) if step.wheel else self._wheel and self._wheel.plus(step.gain)
        adhesion.compare(step, self._wheel, speed, self._rim.jumps(step), self._rim.turning)
        resting = self._stands(step, inputs, speed)
        rest_margin = self._standstill.speed_margin
        pending.append(step._replace(resting=resting))
        while pending[0].t <= step.t - self._lag:
            due = pending.popleft()
            correction = reckoning.follow(due, adhesion, rest_margin)
            gripping = adhesion.gate.is_open(due.t) or not self._rim.turning
            self._slope.follow(due, reckoning.speed(ZERO), correction, gripping)

        speed = reckoning.speed(*total(pending))
        if resting:
            self._slope.allow_for(self._forces.accept_drift())
            speed = around(0.0, rest_margin)
        elif adhesion.monitor.state is Trust.CONFLICT and self._wheel:  # either sensor may be the wrong one
            speed = hull((speed, self._wheel))._replace(value=speed.value)
        unsampled = self._acceleration.magnitude * max(step.t - self._forces.time, 0.0)
        self._speed = speed.widened(SPEED_ERROR + unsampled)
        return resting

    def _stands(self, step: Step, inputs: Inputs, speed: Interval) -> bool:
        """A wheel that came to rest without a slip is believed under any force that a parked train could feel."""
        slope = self._slope.reading(step.line, speed.magnitude * self._lag).widened(step.force.half_width)
        unexplained = around(self._forces.smooth_along, self._forces.noise(SMOOTHING_S)).plus(slope.times(-1))
        monitor = self._adhesion.monitor
        least = around(between(unexplained.low, 0.0, unexplained.high).value, 0.0)
        acceleration = unexplained if monitor.state.doubted else least
        signal = False if self._adhesion.may_have_locked_unseen(step.t) else inputs.standstill_signal
        if self._standstill.moves(step.t, inputs.wheel, signal, step.force.value, acceleration.value):
            monitor.observe(Evidence.MOVED)
            return False
        motion = Motion(
            noise_density=self._forces.noise_density,
            acceleration_error=acceleration.half_width,
            may_stand=speed.widened(CREEP).contains(0.0),
            speed=speed.value,
            likely_speed=speed.magnitude,
            direction=monitor.gate.direction,
        )
        monitor.observe(self._standstill.judge(motion, monitor.state))
        return monitor.state is Trust.STANDSTILL

    def _estimate(self, step: Step, resting: bool) -> Estimate:
        adhesion, offset = self._adhesion, self._slope.offset
        margin = step.force.half_width + self._forces.noise(EFFORT_SMOOTHING_S) + EFFORT_ERROR
        effort = around(adhesion.gate.effort + offset.value, margin).plus(offset.times(-1))
        return Estimate(
            speed=self._speed,
            acceleration=self._acceleration,
            leg=self._leg,
            standstill=resting and self._standstill.is_current(self._forces.time),
            slip=adhesion.monitor.slipping,
            effort=effort,
            wheel=self._wheel,
            grip=adhesion.monitor.grip,
            doubted=adhesion.monitor.state.doubted,
        )

    def _report(self, now: float, step: Step) -> None:
        """The source's four unknowns, with its signs."""
        if now - self._reported < REPORT_EVERY_S or not self._rim.turning:
            return
        self._reported, forces = now, self._forces
        slope = self._slope.reading(step.line, 0.0).value - self._slope.offset.value
        self._events.add(
            "biaxial",
            along=self._acceleration.value,
            lateral=forces.lateral,
            downhill=-math.atan(slope / GRAVITY),
            curve=forces.curve,
            parity=forces.parity,
            parity_limit=forces.parity_limit,
        )
