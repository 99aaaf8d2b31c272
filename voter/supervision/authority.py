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
        self._last_at = self._last_changed_at = -inf
        self._reported: tuple[int, str] | None = None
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

    def confirm(self, now: float, checksums: Sequence[int | None], vote: Vote) -> None:
        """An authority that was stored, or that this board alone doubts, holds again if the other boards have it."""
        if self._confirmed_at == -inf and set(checksums) - {None} == {self._checksum}:
            self._confirmed_at = now
        # By then they would have refused the same message, had they heard it.
        is_old = self.held.refused is not None and now - self._last_changed_at >= self._timeout_s
        if is_old and self._last and checksums.count(_checksum(self._last)) == 2:
            self.held = self.held._replace(refused=None)
            self._judge(now, self._last, vote)

    def receive(self, now: float, message: Authority, vote: Vote) -> None:
        new = self._last if message == self._last else plain(message)
        if new != self._last:
            self._last_changed_at = now
        self._last, self._last_at = new, now
        self._judge(now, new, vote)

    def give_up(self, now: float, vote: Vote) -> None:
        """The driver takes the responsibility. Without a position, the authority is kept for when there is one."""
        received, current, refused, given_up, is_overridden = self.held
        if not (current and vote.position) and self.valid(now) is not None:
            return
        if received:
            passed_end = bool(current and vote.position and vote.position.low > current.end)
            given_up, is_overridden = received.identity, refused is not None or passed_end
        if given_up is not None and self._last and is_newer(given_up, self._last.identity):
            given_up, is_overridden = None, False  # the source has begun its identities afresh
        if current and vote.position:
            self._events.add("authority_dropped", identity=current.identity)
            current = None
        self._hold(HeldAuthority(in_force=current, given_up=given_up, is_overridden=is_overridden))

    def _judge(self, now: float, new: Authority, vote: Vote) -> None:
        received, current, refused, given_up, is_overridden = self.held
        in_order = received is None or is_newer(new.identity, received.identity)
        if given_up is not None and (is_overridden if new.identity == given_up else is_newer(given_up, new.identity)):
            self._report(new, f"it is not newer than authority {given_up}, which was given up", may_be_stricter=False)
        elif received and not in_order and new._replace(identity=received.identity) == received:
            self._confirmed_at = now
        elif cause := refusal(new, current, vote, self._config):
            self._refuse(new, cause)
        elif received and not in_order:
            self._refuse(new, f"it is not newer than authority {received.identity}")
        elif refused is not None and is_newer(refused, new.identity):
            self._refuse(new, f"it is older than authority {refused}, which was refused")
        else:
            self._accept(now, new, vote)

    @property
    def _is_by_radio(self) -> bool:
        return self.route is not None and self.route.authority.source == "radio"

    def _accept(self, now: float, new: Authority, vote: Vote) -> None:
        current = self.held.in_force
        details = {key: getattr(new, key) for key in ("identity", "source", "end", "danger_point", "release_speed")}
        self._events.add("authority", change=_change(new, current), **details)
        rear = vote.position.low - self._config.supervision.train_length if vote.position else -inf
        self._hold(HeldAuthority(received=new, in_force=joined(new, current, rear) if current else new))
        self._confirmed_at, self._reported = now, None

    def _refuse(self, new: Authority, cause: str) -> None:
        current, refused = self.held.in_force, self.held.refused
        may_be_stricter = bool(current is None or senseless(new, self._config) or is_stricter(new, current))
        if may_be_stricter and (refused is None or is_newer(new.identity, refused)):
            self.held = self.held._replace(refused=new.identity)
        self._report(new, cause, may_be_stricter)

    def _report(self, new: Authority, cause: str, may_be_stricter: bool) -> None:
        if self._reported != (new.identity, cause):
            self._reported = new.identity, cause
            message = {"identity": new.identity, "source": str(new.source)}
            self._events.add("authority_refused", **message, cause=cause, may_be_stricter=may_be_stricter)

    def _hold(self, held: HeldAuthority) -> None:
        self.held = held
        self.route = held.in_force and Route(held.in_force, self._config)
        self._checksum = held.received and _checksum(held.received)


def _checksum(message: Authority) -> int:
    return crc32(repr(message).encode())


def _change(new: Authority, current: Authority | None) -> str:
    if current is None:
        return "first"
    return "extended" if new.end > current.end else "shortened" if new.end < current.end else "updated"
