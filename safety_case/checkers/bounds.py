"""The promise itself: every voted interval holds the truth."""

import math
from typing import ClassVar

from models.interval import Interval
from models.results import State
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth


class _InBounds(Checker):
    """The margin is the share of the way from the voted value to its bound that the error leaves."""

    unit: ClassVar[str] = "m"
    rounding: ClassVar[float] = 0.05
    narrowest: ClassVar[float] = 1.0  # for the margin, or an exact bound at standstill would look like a near miss

    def miss(self, bounds: Interval | None, truth: float, accuracy: float) -> str | None:
        if bounds is None:
            return "a trusted state came without bounds"
        if math.isnan(truth):
            return None
        self.exercised = True
        low, value, high = bounds.widened(self.rounding + accuracy)
        if low <= truth <= high:
            reach = high - value if truth > value else value - low
            self.note_margin(1 - abs(truth - value) / max(reach, self.narrowest))
            return None
        return f"the truth, {truth:.3f} {self.unit}, is outside {bounds.low:.3f} to {bounds.high:.3f}"


def _is_trusted(cycle: Cycle) -> bool:
    return cycle.vote.state in (State.NOMINAL, State.DEGRADED)


class SpeedInBounds(_InBounds):
    """The true speed is within the voted bounds."""

    name = "speed_bounds"
    unit, rounding, narrowest = "m/s", 1e-3, 0.1

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return self.miss(cycle.vote.speed, truth.speed, truth.speed_accuracy) if _is_trusted(cycle) else None


class DistanceInBounds(_InBounds):
    """The true distance is within the voted bounds."""

    name = "distance_bounds"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return self.miss(cycle.vote.distance, truth.distance, truth.distance_accuracy) if _is_trusted(cycle) else None


class PositionInBounds(_InBounds):
    """The true position is within the voted bounds, whenever there are any."""

    name = "position_bounds"
    narrowest = 10.0  # a balise lies up to its whole accuracy from where it says

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        position = cycle.vote.position
        return None if position is None else self.miss(position, truth.position, truth.distance_accuracy)
