"""A run over several stops: its sections, and the time that each may take."""

from collections.abc import Sequence
from itertools import pairwise

from advisory.files.timetable import Stop, Timetable, name_of
from advisory.guides import ByTable, Guide, LeastEnergy
from advisory.planning.least_energy import RANKS, Curves
from advisory.planning.section import CannotRun, Section
from advisory.planning.tables import section_table
from advisory.planning.work import Work, finish, on_time
from advisory.settings import Advising
from advisory.train import Train
from models.track import Track

MAX_SECTIONS = 200
_DWELL = 30.0  # s at each stop, where there is no timetable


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


def timetable_with_reserve(sections: Sequence[Section], reserve: float) -> Timetable:
    """From time 0, with each section's least time stretched by the share `reserve`."""
    stops = [Stop(name_of(sections[0].start), sections[0].start, 0.0, 0.0)]
    for section in sections:
        least = finish(section.running_time(section.ceiling.__getitem__, section.start, section.start_speed))
        arrival = stops[-1].departure + least * (1 + reserve)
        stops.append(Stop(name_of(section.end), section.end, arrival, arrival + _DWELL))
    return tuple(stops)


def guides_for(sections: Sequence[Section], times: Sequence[float]) -> list[Guide]:
    """A section with too little time is advised flat out, and late."""
    return [
        ByTable(section, section_table(section, time))
        if section.settings.strategy == "tables"
        else LeastEnergy(section, Curves(section), time)
        for section, time in zip(sections, times, strict=True)
    ]
