"""One journey driven in several ways, from flat out to least energy."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve

from advisory.drive import Run, Sample, drive
from advisory.guides import ByTable, Guide, LeastEnergy, LowerSpeed
from advisory.journey import sections_between, share_reserve
from advisory.planning.least_energy import Curves
from advisory.planning.section import CannotRun, Section
from advisory.planning.tables import SectionTable, section_table
from advisory.settings import Advising
from advisory.train import Train
from models.errors import InputError
from models.track import Track

# A driver with no lag, on a train whose speed is known exactly, needs next to no margin.
IDEAL_DRIVER = Advising(braking_share=0.999, speed_margin=0.002, reaction_time=0.0, punctuality=0.4, stop_window=0.5)
GENTLE_BRAKING = 0.7  # share of the service deceleration in the "linear braking" run
LOWER_SPEED, LEAST_ENERGY = "lower speed", "least energy"
COASTING_WAYS = ("coasting", "coasting, regenerative", LEAST_ENERGY, "least energy, regenerative")
WAYS = ("flat out", "linear braking", LOWER_SPEED, *COASTING_WAYS)
_REHEARSALS = 3
_JOULES_PER_KWH = 3.6e6


class MissingTable(InputError):
    """The given tables are for other stops."""


class Outcome(NamedTuple):
    """One way of driving, summed over the sections. Time is without the dwell at stops."""

    name: str
    time_s: float
    traction_kwh: float  # at the wheel
    net_kwh: float  # drawn from the line, less what is fed back
    runs: Sequence[Run]

    @property
    def samples(self) -> list[Sample]:
        starts = accumulate((run.time for run in self.runs), initial=0.0)
        timed = zip(starts, self.runs, strict=False)
        return [sample._replace(time=start + sample.time) for start, run in timed for sample in run.samples]


class Comparison:
    """Refuses a run that the train cannot make even flat out."""

    def __init__(
        self, track: Track, train: Train, stops: Sequence[float], end_speed: float = 0.0, reaction_time: float = 0.0
    ) -> None:
        self._train = train
        self._plan = partial(sections_between, track, train, stops=stops, end_speed=end_speed)
        settling_time = 0.1 if stops[-1] - stops[0] < 15e3 else 0.2
        self._driver = evolve(IDEAL_DRIVER, settling_time=settling_time, reaction_time=reaction_time)
        self._linear = self._plan(self._driver)
        self.flat_out = self._outcome("flat out", _flat_out(self._linear))

    def share(self, total_time: float) -> list[float]:
        """The running time of each section. Refuses a total that is less than the least."""
        _require(total_time, self.flat_out.time_s, "the run")
        extras = share_reserve(self._linear, self._curves, total_time - self.flat_out.time_s)
        return [run.time + extra for run, extra in zip(self.flat_out.runs, extras, strict=True)]

    def require(self, times: Sequence[float], names: Sequence[str]) -> None:
        for time, run, (first, last) in zip(times, self.flat_out.runs, pairwise(names), strict=True):
            _require(time, run.time, f"the run from {first} to {last}")

    def least_energy(self, times: Sequence[float]) -> Outcome:
        planners = [partial(LeastEnergy, *pair) for pair in zip(self._linear, self._curves, strict=True)]
        return self._outcome(LEAST_ENERGY, _punctually(planners, times))

    def tables(self, times: Sequence[float]) -> list[SectionTable]:
        """For each section and each braking curve that the train has."""
        by_braking = filter(None, (self._linear, self._regenerative))
        return [section_table(*pair) for sections in by_braking for pair in zip(sections, times, strict=True)]

    def every_way(self, times: Sequence[float], tables: Sequence[SectionTable]) -> list[Outcome]:
        """In the order of `WAYS`, less those that are not open to this train on this line."""
        linear, regenerative = self._linear, self._regenerative
        others: dict[str, Callable[[], list[Run]]] = {
            "linear braking": lambda: _flat_out(self._plan(evolve(self._driver, braking_share=GENTLE_BRAKING))),
            LOWER_SPEED: lambda: _punctually([partial(LowerSpeed, section) for section in linear], times),
            "coasting": lambda: _by_tables(linear, tables, times),
        }
        if regenerative:
            others["coasting, regenerative"] = lambda: _by_tables(regenerative, tables, times)
            others["least energy, regenerative"] = lambda: _punctually(
                [partial(LeastEnergy, section, Curves(section)) for section in regenerative], times
            )
        outcomes = [self.flat_out, self.least_energy(times)]
        for name, runs in others.items():
            with suppress(CannotRun):
                outcomes.append(self._outcome(name, runs()))
        return sorted(outcomes, key=lambda outcome: WAYS.index(outcome.name))

    @cached_property
    def _curves(self) -> list[Curves]:
        return [Curves(section) for section in self._linear]

    @cached_property
    def _regenerative(self) -> list[Section]:
        with suppress(CannotRun):
            return self._plan(evolve(self._driver, braking="regenerative"))
        return []

    def _outcome(self, name: str, runs: Sequence[Run]) -> Outcome:
        traction, regenerated = sum(run.traction for run in runs), sum(run.regenerated for run in runs)
        net = traction / self._train.traction_efficiency - regenerated * self._train.regeneration_efficiency
        return Outcome(name, sum(run.time for run in runs), traction / _JOULES_PER_KWH, net / _JOULES_PER_KWH, runs)


def _flat_out(sections: Sequence[Section]) -> list[Run]:
    return [drive(Guide(section), 0.0) for section in sections]


def _by_tables(sections: Sequence[Section], tables: Sequence[SectionTable], times: Sequence[float]) -> list[Run]:
    return list(map(drive, [ByTable(section, _table_for(section, tables)) for section in sections], times))


def _punctually(planners: Sequence[Callable[[float], Guide]], times: Sequence[float]) -> list[Run]:
    """A delay is made up in the next section. A plan knows no jerk limit, so one that ends late is made tighter."""
    runs, delay = [], 0.0
    for plan, time in zip(planners, times, strict=True):
        due = aim = time - delay
        for _ in range(_REHEARSALS):
            guide = plan(aim)
            run = drive(guide, aim)
            if run.time - due <= guide.section.settings.punctuality:
                break
            aim -= run.time - due
        runs.append(run)
        delay = max(run.time - due, 0.0)
    return runs


def _require(time: float, least: float, what: str) -> None:
    if time < least:
        best = math.ceil(least * 10) / 10
        raise CannotRun(f"{time:g} s is too short for {what}: flat out, the best possible time is {best:.1f} s")


def _table_for(section: Section, tables: Sequence[SectionTable]) -> SectionTable:
    for table in tables:
        if (table.start, table.end, table.braking) == (section.start, section.end, section.settings.braking):
            return table
    where = f"{section.start:g} m to {section.end:g} m"
    raise MissingTable(f"the tables have no section from {where} with {section.settings.braking} braking")
