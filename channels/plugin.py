"""Makes a channel's estimate of what a user's own estimator replies. The user's code runs in another process.

What the user leaves out follows from their speed bounds and the vehicle's limits, so it holds whenever those do.
"""

import math

from channels.estimate import Estimate
from models.config import Config
from models.events import EventLog
from models.interval import ZERO, Interval, between
from models.results import Health
from models.samples import Inputs
from models.speed_estimate import Ask, SpeedEstimate

STANDSTILL_SPEED = 0.15  # m/s; standstill promises no more
CONFIRM_S = 1.0
SMOOTHING_S = 0.5  # of the derived acceleration's value


class PluginEstimator:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._name, self._events = config.estimator.factory, events
        self._rate, self._fastest = config.vehicle.max_rate, config.vehicle.max_speed
        self._cycle = config.odometry.cycle
        self._is_new = True
        self._last: SpeedEstimate | None = None
        self._last_time = self._now = self._acceleration = 0.0
        self._moved = math.inf
        self._leg = ZERO  # up to the last estimate

    def step(self, now: float, inputs: Inputs, ask: Ask | None = None) -> Estimate | Health:
        if ask is None:
            return Health.FILTER_FAULT
        reply, self._is_new, self._now = ask(now, inputs, self._is_new), False, now
        if reply.source:
            self._events.add("estimator_started", estimator=self._name, sha256=reply.source)
        if reply.cause:
            self._events.add("estimator_failed", estimator=self._name, cause=reply.cause)
        if reply.failed:
            return Health.FILTER_FAULT
        for t, estimate in reply.estimates:
            if estimate is None:
                self._last = None
                break
            self._take(t, estimate, bool(inputs.standstill_signal))
        if (last := self._last) is None:
            return Health.STARTING
        age = now - self._last_time
        resting = self._last_time - self._moved >= CONFIRM_S if last.standstill is None else last.standstill
        return Estimate(
            speed=last.speed.widened(self._rate * abs(age)),
            acceleration=(not age and last.acceleration) or between(-self._rate, self._acceleration, self._rate),
            leg=self._leg.plus(self._travel_since(last)),
            standstill=resting and age < 2 * self._cycle,
            slip=last.slip,
            doubted=last.slip,
        )

    def close_leg(self, surveyed: Interval | None) -> None:
        self._leg = self._travel_since(self._last).times(-1) if self._last else ZERO

    def recalibrate(self, change: tuple[float, ...]) -> None:
        """A user's estimator gets its samples with their offsets left on."""

    def _take(self, t: float, estimate: SpeedEstimate, standstill_signal: bool) -> None:
        last, dt = self._last, t - self._last_time
        speed = _within(self._fastest, estimate.speed)
        acceleration = estimate.acceleration and _within(self._rate, estimate.acceleration)
        travel = estimate.travel and _within(self._fastest * abs(dt), estimate.travel)
        self._last, self._last_time = estimate._replace(speed=speed, acceleration=acceleration), t
        if last is None or not (speed.magnitude <= STANDSTILL_SPEED or (standstill_signal and speed.contains(0.0))):
            self._moved = t
        if last is None:
            self._acceleration = 0.0
            self.close_leg(None)
            return
        # Between two speeds, the mean can stray from theirs by a quarter of the most that it can change.
        mean = speed.plus(last.speed).times(0.5).widened(self._rate * abs(dt) / 4)
        self._leg = self._leg.plus(travel or mean.times(dt))
        self._acceleration += (speed.value - last.speed.value - self._acceleration * dt) / max(SMOOTHING_S, dt)

    def _travel_since(self, last: SpeedEstimate) -> Interval:
        """Nothing, unless the estimator is late."""
        age = self._now - self._last_time
        return last.speed.widened(self._rate * abs(age) / 2).times(age)


def _within(limit: float, given: Interval) -> Interval:
    """Cut back to what the vehicle can do, so that no sum of a user's numbers overflows."""
    return Interval(*(min(max(each, -limit), limit) for each in given))
