"""The vote itself: pure functions on the results of two or three channels.

Two healthy channels both contain the truth, so they overlap. Of three intervals of which two contain the truth, the
middle lower bound and the middle upper bound contain it too. Of two, only their hull does.
"""

from collections.abc import Mapping, Sequence

from models.cold_movement import ColdMovement
from models.interval import Interval, hull
from models.results import ChannelResult

KEEP_SELECTION = 0.03  # m/s; a selected channel this close to the best value stays selected


def combine(intervals: Sequence[Interval]) -> Interval:
    """Bounds that hold the truth whatever one of two or three intervals is."""
    if len(intervals) == 2:
        return hull(intervals)
    a, b, c = intervals
    return Interval(_middle(a.low, b.low, c.low), _middle(a.value, b.value, c.value), _middle(a.high, b.high, c.high))


def _middle(*three: float) -> float:
    return sorted(three)[1]


def unconfirmed(intervals: Mapping[str, Interval]) -> list[str]:
    """The channels that overlap no other. A channel that stands alone is not contradicted."""
    if len(intervals) < 2:
        return []
    first, *others = intervals.values()
    if all(map(first.overlaps, others)):  # as in nearly every cycle
        return []
    return [name for name, own in intervals.items() if sum(map(own.overlaps, intervals.values())) == 1]


def odd_one_out(intervals: Mapping[str, Interval]) -> str | None:
    """The channel that contradicts two others which agree."""
    alone = unconfirmed(intervals)
    return alone[0] if len(alone) == 1 else None


def select(speeds: Mapping[str, Interval], voted: Interval, previous: str) -> str:
    """The channel whose value is used: the middle one of three; of two, one that lies within the other's bounds.

    How sure a channel is of itself plays no part. Ties go to the channel in use, and then to the higher speed.
    """
    if len(speeds) == 3:
        best = [name for name, speed in speeds.items() if speed.value == voted.value]
        kept = speeds.get(previous)
        if kept and abs(kept.value - voted.value) <= KEEP_SELECTION and voted.contains(kept.value):
            return previous
    else:
        confirmed = [name for name, own in speeds.items() if all(each.contains(own.value) for each in speeds.values())]
        best = confirmed or list(speeds)
        if previous in best:
            return previous
    return max(best, key=lambda name: (abs(speeds[name].value), speeds[name].value, name))


def vote_position(results: Sequence[ChannelResult]) -> Interval | None:
    """Known only if two channels know it and agree."""
    positions = [result.position for result in results if result.position]
    if len(positions) < 2 or (len(positions) == 2 and not positions[0].overlaps(positions[1])):
        return None
    return combine(positions)


def vote_cold_movement(results: Sequence[ChannelResult]) -> ColdMovement | None:
    """Two boards decide. None while too few have reported."""
    verdicts = [result.cold_movement for result in results if result.cold_movement]
    if len(verdicts) < 2:
        return None
    return next((verdict for verdict in verdicts if verdicts.count(verdict) >= 2), ColdMovement.NOT_AVAILABLE)
