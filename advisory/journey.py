"""A run over several stops: its sections, and the time that each may take."""

from collections.abc import Sequence
from itertools import pairwise

from advisory.adviser import Adviser
from advisory.guides import LeastEnergy
from advisory.planning.least_energy import RANKS, Curves
from advisory.planning.section import CannotRun, Section
from advisory.planning.work import Work, finish, on_time
from models.config.advice import Advising
from models.events import EventLog
from models.timetable import Timetable
from models.track import Track
from models.train import Train

MAX_SECTIONS = 200


def sections_between(
    track: Track, train: Train, settings: Advising, stops: Sequence[float], end_speed: float = 0.0
) -> list[Section]:
    """`end_speed` is the speed at the first and last stop. Refuses a run that the train cannot make."""
    if len(stops) > MAX_SECTIONS + 1:
        raise CannotRun(f"the run has {len(stops) - 1} sections; the most is {MAX_SECTIONS}")
    if settings.braking == "regenerative" and not any(train.regeneration.forces):
        raise CannotRun("the train has no regenerative brake")
    speeds = [end_speed, *[0.0] * (len(stops) - 2), end_speed]
    sections = [Section(track, train, settings, *pair) for pair in zip(pairwise(stops), pairwise(speeds), strict=True)]
    for section in sections:
        section.flat_out()
    return sections


def running_times(timetable: Timetable) -> list[float]:
    return [ahead.arrival - behind.departure for behind, ahead in pairwise(timetable)]


def share_reserve(sections: Sequence[Section], curves: Sequence[Curves], reserve: float) -> list[float]:
    """Each section's part of a time reserve. Energy is least when a second has the same price on all of them."""

    def times_at(rank: float) -> list[float]:
        pairs = zip(sections, curves, strict=True)
        return [
            finish(section.running_time(own.at_rank(rank), section.start, section.start_speed))
            for section, own in pairs
        ]

    def delay_at(rank: float) -> Work[float]:
        yield
        return sum(times_at(rank)) - sum(least) - reserve

    least = times_at(RANKS[1])
    rank, _ = finish(on_time(delay_at, RANKS[1], -reserve, RANKS, 0.01))
    extras = [max(time - fastest, 1e-9) for time, fastest in zip(times_at(rank), least, strict=True)]
    return [reserve * extra / sum(extras) for extra in extras]


def plan_adviser(track: Track, train: Train, timetable: Timetable, settings: Advising, events: EventLog) -> Adviser:
    """Least-energy advice for a whole timetable. A section with too little time is advised flat out, and late."""
    sections = sections_between(track, train, settings, [stop.location for stop in timetable])
    times = running_times(timetable)
    guides = [LeastEnergy(section, Curves(section), time) for section, time in zip(sections, times, strict=True)]
    return Adviser(timetable, guides, events)
