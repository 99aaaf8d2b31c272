"""Keeps the authority in force, and says what it allows now."""

from models.authority import Authority
from models.braking.limits import Limits, ceiling_limits
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import Vote
from models.supervision import Cause
from voter.supervision.acceptance import joined, refusal
from voter.supervision.over_time import OverTime
from voter.supervision.route import Outlook, Route

AT_START = 2.0  # m and m/s
STOP = Outlook(Limits(0.0, 0.0, 0.0, 0.0, 0.0))


class AuthorityKeeper:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._config, self._events = config, events
        self._over_time = OverTime(config.supervision.recompute) if config.supervision.over == "time" else None
        self._unauthorised = Outlook(ceiling_limits(config.supervision.speed_without_authority))
        self._received: Authority | None = None
        self._refused: tuple[int, str] | None = None
        self._joined_late: bool | None = None
        self.route: Route | None = None
        self.in_force = False  # an authority waits until the position is known

    def receive(self, new: Authority, vote: Vote) -> None:
        if new == self._received:
            return
        current = self.route.authority if self.route else None
        if cause := refusal(new, current, vote, self._config):
            if self._refused != (new.identity, cause):
                self._events.add("authority_refused", identity=new.identity, source=new.source, cause=cause)
            self._refused = (new.identity, cause)
            return
        details = {key: getattr(new, key) for key in ("identity", "source", "end", "danger_point", "release_speed")}
        self._events.add("authority", change=_change(new, current), **details)
        self._received = new
        if current:
            rear = vote.position.low - self._config.supervision.train_length if vote.position else float("-inf")
            new = joined(new, current, rear)
        self.route = Route(new, self._config)

    def close_desk(self, vote: Vote) -> None:
        """The driver takes over what cannot be supervised. Held for good, the train would never find a balise."""
        self._joined_late = False
        if self.route and self.in_force and vote.position is None:
            self._events.add("authority_dropped", identity=self.route.authority.identity)
            self.route, self._received, self.in_force = None, None, False

    def interrupt(self) -> None:
        """The emergency brake is on."""
        if self._over_time:
            self._over_time.forget()

    def step(self, now: float, vote: Vote, speed: float, acceleration: float) -> tuple[Outlook, Cause | None]:
        route, position = self.route, vote.position
        self.in_force = route is not None and (self.in_force or position is not None)
        if self._joined_late is None:
            self._joined_late = _under_way(vote)
        if route is None and self._joined_late:
            return STOP, Cause.AUTHORITY_UNKNOWN
        if route is None or not self.in_force:
            return self._unauthorised, None
        if position and position.low > route.authority.end:
            return STOP, Cause.TRIP
        reckoned: tuple[Interval, float] | None
        if self._over_time:
            reckoned = self._over_time.reckon(now, route, position, speed, vote.standstill)
        else:
            reckoned = position and (position, 2 * position.half_width)
        if reckoned is None:
            return STOP, Cause.POSITION_LOST
        return route.outlook(reckoned[0], acceleration, reckoned[1]), None


def _under_way(vote: Vote) -> bool:
    """A board that starts in mid-journey may have missed an authority. Two such boards would outvote the third."""
    return any(bounds and not bounds.widened(AT_START).contains(0.0) for bounds in (vote.speed, vote.distance))


def _change(new: Authority, current: Authority | None) -> str:
    if current is None:
        return "first"
    return "extended" if new.end > current.end else "shortened" if new.end < current.end else "updated"
