"""Keeps the movement authority, and says whether it is still the track side's word.

An authority that is held always restricts the train. It permits movement only while it is valid, which it is not:
- after a restart, until its source or the other boards confirm it;
- when it came by radio, and has not been repeated in time;
- after a message was refused that may have been stricter, however often the old one is repeated.

The order of the messages is never forgotten, not even with an authority that is dropped. A source that has begun its
identities afresh is followed only once it has kept to them, and on the word of the driver or of both other boards.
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
from voter.supervision.route import Route


class AuthorityKeeper:
    def __init__(self, config: Config, events: EventLog, stored: HeldAuthority) -> None:
        self._config, self._events, self._timeout_s = config, events, config.supervision.authority_timeout
        self._confirmed_at = -inf
        self._last: Authority | None = None  # the last message, whatever became of it
        self._last_at = self._refused_at = -inf
        self._out_of_order_since = inf  # while that is all that is wrong with every message
        self._reported: tuple[int, str] | None = None
        self.held: HeldAuthority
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
        """An authority that was stored, or that this board alone doubts, holds again if the other boards have it."""
        if self._confirmed_at == -inf and set(checksums) - {None} == {self._checksum}:
            self._confirmed_at = now
        # By then they would have refused the same message, had they heard it.
        is_old = self.held.refused is not None and now - self._refused_at >= self._timeout_s
        if is_old and self._checksum is not None and checksums.count(self._checksum) == 2:
            self.held = self.held._replace(refused=None)
        if (renumbered := self._renumbered) and checksums.count(_checksum(renumbered)) == 2:
            self._accept(self._last_at, renumbered, vote)

    def receive(self, now: float, message: Authority, vote: Vote) -> None:
        new = self._last if message == self._last else plain(message)
        self._last, self._last_at = new, now
        since, self._out_of_order_since = min(self._out_of_order_since, now), inf
        received, current, refused = self.held
        in_order = received is None or is_newer(new.identity, received.identity)
        is_same = received and new._replace(identity=received.identity) == received
        repeated = received if is_same and not in_order else None
        if repeated and (current or refused is not None):
            self._confirmed_at = now
        elif cause := refusal(new, current, vote, self._config):
            self._refuse(new, cause)
        elif repeated:  # after it was dropped
            self._accept(now, repeated, vote)
        elif received and not in_order:
            self._out_of_order_since = since
            self._refuse(new, f"it is not newer than authority {received.identity}")
        elif refused is not None and is_newer(refused, new.identity):
            self._out_of_order_since = since
            self._refuse(new, f"it is older than authority {refused}, which was refused")
        else:
            self._accept(now, new, vote)

    def give_up(self, vote: Vote, by_the_driver: bool) -> None:
        """For staff responsible. Without a position, the authority is kept for when there is one."""
        _, current, refused = self.held
        if current and vote.position:
            self._events.add("authority_dropped", identity=current.identity)
            if refused is None and vote.position.low > current.end:
                refused = current.identity  # or its next repeat would trip the train again
            self._hold(self.held._replace(in_force=None, refused=refused))
        if by_the_driver and (renumbered := self._renumbered):
            self._accept(self._last_at, renumbered, vote)

    @property
    def _renumbered(self) -> Authority | None:
        """The last message, if the source has been out of order for too long for that to be a stray one."""
        return self._last if self._last_at - self._out_of_order_since >= self._timeout_s else None

    @property
    def _is_by_radio(self) -> bool:
        return self.route is not None and self.route.authority.source == "radio"

    def _accept(self, now: float, new: Authority, vote: Vote) -> None:
        current = self.held.in_force
        details = {key: getattr(new, key) for key in ("identity", "source", "end", "danger_point", "release_speed")}
        self._events.add("authority", change=_change(new, current), **details)
        rear = vote.position.low - self._config.supervision.train_length if vote.position else -inf
        self._hold(HeldAuthority(received=new, in_force=joined(new, current, rear) if current else new))
        self._confirmed_at, self._reported, self._out_of_order_since = now, None, inf

    def _refuse(self, new: Authority, cause: str) -> None:
        known, refused = self.held.in_force or self.held.received, self.held.refused
        may_be_stricter = bool(known is None or senseless(new, self._config) or is_stricter(new, known))
        if may_be_stricter:
            self._refused_at = self._last_at
        if may_be_stricter and (refused is None or is_newer(new.identity, refused)):
            self.held = self.held._replace(refused=new.identity)
        if self._reported != (new.identity, cause):
            self._reported = new.identity, cause
            message = {"identity": new.identity, "source": str(new.source)}
            self._events.add("authority_refused", **message, cause=cause, may_be_stricter=may_be_stricter)

    def _hold(self, held: HeldAuthority) -> None:
        self.held = held
        self.route = held.in_force and Route(held.in_force, self._config)
        self._checksum = held.in_force and held.received and _checksum(held.received)


def _checksum(message: Authority) -> int:
    return crc32(repr(message).encode())


def _change(new: Authority, current: Authority | None) -> str:
    if current is None:
        return "first"
    return "extended" if new.end > current.end else "shortened" if new.end < current.end else "updated"
