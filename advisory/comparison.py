"""One journey driven in each of six ways, from flat out to least energy."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import evolve

from advisory.drive import Run, drive
from advisory.guides import ByTable, Guide, LeastEnergy, LowerSpeed
from advisory.journey import sections_between, share_reserve
from advisory.planning.least_energy import Curves
from advisory.planning.section import CannotRun, Section
from advisory.planning.tables import section_table
from models.coasting import SectionTable
from models.config.advice import Advising
from models.track import Track
from models.train import Train

# A driver with no lag, on a train whose speed is known exactly, needs next to no margin.
IDEAL_DRIVER = Advising(braking_share=0.999, speed_margin=0.002, reaction_time=0.0, punctuality=0.2, stop_window=0.5)
GENTLE_BRAKING = 0.7  # share of the service deceleration in the "linear braking" run
_JOULES_PER_KWH = 3.6e6


class Outcome(NamedTuple):
    """One way of driving, summed over the sections. Time is without the dwell at stops."""

    name: str
    time_s: float
    traction_kwh: float  # at the wheel
    net_kwh: float  # drawn from the line, less what is fed back
    runs: tuple[Run, ...]


class Comparison:
    def __init__(
        self,
        track: Track,
        train: Train,
        stops: Sequence[float],
        end_speed: float = 0.0,
        driver: Advising = IDEAL_DRIVER,
    ) -> None:
        self.track, self.train = track, train
        self._stops, self._end_speed = stops, end_speed
        self._driver = evolve(driver, settling_time=0.1 if stops[-1] - stops[0] < 15e3 else 0.2)
        self.sections = self._sections()
        self._linear = self._sections(braking="linear") if driver.braking != "linear" else self.sections
        self.flat_out = self._drive("flat out", map(Guide, self._linear), [0.0] * len(self.sections))

    @cached_property
    def least_times(self) -> list[float]:
        """For each section, with the chosen braking curve."""
        if self._linear is self.sections:
            return [run.time for run in self.flat_out.runs]
        return [drive(Guide(section), 0.0).time for section in self.sections]

    @cached_property
    def _curves(self) -> list[Curves]:
        return [Curves(section) for section in self.sections]

    def share(self, total_time: float) -> list[float]:
        """The running time of each section. Refuses a total that is less than the least."""
        least = sum(self.least_times)
        _require(total_time, least, "the run")
        extras = share_reserve(self.sections, self._curves, total_time - least)
        return [time + extra for time, extra in zip(self.least_times, extras, strict=True)]

    def require(self, times: Sequence[float], names: Sequence[str]) -> None:
        for index, (time, least) in enumerate(zip(times, self.least_times, strict=True)):
            _require(time, least, f"the run from {names[index]} to {names[index + 1]}")

    def least_energy(self, times: Sequence[float]) -> Outcome:
        return self._drive("least energy", map(LeastEnergy, self.sections, self._curves, times), times)

    def tables(self, times: Sequence[float]) -> list[SectionTable]:
        """For each section and each braking curve that the train has."""
        return [
            section_table(*pair) for sections in self._by_braking.values() for pair in zip(sections, times, strict=True)
        ]

    def classic(self, times: Sequence[float], tables: Sequence[SectionTable]) -> list[Outcome]:
        """Flat out, and the simpler ways to save energy. A train without a regenerative brake has one fewer."""
        gentle = self._sections(braking="linear", braking_share=GENTLE_BRAKING)
        outcomes = [
            self.flat_out,
            self._drive("linear braking", map(Guide, gentle), times),
            self._drive("lower speed", map(LowerSpeed, self._linear, times), times),
        ]
        for braking, sections in self._by_braking.items():
            guides = [ByTable(section, _table_for(section, tables)) for section in sections]
            outcomes.append(self._drive("coasting" if braking == "linear" else "coasting, regenerative", guides, times))
        return outcomes

    @cached_property
    def _by_braking(self) -> dict[str, list[Section]]:
        if not any(self.train.regeneration.forces):
            return {"linear": self._linear}
        return {"linear": self._linear, "regenerative": self._sections(braking="regenerative")}

    def _sections(self, **changes: object) -> list[Section]:
        settings = evolve(self._driver, **changes)  # type: ignore[arg-type]
        return sections_between(self.track, self.train, settings, self._stops, self._end_speed)

    def _drive(self, name: str, guides: Iterable[Guide], times: Sequence[float]) -> Outcome:
        runs = tuple(map(drive, guides, times))
        traction, regenerated = sum(run.traction for run in runs), sum(run.regenerated for run in runs)
        net = traction / self.train.traction_efficiency - regenerated * self.train.regeneration_efficiency
        return Outcome(name, sum(run.time for run in runs), traction / _JOULES_PER_KWH, net / _JOULES_PER_KWH, runs)


def _require(time: float, least: float, what: str) -> None:
    if time < least:
        best = math.ceil(least * 10) / 10
        raise CannotRun(f"{time:g} s is too short for {what}: flat out, the best possible time is {best:.1f} s")


def _table_for(section: Section, tables: Sequence[SectionTable]) -> SectionTable:
    for table in tables:
        if (table.start, table.end, table.braking) == (section.start, section.end, section.settings.braking):
            return table
    where = f"{section.start:g} m to {section.end:g} m"
    raise CannotRun(f"the tables have no section from {where} with {section.settings.braking} braking")
