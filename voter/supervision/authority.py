"""Keeps the movement authority, and says whether it is still the track side's word.

An authority that is held always restricts the train. It permits movement only while it is valid, which it is not:
- after a restart, until its source or the other boards confirm it;
- when it came by radio, and has not been repeated in time;
- after a message was refused that may have been stricter, however often the old one is repeated.
"""

from collections.abc import Sequence
from math import inf
from zlib import crc32

from models.authority import Authority
from models.config import Config
from models.events import EventLog
from models.results import State, Vote
from models.stored import HeldAuthority
from voter.supervision.acceptance import is_newer, is_stricter, joined, plain, refusal, senseless
from voter.supervision.route import Route


class AuthorityKeeper:
    def __init__(self, config: Config, events: EventLog, stored: HeldAuthority) -> None:
        self._config, self._events, self._timeout_s = config, events, config.supervision.authority_timeout
        self._confirmed_at = -inf
        self._last: Authority | None = None  # the last message, whatever became of it
        self._last_at = self._refused_at = -inf
        self._reported: tuple[int, str] | None = None
        self._overridden: Authority | None = None  # its repeats no longer count
        self.held: HeldAuthority
        # The configuration may have changed since it was stored.
        unusable = stored.in_force and refusal(stored.in_force, None, Vote(State.STARTING, {}), config)
        self._hold(HeldAuthority() if unusable else stored)

    def valid(self, now: float) -> int | None:
        """A checksum of the authority, if it is valid."""
        in_doubt = self.held.refused is not None or self._confirmed_at == -inf
        overdue = self._is_by_radio and now - self._confirmed_at > self._timeout_s
        return None if in_doubt or overdue else self._checksum

    def is_silent(self, now: float) -> bool:
        """The source should repeat, and sends nothing at all."""
        return self._is_by_radio and now - max(self._last_at, self._confirmed_at) > self._timeout_s

    def confirm(self, now: float, checksums: Sequence[int | None]) -> None:
        """An authority that was stored, or that this board alone doubts, holds again if the other boards have it."""
        if self._confirmed_at == -inf and set(checksums) - {None} == {self._checksum}:
            self._confirmed_at = now
        # By then they would have refused the same message, had they heard it.
        is_old = self.held.refused is not None and now - self._refused_at >= self._timeout_s
        if is_old and self._checksum is not None and checksums.count(self._checksum) == 2:
            self.held = self.held._replace(refused=None)

    def receive(self, now: float, message: Authority, vote: Vote) -> None:
        new = self._last if message == self._last else plain(message)
        self._last, self._last_at = new, now
        if new == self._overridden:
            return
        received, current, refused = self.held
        in_order = received is None or is_newer(new.identity, received.identity)
        if received and not in_order and new._replace(identity=received.identity) == received:
            self._confirmed_at = now
        elif cause := refusal(new, current, vote, self._config):
            self._refuse(new, cause)
        elif received and not in_order:
            self._refuse(new, f"it is not newer than authority {received.identity}")
        elif refused is not None and is_newer(refused, new.identity):
            self._refuse(new, f"it is older than authority {refused}, which was refused")
        else:
            self._accept(now, new, vote)

    def give_up(self, now: float, vote: Vote) -> None:
        """The driver takes the responsibility. Without a position, the authority is kept for when there is one."""
        received, current, refused = self.held
        if refused is not None or (current and vote.position and vote.position.low > current.end):
            self._overridden = received
        if current and vote.position:
            self._events.add("authority_dropped", identity=current.identity)
            self._hold(HeldAuthority())
        elif self.valid(now) is None:
            self._hold(HeldAuthority(in_force=current))

    @property
    def _is_by_radio(self) -> bool:
        return self.route is not None and self.route.authority.source == "radio"

    def _accept(self, now: float, new: Authority, vote: Vote) -> None:
        current = self.held.in_force
        details = {key: getattr(new, key) for key in ("identity", "source", "end", "danger_point", "release_speed")}
        self._events.add("authority", change=_change(new, current), **details)
        rear = vote.position.low - self._config.supervision.train_length if vote.position else -inf
        self._hold(HeldAuthority(received=new, in_force=joined(new, current, rear) if current else new))
        self._confirmed_at, self._reported, self._overridden = now, None, None

    def _refuse(self, new: Authority, cause: str) -> None:
        _, current, refused = self.held
        may_be_stricter = bool(current is None or senseless(new, self._config) or is_stricter(new, current))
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
        self._checksum = held.received and crc32(repr(held.received).encode())


def _change(new: Authority, current: Authority | None) -> str:
    if current is None:
        return "first"
    return "extended" if new.end > current.end else "shortened" if new.end < current.end else "updated"
