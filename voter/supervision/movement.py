"""Roll-away, wrong-direction and standstill supervision, after SUBSET-026 3.14."""

from math import inf

from models.brakes import Cab
from models.config.braking import Supervising
from models.interval import Interval
from models.results import Vote
from models.supervision import Cause

_CRAWL = 0.5  # m/s; more than the estimate of a train at rest is ever out


class MovementGuard:
    """Integrates the speed's bounds, because those of the distance hold the doubt of the whole journey."""

    def __init__(self, settings: Supervising) -> None:
        self._tolerance = settings.movement_tolerance
        self.reset()

    @property
    def figures(self) -> dict[str, float]:
        return {"forward": self._strayed[1], "backward": self._strayed[-1], "tolerance": self._tolerance}

    def reset(self) -> None:
        self._strayed = {1: 0.0, -1: 0.0}  # metres of forbidden movement each way
        self._reached = -inf

    def step(self, dt: float, vote: Vote, speed: Interval, cab: Cab, authorised: bool) -> Cause | None:
        if vote.standstill or speed.value == 0:
            return None
        way = 1 if speed.value > 0 else -1
        cause = self._forbidden(way, cab, authorised)
        self._strayed[-way] = max(self._strayed[-way] - abs(speed.value) * dt, 0.0)
        self._strayed[way] = self._strayed[way] + speed.times(way).high * dt if cause else 0.0
        if self._strayed[way] > self._tolerance:
            return cause
        return Cause.WRONG_DIRECTION if self._retreats(vote.position if authorised else None) else None

    def _forbidden(self, way: int, cab: Cab, authorised: bool) -> Cause | None:
        if cab.standby:
            return Cause.STANDSTILL
        if way != cab.direction:
            return Cause.ROLL_AWAY
        return Cause.WRONG_DIRECTION if authorised and way < 0 else None

    def _retreats(self, position: Interval | None) -> bool:
        """A vehicle that points down the line leaves its authority by driving forward."""
        if position is None:
            self._reached = -inf
            return False
        self._reached = max(self._reached, position.low)
        return position.high < self._reached - self._tolerance


def is_moving(speed: Interval) -> bool:
    """The bounds may span both signs at any speed, while an unsigned wheel's direction is not known."""
    return bool(speed.sign) or abs(speed.value) > _CRAWL
