"""Watches what an order does to the train, and escalates: to the next level, and then to the spring brake."""

from math import inf

from models.braking.steps import Steps
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import Vote
from models.supervision import Cause
from models.units import GRAVITY, PER_MILLE
from voter.brakes.levels import Levels
from voter.brakes.spring import Spring
from voter.fitted import Readings


class BrakeRedundancy:
    def __init__(self, config: Config, events: EventLog, level: int) -> None:
        self._brakes, self._guaranteed = config.brakes, Steps(config.brakes.guaranteed)
        self._steepest = GRAVITY * config.vehicle.max_gradient * PER_MILLE
        self.levels, self.spring = Levels(config, events, level), Spring(config.brakes, events)
        self._ordered_s = self._emergency_s = 0.0
        self._slid = False  # since the board gave its order

    def step(
        self,
        dt: float,
        vote: Vote,
        readings: Readings,
        slopes: tuple[float, float] | None,
        *,
        emergency: bool,
        service: bool,
        seconded: bool,
    ) -> None:
        """`slopes` are the least and the most that the gradient adds to the deceleration, if they are known.

        The board's order is `seconded` if another board gives one too, so that the relays pass it on.
        """
        braking = emergency or service
        ordered = braking and seconded
        self._ordered_s = self._ordered_s + dt if ordered else 0.0
        self._emergency_s = self._emergency_s + dt if emergency else 0.0
        self._slid = ordered and (self._slid or vote.slip)
        if vote.speed is None or vote.acceleration is None:
            self.levels.rest()
            self.spring.apply(Cause.NO_TRUSTED_SPEED)
            return
        speed, lever, demand = vote.speed, readings.cab.lever, readings.feedback.demand if readings.feedback else 0
        order = min(max(float(ordered), -lever, demand), 1) if ordered or lever or demand else 0.0
        if order and not vote.standstill:
            deceleration = _deceleration(speed, vote.acceleration)
            self._test_level(order, readings, abs(speed.value), deceleration, slopes or (-self._steepest, 0.0))
        else:
            self.levels.rest()
        if self.levels.exhausted:
            self.spring.apply(Cause.NO_LEVEL_LEFT)
        elif emergency and readings.feedback is None:
            self.spring.apply("no word from the electric brake")
        elif braking or lever < 0:
            self.spring.relieve(max(speed.low, -speed.high, 0.0), emergency, self.levels.too_weak)
            deceleration = _deceleration(speed, vote.acceleration)
            self._keep_to_the_curves(speed.magnitude, deceleration.low, slopes[0] if slopes else 0.0)
        else:
            self.spring.release(speed.value)

    def _test_level(
        self, order: float, readings: Readings, speed: float, deceleration: Interval, slopes: tuple[float, float]
    ) -> None:
        """In an emergency the deceleration must be proven. Otherwise a light order would drown in the bounds."""
        proven = deceleration.low if self._emergency_s else deceleration.value
        # The deceleration alone speaks against the brake once traction is gone, unless the rail explains it.
        settled = self._ordered_s > self._brakes.build_up + self._brakes.traction_cut_off
        telling = settled and not self._slid and speed > self._brakes.spring_speed
        utmost = deceleration.value - min(slopes[0], 0.0) if telling else inf
        self.levels.test(order, readings.feedback, speed, proven - max(slopes[1], 0.0), utmost)

    def _keep_to_the_curves(self, speed: float, deceleration: float, slope: float) -> None:
        """Whatever the reason for a shortfall, the spring brake must be on when the curves expect the full rate."""
        if self._emergency_s and self._emergency_s >= self._brakes.emergency_delay - self._brakes.spring_build_up:
            expected = self._guaranteed.after(speed)[1] + slope
            if deceleration < expected:
                self.spring.apply("the train does not slow as the curves expect", proven=deceleration, least=expected)


def _deceleration(speed: Interval, acceleration: Interval) -> Interval:
    return acceleration.times(-1 if speed.value >= 0 else 1)
