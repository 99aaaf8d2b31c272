"""The electric brake's control levels. A deceleration shortfall starts a 2-out-of-3 test with torque and health."""

from collections import deque
from math import ceil

from models.brakes import BrakeFeedback
from models.config import Config
from models.config.braking import CONFIRMATION_S
from models.events import EventLog

LEAST_DEMAND = 0.05  # under this share, the torque is lost in its own noise


class Levels:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._brakes, self._events = config.brakes, events
        cycle = config.odometry.cycle
        self._demands: deque[float] = deque(maxlen=ceil(config.brakes.build_up / cycle) + 1)
        self._to_confirm = max(round(CONFIRMATION_S / cycle), 1)
        self._evidence = 0
        self.level = 0
        self.too_weak = False

    @property
    def exhausted(self) -> bool:
        return self.level >= self._brakes.levels

    def rest(self) -> None:
        """There is nothing to test."""
        self._demands.clear()
        self._evidence, self.too_weak = 0, False

    def test(self, feedback: BrakeFeedback, speed: float, deceleration: float) -> None:
        """`deceleration` is along the direction of travel, without any help from a rising gradient."""
        self._demands.append(min(feedback.demand, 1.0))
        demand = min(self._demands)  # what the brake has had the time to build up
        if len(self._demands) != self._demands.maxlen or demand < LEAST_DEMAND or self.exhausted:
            self.too_weak = False
            return
        least_torque = self._brakes.tolerance * demand
        least_deceleration = least_torque * self._brakes.nominal_at(speed)
        short = deceleration < least_deceleration
        criteria = {"torque": not feedback.torque >= least_torque, "controller": not feedback.controller_healthy}
        two_votes = short and any(criteria.values())
        self.too_weak = two_votes or (short and demand == 1)  # a lighter demand falls short on any downhill
        # Evidence drains rather than vanishes, so a fault that flickers is caught too.
        self._evidence = max(self._evidence + (1 if two_votes else -1), 0)
        if self._evidence >= self._to_confirm:
            self._events.add(
                "brake_level",
                level=self.level + 1,
                previous=self.level,
                criteria=["deceleration", *(name for name, failed in criteria.items() if failed)],
                speed=speed,
                demand=demand,
                deceleration=deceleration,
                least_deceleration=least_deceleration,
                torque=feedback.torque if abs(feedback.torque) < float("inf") else None,
                least_torque=least_torque,
            )
            self.level += 1
            self.rest()
