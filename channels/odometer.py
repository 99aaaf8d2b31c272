"""Adds an estimator's legs up to the distance and the position, across balises, faults and restarts."""

from collections.abc import Mapping

from channels.estimate import Estimate, Estimator
from channels.locator import Locator
from channels.odometer_monitor import Accuracy, OdometerMonitor
from channels.scale_check import ScaleCheck
from models.config import Config
from models.events import EventLog
from models.interval import ZERO, Interval, around, between, hull
from models.results import ChannelResult, Vote
from models.samples import BaliseSample

ORIGIN_SKEW_S = 0.5  # boards that agree on a new origin do so within this time of each other

_FAILED = Accuracy.FAILED


class Odometer:
    def __init__(self, config: Config, events: EventLog, at_origin: bool) -> None:
        self._vehicle, self._events = config.vehicle, events
        self._balise_latency, self._scale = config.survey.balise_latency, ScaleCheck(events)
        self._monitor = OdometerMonitor(events)
        self._base: Interval | None = ZERO if at_origin else None  # distance at the start of the running leg
        self._leg = ZERO
        self._running = False
        self._last_time: float | None = None  # when the distance was last known, and the speed then
        self._last_speed: Interval | None = None
        self._peers_mark: tuple[Interval, Interval] | None = None
        self.locator = Locator(config.survey, events)
        if config.survey.start_position is not None and at_origin:
            self.locator.locate(around(config.survey.start_position, config.survey.start_accuracy), 1)

    @property
    def distance(self) -> Interval | None:
        return self._base and self._base.plus(self._leg)

    @property
    def position(self) -> Interval | None:
        return self.locator.position(self._leg)

    def direction(self, now: float) -> int:
        """The direction of travel, if the last known speed cannot have changed sign by now; else 0."""
        if self._last_speed is None or self._last_time is None:
            return 0
        return self._last_speed.widened(self._vehicle.max_rate * (now - self._last_time)).sign

    def allow_for_scale_error(self, measured: Interval) -> Interval:
        """A speed or distance, widened by what the balises have shown the wheel to be wrong by."""
        return measured.widened(self._scale.error * measured.magnitude) if self._scale.error else measured

    def suspend(self, now: float) -> None:
        """There is no estimate in this cycle."""
        if self._last_time is None:
            self._last_time = now
        if self._running:
            self._fold(self._leg)
            self._running = False

    def advance(self, now: float, estimate: Estimate) -> tuple[Interval | None, Interval | None]:
        """Returns the new distance and position."""
        if not self._running and self._last_time is not None:
            self._fold(self._unmeasured_distance(now - self._last_time, estimate))
        self._running, self._last_time, self._last_speed = True, now, estimate.speed
        self._leg = self.allow_for_scale_error(estimate.leg)
        if (distance := self.distance) and self._monitor.step(distance) is _FAILED:
            self._events.add("position_lost", cause="the odometer's bounds grew too fast")
            self.locator.locate(None, 0)
            self._monitor.restart()
        if position := self.locator.position(self._leg):
            self.locator.look_for_missed(position)
        return distance, position

    def pass_balise(self, now: float, balise: BaliseSample, speed: Interval, estimator: Estimator) -> None:
        age = now - balise.t
        self._fold(self._leg)
        longest = abs(age) + self._balise_latency
        unstamped = speed.times(self._balise_latency)
        beyond = speed.times(age).plus(Interval(min(unstamped.low, 0.0), 0.0, max(unstamped.high, 0.0)))
        beyond = beyond.widened(self._vehicle.max_rate * longest**2 / 2)
        if (excess := self._scale.pass_balise(balise, beyond, speed.sign)) and self._base:
            self._base = self._base.widened(excess * self._base.magnitude)
        estimator.close_leg(self.locator.pass_balise(balise, beyond, speed.sign))

    def locate(self, position: Interval, orientation: int, estimator: Estimator) -> None:
        self._close_leg(estimator)
        self.locator.locate(position, orientation)

    def adopt_distance(self, distance: Interval, estimator: Estimator) -> None:
        self._close_leg(estimator)
        self._base = distance
        self._monitor.restart()

    def adopt_position(self, vote: Vote, estimator: Estimator) -> None:
        """Take the voted position. Which way the vehicle points shows once distance and position have both moved."""
        if vote.position is None or vote.distance is None:
            self._peers_mark = None
            return
        orientation = self.locator.orientation
        if not orientation:
            distance, position = self._peers_mark = self._peers_mark or (vote.distance, vote.position)
            if distance.overlaps(vote.distance) or position.overlaps(vote.position):
                return
            orientation = 1 if (vote.distance.value > distance.value) == (vote.position.value > position.value) else -1
        self.locate(vote.position, orientation, estimator)
        self._peers_mark = None

    def find_origin(self, speed: Interval, peers: Mapping[str, ChannelResult], estimator: Estimator) -> None:
        """With no vote to join, take a running peer's distance, or start from zero with another that is ready.

        Of two peers that contradict each other either may be right, and neither can vote until this channel joins.
        """
        if known := [peer.distance for peer in peers.values() if peer.distance]:
            self.adopt_distance(hull(known).widened(speed.magnitude * ORIGIN_SKEW_S), estimator)
        elif any(peer.speed for peer in peers.values()):
            self.adopt_distance(around(0.0, speed.magnitude * ORIGIN_SKEW_S), estimator)

    def _close_leg(self, estimator: Estimator) -> None:
        if self._running:
            self._fold(self._leg)
            estimator.close_leg(None)

    def _fold(self, distance: Interval) -> None:
        self._base, self._leg = self._base and self._base.plus(distance), ZERO
        self.locator.add(distance)
        self._scale.add(distance)

    def _unmeasured_distance(self, elapsed: float, first: Estimate) -> Interval:
        """What the vehicle's limits allow between the last known speed and the start of a new leg."""
        duration, rate = elapsed - first.lead_in_s, self._vehicle.max_rate
        speed = first.speed.widened(rate * first.lead_in_s)
        if self._last_speed is None or duration < 0:
            mean = speed.widened(rate * abs(duration) / 2)
        else:
            mean = speed.plus(self._last_speed).times(0.5).widened(rate * duration / 4)
        fastest = self._vehicle.max_speed
        return between(max(mean.low, -fastest), mean.value, min(mean.high, fastest)).times(duration)
