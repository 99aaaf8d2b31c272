"""What three voters add up to: the brake relays, wired 2-out-of-3, and the speed that a consumer should use.

No one voter is believed. A board without output has dropped its relays, and so votes to brake. The brakes
follow the three relay commands alone, whatever the votes say.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeGuard

from models.brakes import RELAYS_OPEN, BrakeCommand
from models.cycle import BoardOutput
from models.interval import Interval, hull
from models.results import CHANNELS, Reason, State, Vote

_JOINING = (Reason.STARTING, Reason.PROBATION)
_ALL_OPEN = dict.fromkeys(CHANNELS, RELAYS_OPEN)
_TRUSTED = (State.NOMINAL, State.DEGRADED)


class _ValidVote(NamedTuple):
    """A vote that carries a well-formed value."""

    vote: Vote
    speed: Interval
    acceleration: Interval
    distance: Interval


class OutputStage:
    def __init__(self) -> None:
        self._started = False
        self._excluded: dict[str, Reason] = {}

    def step(self, outputs: Mapping[str, BoardOutput]) -> tuple[Vote, BrakeCommand]:
        """`outputs` must all be true for one moment."""
        votes, commands = [], dict(_ALL_OPEN)
        for name, output in outputs.items():
            votes.append(output.vote)
            commands[name] = output.brakes
        brakes = _relays(list(commands.values()))
        if _is_unanimous(votes):  # as in most cycles; the rest of this method would give the same, more slowly
            self._started, self._excluded = True, {}
            return votes[0], brakes
        valid_votes = [valid for vote in votes if (valid := _valid(vote))]
        trusted = _two_agree(valid_votes)
        self._started = self._started or trusted or sum(vote.state is State.SAFE for vote in votes) >= 2
        if self._started:
            self._excluded = self._exclusions(outputs)
        if trusted:
            return _combine(valid_votes, outputs, self._excluded), brakes
        if self._started:
            return Vote(State.SAFE, self._excluded), brakes
        return Vote(State.STARTING, {}), brakes

    def _exclusions(self, outputs: Mapping[str, BoardOutput]) -> dict[str, Reason]:
        """It takes two voices, and a board's absence speaks against it. Joining prolongs blame but never begins it."""
        excluded = {}
        for name in CHANNELS:
            reasons = [output.vote.excluded[name] for output in outputs.values() if name in output.vote.excluded]
            if name not in outputs:
                reasons.append(Reason.SILENT)
            if name not in self._excluded:
                reasons = [reason for reason in reasons if reason not in _JOINING]
            if len(reasons) >= 2:
                excluded[name] = max(reasons, key=reasons.count)
        return excluded


def _relays(commands: Sequence[BrakeCommand]) -> BrakeCommand:
    """Of three, the middle value is the majority's."""
    if commands[0] == commands[1]:
        return commands[0]
    return BrakeCommand._make(sorted(field)[1] for field in zip(*commands, strict=True))


def _is_sound(interval: Interval | None) -> TypeGuard[Interval]:
    return interval is not None and -math.inf < interval.low <= interval.value <= interval.high < math.inf


def _valid(vote: Vote) -> _ValidVote | None:
    if vote.state not in _TRUSTED or vote.selected not in CHANNELS:
        return None
    speed, acceleration, distance = vote.speed, vote.acceleration, vote.distance
    if _is_sound(speed) and _is_sound(acceleration) and _is_sound(distance):
        return _ValidVote(vote, speed, acceleration, distance)
    return None


def _is_unanimous(votes: Sequence[Vote]) -> bool:
    if len(votes) < len(CHANNELS) or not votes[0] == votes[1] == votes[2]:
        return False
    vote = votes[0]
    return not vote.excluded and _valid(vote) is not None and (vote.position is None or _is_sound(vote.position))


def _two_agree(valid_votes: Sequence[_ValidVote]) -> bool:
    return any(
        first.speed.overlaps(second.speed) and first.distance.overlaps(second.distance)
        for index, first in enumerate(valid_votes)
        for second in valid_votes[:index]
    )


def _bounds(intervals: Sequence[Interval]) -> Interval:
    """Holds the truth if all but one of the intervals do: the middle bounds of three, or the hull of two."""
    if len(intervals) < len(CHANNELS):
        return hull(intervals)
    return Interval._make(sorted(ends)[1] for ends in zip(*intervals, strict=True))


def _position(votes: Sequence[Vote]) -> Interval | None:
    known = [vote.position for vote in votes if _is_sound(vote.position)]
    return _bounds(known) if len(known) >= 2 else None


def _selected_vote(
    valid_votes: Sequence[_ValidVote], speed: Interval, outputs: Mapping[str, BoardOutput]
) -> _ValidVote:
    """The vote whose selection is passed on: within the bounds, and best confirmed by its channel and other voters."""
    selections = [(valid.vote.selected, valid.speed.value) for valid in valid_votes]

    def rank(valid: _ValidVote) -> tuple[bool, int, bool]:
        name, value = valid.vote.selected, valid.speed.value
        published = outputs[name].result.speed if name in outputs else None
        return speed.contains(value), selections.count((name, value)), bool(published and published.value == value)

    return max(valid_votes, key=rank)


def _combine(
    valid_votes: Sequence[_ValidVote], outputs: Mapping[str, BoardOutput], excluded: dict[str, Reason]
) -> Vote:
    votes, speeds, accelerations, distances = zip(*valid_votes, strict=True)
    speed = _bounds(speeds)
    selected_vote = _selected_vote(valid_votes, speed, outputs)
    cold = [vote.cold_movement for vote in votes]
    return Vote(
        state=State.NOMINAL if sum(vote.state is State.NOMINAL for vote in votes) >= 2 else State.DEGRADED,
        excluded=excluded,
        speed=Interval(speed.low, selected_vote.speed.value, speed.high),
        acceleration=_bounds(accelerations),
        distance=_bounds(distances),
        position=_position(votes),
        standstill=sum(vote.standstill for vote in votes) >= 2,
        slip=sum(vote.slip for vote in votes) >= 2,
        selected=selected_vote.vote.selected,
        cold_movement=next((verdict for verdict in cold if cold.count(verdict) >= 2), None),
    )
