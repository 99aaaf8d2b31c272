"""The vote itself: pure functions on the intervals or results of two or three channels.

Two healthy channels both contain the truth, so they overlap. Of three intervals of which two contain the truth, the
middle lower bound and the middle upper bound contain it too. Of two, only their hull does.
"""

from collections.abc import Collection, Iterable, Mapping

from models.cold_movement import ColdMovement
from models.interval import Interval, hull
from models.results import ChannelResult


def combine(intervals: Collection[Interval]) -> Interval:
    """Bounds that hold the truth whatever one of two or three intervals is."""
    if len(intervals) == 2:
        return hull(intervals)
    (a_low, a, a_high), (b_low, b, b_high), (c_low, c, c_high) = intervals
    return Interval(_middle(a_low, b_low, c_low), _middle(a, b, c), _middle(a_high, b_high, c_high))


def _middle(a: float, b: float, c: float) -> float:
    if b < a:
        a, b = b, a
    return a if c < a else c if c < b else b


def unconfirmed(intervals: Mapping[str, Interval]) -> list[str]:
    """The channels that overlap no other. A channel that stands alone is not contradicted."""
    if len(intervals) < 2:
        return []
    if len(intervals) == 3:
        a, b, c = intervals.values()
        if a.low <= b.high and b.low <= a.high and a.low <= c.high and c.low <= a.high:  # as in nearly every cycle
            return []
    return [name for name, own in intervals.items() if sum(map(own.overlaps, intervals.values())) == 1]


def odd_one_out(intervals: Mapping[str, Interval]) -> str | None:
    """The channel that contradicts two others which agree."""
    alone = unconfirmed(intervals)
    return alone[0] if len(alone) == 1 else None


def select(counted: Mapping[str, Interval], voted: Interval, previous: str, hysteresis: float) -> str:
    """The channel whose value is used: the middle one of three; of two, one that lies within the other's bounds.

    How sure a channel is of itself plays no part. Ties go to the channel in use, and then to the greater magnitude.
    """
    if len(counted) == 3:
        kept = counted.get(previous)
        if kept and abs(kept.value - voted.value) <= hysteresis and voted.contains(kept.value):
            return previous
        best = [name for name, own in counted.items() if own.value == voted.value]
    else:
        best = [name for name, own in counted.items() if all(each.contains(own.value) for each in counted.values())]
        best = best or list(counted)
        if previous in best:
            return previous
    return max(best, key=lambda name: (abs(counted[name].value), counted[name].value, name))


def vote_position(results: Iterable[ChannelResult]) -> Interval | None:
    """Known only if two channels know it and agree."""
    positions = [result.position for result in results if result.position]
    if len(positions) < 2 or (len(positions) == 2 and not positions[0].overlaps(positions[1])):
        return None
    return combine(positions)


def vote_cold_movement(results: Iterable[ChannelResult]) -> ColdMovement | None:
    """Two boards decide. None while too few have reported."""
    verdicts = []
    for result in results:
        if result.cold_movement:
            verdicts.append(result.cold_movement)
    if len(verdicts) < 2:
        return None
    for verdict in verdicts:
        if verdicts.count(verdict) >= 2:
            return verdict
    return ColdMovement.NOT_AVAILABLE
