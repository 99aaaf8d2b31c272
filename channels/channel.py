"""One channel: screens its samples, runs its estimator, and publishes a result every cycle.

Its bounds rest on its own sensors. The one exception is in `hear`: a channel that is out of the vote takes its
distance and position from the two that are in it.
"""

from collections.abc import Iterator, Mapping
from itertools import chain, repeat, zip_longest
from operator import sub

from attrs import evolve

from channels.biaxial import BiaxialEstimator
from channels.estimate import Estimate, Estimator
from channels.inertial.estimator import InertialEstimator
from channels.monitors import SensorMonitor
from channels.odometer import Odometer
from channels.plugin import PluginEstimator
from channels.screening import Screening
from channels.self_test import StopTest
from channels.tachometer import with_resolution
from channels.wear import WearTracker, starting_calibration
from channels.wheel_only import WheelOnlyEstimator
from models.calibration import Calibration
from models.config import Config
from models.events import EventLog
from models.interval import Interval, between
from models.results import CHANNELS, ChannelResult, Health, Reason, Vote
from models.samples import BiaxialSample, ImuSample, Inputs
from models.speed_estimate import Ask

UNCALIBRATED = Calibration()
RESTART_AFTER_S = 5.0  # how long a channel may be outvoted before it starts its estimator afresh
CONTRADICTED = (Reason.SPEED, Reason.IMU, Reason.WHEEL, Reason.RADAR, Reason.INVALID)

_OK = Health.OK


class Channel:
    def __init__(
        self,
        name: str,
        config: Config,
        events: EventLog,
        calibration: Calibration = UNCALIBRATED,
        *,
        at_origin: bool = True,
    ) -> None:
        """`at_origin` is False for a board that may be joining others, whose distance it must then take over."""
        self.name, self.calibration = name, calibration
        config = config.for_channel(name)
        self._config = config = evolve(config, wheel=with_resolution(config.wheel))
        self._events = events
        self._inertial = config.imu.grade != "none"
        self._screening = Screening(config, events)
        self._monitor = SensorMonitor(config)
        self._stop_test = StopTest(config, events, calibration.offsets) if self._inertial else None
        self._odometer = Odometer(config, events, at_origin)
        self._wear = WearTracker(config.wheel, calibration.wheel, events)
        self.estimator = self._new_estimator()
        self._result = ChannelResult(Health.STARTING)
        self._failed = self._rejoining = self._doubted = self._refuted = False
        self._now = 0.0
        self._voted_direction, self._voted_standstill = 0, False
        self._contradicted_since: float | None = None

    @property
    def orientation(self) -> int:
        return self._odometer.locator.orientation

    def locate(self, position: Interval, orientation: int = 1) -> None:
        self._odometer.locate(position, orientation, self.estimator)

    def fail_self_test(self) -> None:
        self._failed = True

    def step(self, now: float, inputs: Inputs, ask: Ask | None = None) -> ChannelResult:
        """`ask` reaches the user's own estimator, if the configuration names one."""
        self._now, signalled_moving = now, inputs.standstill_signal is False  # screening may add doubts of its own
        inputs = self._self_tested(now, self._screening.screen(now, inputs))
        health = self._monitor.check(now, inputs, self._result.acceleration)
        if self._failed:
            health = Health.SELF_TEST_FAILED
        elif self._refuted:
            health = Health.SENSOR_CONFLICT
        outcome = self._estimate(now, inputs, ask, signalled_moving) if health is _OK else health
        result = self._publish(outcome, inputs) if isinstance(outcome, Estimate) else self._without_estimate(outcome)
        if result.health is not self._result.health:
            self._events.add("health", health=result.health, previous=self._result.health, **self._monitor.evidence)
        self._result = result
        return result

    def hear(self, vote: Vote, peers: Mapping[str, ChannelResult]) -> None:
        """Call after each vote, with what the other two channels sent."""
        odometer, reason = self._odometer, vote.excluded.get(self.name)
        self._voted_direction = vote.speed.sign if vote.speed else 0
        self._voted_standstill = vote.standstill
        self._refuted &= vote.speed is None  # only the other two can show that a fresh start is right
        if self._result.speed is None:
            return
        if vote.distance is None:
            if odometer.distance is None:
                invalid = [name for name, why in vote.excluded.items() if why is Reason.INVALID]
                others = {name: peer for name, peer in peers.items() if name not in (self.name, *invalid)}
                odometer.find_origin(self._result.speed, others, self.estimator)
            self._contradicted_since = None
            return
        if reason and (self._rejoining or reason is not Reason.PROBATION):
            odometer.adopt_distance(vote.distance, self.estimator)
            odometer.adopt_position(vote, self.estimator)
        elif self._result.position is None:
            odometer.adopt_position(vote, self.estimator)
        self._rejoining = False
        if reason is None or reason not in CONTRADICTED:
            self._contradicted_since = None
        elif self._contradicted_since is None:
            self._contradicted_since = self._now
        elif self._now - self._contradicted_since > RESTART_AFTER_S:
            self._events.add("estimator_restarted", reason=reason)
            if self._voted_direction:
                self._monitor.note_movement()
            self._restart()

    def _self_tested(self, now: float, inputs: Inputs) -> Inputs:
        """Run the test at stops, and take the offsets it has found off the samples."""
        if self._stop_test is None:
            return inputs
        # A broken sensor keeps its own channel from seeing the stop, and must be tested all the same.
        standstill = self._result.standstill or self._voted_standstill
        self._stop_test.step(now, inputs, standstill, self._result.position, self._odometer.locator.orientation)
        self._failed |= self._stop_test.failed
        offsets = self._stop_test.offsets
        if offsets != self.calibration.offsets:
            pairs = zip_longest(offsets, self.calibration.offsets, fillvalue=0.0)
            self.estimator.recalibrate(tuple(new - old for new, old in pairs))
            self.calibration = self.calibration._replace(offsets=offsets)
        if not offsets or self._config.estimator.factory:  # which could not be told when the offsets change
            return inputs
        return inputs._replace(
            imu=[ImuSample(*_less(sample, offsets)) for sample in inputs.imu],
            biaxial=[BiaxialSample(*_less(sample, offsets)) for sample in inputs.biaxial],
        )

    def _estimate(self, now: float, inputs: Inputs, ask: Ask | None, signalled_moving: bool) -> Estimate | Health:
        estimator = self.estimator
        if isinstance(estimator, BiaxialEstimator):
            estimator.position, estimator.orientation = self._result.position, self.orientation
        if self._result.speed is None and self._inertial:
            if isinstance(estimator, InertialEstimator | BiaxialEstimator):
                estimator.direction = self._odometer.direction(now) or self._voted_direction
            standing = self._voted_standstill or bool(inputs.standstill_signal)
            moving = self._doubted or bool(self._voted_direction)
            if isinstance(estimator, InertialEstimator) and (standing or moving or signalled_moving):
                estimator.expect_movement(now, moving=not standing)
            elif moving and not standing:
                self._monitor.note_movement()
        self._doubted = False
        if isinstance(estimator, PluginEstimator):
            return estimator.step(now, inputs, ask)
        return estimator.step(now, inputs)

    def _publish(self, estimate: Estimate, inputs: Inputs) -> ChannelResult:
        odometer, fastest = self._odometer, self._config.vehicle.max_speed
        speed, self._doubted = odometer.allow_for_scale_error(estimate.speed), estimate.doubted
        if not abs(speed.value) <= fastest:
            return self._without_estimate(Health.FILTER_FAULT)
        if speed.magnitude > fastest:
            speed = between(max(speed.low, -fastest), speed.value, min(speed.high, fastest))
        distance, position = odometer.advance(self._now, estimate)
        for balise in inputs.balises:
            odometer.pass_balise(self._now, balise, speed, self.estimator)
            distance, position = odometer.distance, odometer.position
        if isinstance(self.estimator, InertialEstimator) and self.estimator.filter and distance:
            self._wear.step(self.estimator.filter, estimate.slip, distance.value, position)
            if self._wear.learned is not self.calibration.wheel:
                self.calibration = self.calibration._replace(wheel=self._wear.learned)
        return ChannelResult(
            _OK,
            speed,
            estimate.acceleration,
            distance,
            position,
            estimate.standstill,
            estimate.slip,
            self._inertial,
            estimate.lanes,
            estimate.effort,
            estimate.wheel,
            estimate.grip,
        )

    def _without_estimate(self, health: Health) -> ChannelResult:
        self._refuted |= health is Health.SENSOR_CONFLICT
        if health is Health.STARTING:
            self._odometer.suspend(self._now)
        else:
            self._restart()
        return ChannelResult(health, inertial=self._inertial)

    def _restart(self) -> None:
        self._odometer.suspend(self._now)
        self.estimator = self._new_estimator()
        self._rejoining, self._contradicted_since = True, None

    def _new_estimator(self) -> Estimator:
        config = self._config
        if config.estimator.factory:
            return PluginEstimator(config, self._events)
        if not self._inertial:
            return WheelOnlyEstimator(config)
        if config.imu.kind == "biaxial":
            return BiaxialEstimator(config, self._events, self.calibration)
        wheel = starting_calibration(config.wheel, self.calibration.wheel)
        return InertialEstimator(config, self._events, wheel, offset=CHANNELS.index(self.name) / len(CHANNELS))


def _less(sample: tuple[float, ...], offsets: tuple[float, ...]) -> Iterator[float]:
    """The sample's time, and its axes less their offsets."""
    return map(sub, sample, chain((0.0,), offsets, repeat(0.0)))
