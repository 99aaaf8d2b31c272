"""The six-axis estimator."""

from channels.estimate import Estimate
from channels.inertial.aiding import LOOK_AHEAD_S, TILT_WATCH_S
from channels.inertial.alignment import Alignment
from channels.inertial.first_state import first_lanes
from channels.inertial.grades import error_model
from channels.inertial.running import RunningFilter
from channels.inertial.stagger import TURN_TICKS, Stagger
from models.calibration import WheelCalibration
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import Health
from models.samples import Inputs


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
                self.expect_movement(now, moving=True)
            return outcome
        if motion := self._alignment.step(inputs, self.direction):
            config, turn = self._config, TURN_TICKS
            latency = max(config.wheel.latency, config.gnss.latency, config.radar.latency)
            memory_s = 2 * latency + LOOK_AHEAD_S + config.wheel.timeout + 2 * self._model.hold_s / turn + TILT_WATCH_S
            lanes = first_lanes(config, self._wheel, motion, self._alignment.imu, memory_s, self._events)
            stagger = Stagger(turn, clock=round(self._offset * turn) % turn, unfed=turn)
            self.filter = RunningFilter(config, lanes, stagger, self._events)
            self.filter.begin(motion.resting, *self._alignment.watched(motion))
        return Health.STARTING

    def expect_movement(self, now: float, moving: bool) -> None:
        self._alignment.expect_movement(now, moving)

    def close_leg(self, surveyed: Interval | None) -> None:
        if self.filter:
            self.filter.close_leg(surveyed)

    def recalibrate(self, change: tuple[float, ...]) -> None:
        if self.filter:
            self.filter.recalibrate(change)
