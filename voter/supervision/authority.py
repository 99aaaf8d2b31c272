"""Keeps the movement authority, and says whether it is still the track side's word.

An authority that is held always restricts the train. It permits movement only while it is valid, which it is not:
- after a restart, until its source repeats it or, if it came from a balise, the other boards confirm it;
- when it came by radio, and has not been repeated in time;
- after a message was refused that may have been stricter, however often the old one is repeated.

Dropping an authority forgets neither its description of the line nor the order of the messages, refused ones included.
A message that is out of order is taken only on the word of both other boards, or of the driver once its source has kept
to such messages: it may have begun its identities afresh.
"""

from collections.abc import Sequence
from math import inf
from zlib import crc32

from models.authority import Authority
from models.config import Config
from models.events import EventLog
from models.results import Vote
from models.stored import HeldAuthority
from voter.supervision.acceptance import is_newer, is_stricter, is_usable, joined, plain, refusal, senseless
from voter.supervision.movement import is_moving
from voter.supervision.route import Route

_BALISE_VOUCHED_FOR_S = 120.0  # a balise is passed on the move, and the driver can press only at rest
_MAX_SUPERSEDED = 8


class AuthorityKeeper:
    def __init__(self, config: Config, events: EventLog, stored: HeldAuthority) -> None:
        self._config, self._events, self._timeout_s = config, events, config.supervision.authority_timeout
        self._confirmed_at = -inf
        self._last: Authority | None = None  # the last message, whatever became of it
        self._last_at = self._refused_at = -inf
        self._out_of_order_since = inf  # while that is all that is wrong with every message
        self._reported: tuple[int, str] | None = None
        self._may_be_reversing = stored.received is not None  # the board may have restarted on the move
        self.held: HeldAuthority
        if stored.newest is None:  # as in a store of version 2
            stored = stored._replace(newest=stored.refused)
        # The configuration may have changed since it was stored.
        self._hold(stored if stored.in_force and is_usable(stored.in_force, config) else stored._replace(in_force=None))

    def valid(self, now: float) -> int | None:
        """A checksum of the authority, if it is valid."""
        in_doubt = self.held.refused is not None or self._confirmed_at == -inf
        overdue = self._is_by_radio and now - self._confirmed_at > self._timeout_s
        return None if in_doubt or overdue else self._checksum

    def is_silent(self, now: float) -> bool:
        """The source should repeat, and sends nothing at all."""
        return self._is_by_radio and now - max(self._last_at, self._confirmed_at) > self._timeout_s

    def confirm(self, now: float, checksums: Sequence[int | None], vote: Vote) -> None:
        """In every cycle. What was stored, or what this board alone doubts, holds if the other boards have it."""
        self._note_direction(vote)
        # They do not say when they last heard the radio, so their word would renew its timeout.
        if self._confirmed_at == -inf and not self._is_by_radio and set(checksums) - {None} == {self._checksum}:
            self._confirmed_at = now
        # By then they would have refused the same message, had they heard it.
        is_old = self.held.refused is not None and now - self._refused_at >= self._timeout_s
        if is_old and self._checksum is not None and checksums.count(self._checksum) == 2:
            self.held = self.held._replace(refused=None)
        is_old = now - self._out_of_order_since >= self._timeout_s
        if is_old and self._last and checksums.count(_checksum(self._last)) == 2:
            self._accept(self._last_at, self._last, vote)

    def receive(self, now: float, message: Authority, vote: Vote) -> None:
        self._note_direction(vote)
        new = self._last if message == self._last else plain(message)
        self._last, self._last_at = new, now
        since, self._out_of_order_since = min(self._out_of_order_since, now), inf
        held, received = self.held, self.held.received
        is_same = received and new._replace(identity=received.identity) == received
        repeated = received if received and is_same and not is_newer(new.identity, received.identity) else None
        if repeated and (self.route or held.refused is not None):
            self._confirmed_at = now
        elif cause := refusal(new, held, vote.position, self._may_be_reversing, self._config):
            self._refuse(new, cause)
        elif repeated:  # after it was dropped
            self._accept(now, repeated, vote)
        elif cause := self._out_of_order(new):
            self._out_of_order_since = since
            self._refuse(new, cause)
        else:
            self._accept(now, new, vote)

    def give_up(self, now: float, vote: Vote, by_the_driver: bool) -> None:
        """For staff responsible. Without a position, the authority is kept for when there is one."""
        if self.route and vote.position:
            current, refused = self.route.authority, self.held.refused
            self._events.add("authority_dropped", identity=current.identity)
            if refused is None and vote.position.low > current.end:
                refused = current.identity  # or its next repeat would trip the train again
            self._hold(self.held._replace(dropped=True, refused=refused))
        if by_the_driver and self._last and self._is_renumbered(now, self._last):
            self._accept(self._last_at, self._last, vote)

    def _is_renumbered(self, now: float, last: Authority) -> bool:
        """The source has been out of order for too long for that to be a stray message, and still is."""
        is_recent = now - self._last_at <= (self._timeout_s if last.source == "radio" else _BALISE_VOUCHED_FOR_S)
        return is_recent and self._last_at - self._out_of_order_since >= self._timeout_s

    def _out_of_order(self, new: Authority) -> str | None:
        received, newest = self.held.received, self.held.newest
        if received and not is_newer(new.identity, received.identity):
            return f"it is not newer than authority {received.identity}"
        if newest is not None and is_newer(newest, new.identity):
            return f"it is older than authority {newest}, which was refused"
        if _checksum(new) in self.held.superseded:
            return "it is a copy of an authority that has been replaced"
        return None

    def _note_direction(self, vote: Vote) -> None:
        """Without a voted speed the brakes are on, so the train does not turn round."""
        if vote.speed:
            self._may_be_reversing = is_moving(vote.speed) and vote.speed.sign <= 0

    @property
    def _is_by_radio(self) -> bool:
        return self.route is not None and self.route.authority.source == "radio"

    def _accept(self, now: float, new: Authority, vote: Vote) -> None:
        held = self.held
        details = {key: getattr(new, key) for key in ("identity", "source", "end", "danger_point", "release_speed")}
        self._events.add("authority", change=_change(new, self.route.authority if self.route else None), **details)
        if new != held.received:
            superseded = (*held.superseded, _checksum(held.received)) if held.received else ()
            held = HeldAuthority(new, newest=new.identity, superseded=superseded[-_MAX_SUPERSEDED:])
        in_force = joined(new, self.held.in_force, vote.position, self._config)
        self._hold(held._replace(in_force=in_force, dropped=False))
        self._confirmed_at, self._reported, self._out_of_order_since = now, None, inf

    def _refuse(self, new: Authority, cause: str) -> None:
        if not self._out_of_order(new):
            self.held = self.held._replace(newest=new.identity)
        known = self.held.in_force or self.held.received
        may_be_stricter = bool(known is None or senseless(new, self._config) or is_stricter(new, known))
        if may_be_stricter:
            self._refused_at = self._last_at
        if may_be_stricter and self.held.refused is None:
            self.held = self.held._replace(refused=new.identity)
        if self._reported != (new.identity, cause):
            self._reported = new.identity, cause
            message = {"identity": new.identity, "source": str(new.source)}
            self._events.add("authority_refused", **message, cause=cause, may_be_stricter=may_be_stricter)

    def _hold(self, held: HeldAuthority) -> None:
        self.held = held
        self.route = Route(held.in_force, self._config) if held.in_force and not held.dropped else None
        self._checksum = _checksum(held.received) if self.route and held.received else None


def _checksum(message: Authority) -> int:
    return crc32(repr(message).encode())


def _change(new: Authority, current: Authority | None) -> str:
    if current is None:
        return "first"
    return "extended" if new.end > current.end else "shortened" if new.end < current.end else "updated"
