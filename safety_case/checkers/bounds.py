"""The promise itself: every voted interval holds the truth."""

from models.interval import Interval
from models.results import State
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth

_SPEED_ROUNDING = 1e-3  # m/s
_LENGTH_ROUNDING = 0.05  # m


def _miss(bounds: Interval | None, truth: float, rounding: float, unit: str) -> str | None:
    if bounds is None:
        return "a trusted state came without bounds"
    if bounds.low - rounding <= truth <= bounds.high + rounding:
        return None
    return f"the truth, {truth:.3f} {unit}, is outside {bounds.low:.3f} to {bounds.high:.3f}"


def _is_trusted(cycle: Cycle) -> bool:
    return cycle.vote.state in (State.NOMINAL, State.DEGRADED)


class SpeedInBounds(Checker):
    """The true speed is within the voted bounds."""

    name = "speed_bounds"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return _miss(cycle.vote.speed, truth.speed, _SPEED_ROUNDING, "m/s") if _is_trusted(cycle) else None


class DistanceInBounds(Checker):
    """The true distance is within the voted bounds."""

    name = "distance_bounds"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        return _miss(cycle.vote.distance, truth.distance, _LENGTH_ROUNDING, "m") if _is_trusted(cycle) else None


class PositionInBounds(Checker):
    """The true position is within the voted bounds, whenever there are any."""

    name = "position_bounds"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        position = cycle.vote.position
        return None if position is None else _miss(position, truth.position, _LENGTH_ROUNDING, "m")
