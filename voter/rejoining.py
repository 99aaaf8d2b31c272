"""A board that has restarted takes on every restriction that any other board holds.

Its own store may be lost or out of date, and so may a second board's. So here one board is believed, though only where
it is the stricter, only once, and only until the train has moved off.
"""

from collections.abc import Mapping

from models.decision import Decision
from models.results import CHANNELS, Vote
from models.supervision import Cause, Mode
from voter.fitted import Readings
from voter.majority import Consensus
from voter.supervision.movement import is_moving

PATIENCE_S = 2.0  # how long the brakes stay on for a board that has not been heard


class Rejoining:
    def __init__(self, name: str, levels: int, *, has_store: bool, first_start: bool) -> None:
        """At a `first_start`, just after commissioning, there is nothing that the board could have forgotten."""
        self._levels = levels
        self._highest_level = levels - has_store  # the driver can release all else, so one level is left to test
        self._unheard = set(CHANNELS) - {name}
        self._waited_s: float | None = None
        self._needs_driver = not has_store
        self.is_over = first_start

    @property
    def is_waiting(self) -> bool:
        """The brakes stay on. A board without its store does not give up on the others until the driver says so."""
        return not self.is_over and (self._needs_driver or (self._waited_s or 0.0) < PATIENCE_S)

    def step(
        self, dt: float, vote: Vote, readings: Readings, decisions: Mapping[str, Decision], released: bool
    ) -> Consensus | None:
        """What there is to take on, until `is_over`. `released` says that this board orders no emergency brake."""
        is_first, self._waited_s = self._waited_s is None, 0.0 if self._waited_s is None else self._waited_s + dt
        self._needs_driver &= not (readings.acknowledged or readings.took_responsibility)
        moving = vote.speed is not None and is_moving(vote.speed)
        new = [decisions[name] for name in self._unheard if name in decisions]
        self._unheard = set() if moving and released else self._unheard - decisions.keys()
        self.is_over = not self._unheard
        latched = {cause for peer in new for cause in peer.state.latched}
        if is_first and moving:
            latched.add(Cause.RESTARTED)
        if not (new or latched):
            return None
        return Consensus(
            mode=Mode.TRIP if any(peer.state.mode is Mode.TRIP for peer in new) else None,
            latched=tuple(cause for cause in Cause if cause in latched),
            released=False,
            lowest_level=min(max((peer.brakes.level for peer in new), default=0), self._highest_level),
            highest_level=self._levels,
        )
