"""The electric brake's control levels. A shortfall in deceleration and one more criterion switch to the next."""

from collections import deque
from math import ceil, inf

from models.brakes import BrakeFeedback
from models.config import Config
from models.config.braking import CONFIRMATION_S
from models.events import EventLog

LEAST_DEMAND = 0.05  # under this share, the torque is lost in its own noise
IDLE_SHARE = 0.25  # a rail that gives less of the nominal rate than this makes the wheels slide


class Levels:
    def __init__(self, config: Config, events: EventLog, level: int) -> None:
        self._brakes, self._events = config.brakes, events
        cycle = config.odometry.cycle
        self._orders: deque[tuple[float, float]] = deque(maxlen=ceil(config.brakes.build_up / cycle) + 1)
        self._to_confirm = max(round(CONFIRMATION_S / cycle), 1)
        self._evidence = 0
        self.level = min(level, config.brakes.levels)
        self.exhausted = self.level >= config.brakes.levels
        self.too_weak = False

    def rest(self) -> None:
        """There is nothing to test."""
        self._orders.clear()
        self._evidence, self.too_weak = 0, False

    def switch(self, level: int, **figures: object) -> None:
        if (level := min(max(level, 0), self._brakes.levels)) != self.level:
            self._events.add("brake_level", level=level, previous=self.level, **figures)
            self.level, self.exhausted = level, level >= self._brakes.levels
            self.rest()

    def test(
        self, order: float, feedback: BrakeFeedback | None, speed: float, deceleration: float, utmost: float
    ) -> None:
        """`deceleration` is without any help from an uphill. `utmost` is the most that the brake can be giving."""
        # Slide protection lowers the demand that the brake reports. That excuses its torque, but no deceleration.
        self._orders.append((order, min(order, feedback.demand) if feedback else 0.0))
        order, demand = map(min, zip(*self._orders, strict=True))  # what the brake has had the time to build up
        if len(self._orders) != self._orders.maxlen or order < LEAST_DEMAND or self.exhausted:
            self.too_weak = False
            return
        nominal = order * self._brakes.nominal_at(speed)
        least_torque, least_deceleration = self._brakes.tolerance * demand, self._brakes.tolerance * nominal
        criteria = {
            "torque": feedback and demand >= LEAST_DEMAND and not feedback.torque >= least_torque,
            "controller": feedback and not feedback.controller_healthy,
            "no braking": utmost < IDLE_SHARE * nominal,
        }
        short = deceleration < least_deceleration
        two_votes = short and any(criteria.values())
        self.too_weak = two_votes or (short and order == 1)  # a lighter order falls short on any downhill
        # Evidence drains rather than vanishes, so a fault that flickers is caught too.
        self._evidence = max(self._evidence + (1 if two_votes else -1), 0)
        if self._evidence >= self._to_confirm:
            self.switch(
                self.level + 1,
                criteria=["deceleration", *(name for name, failed in criteria.items() if failed)],
                speed=speed,
                order=order,
                demand=demand,
                deceleration=deceleration,
                least_deceleration=least_deceleration,
                torque=feedback.torque if feedback and abs(feedback.torque) < inf else None,
                least_torque=least_torque,
            )
