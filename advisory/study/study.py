"""From the user's files and options to the runs that are compared."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from advisory.comparison import COASTING_WAYS, LEAST_ENERGY, LOWER_SPEED, WAYS, Comparison, MissingTable, Outcome
from advisory.files import (
    EXAMPLE_LINE,
    EXAMPLE_TIMETABLE,
    EXAMPLE_TRAIN,
    ranges,
    read_timetable,
    read_track,
    read_train,
)
from advisory.files.coasting_tables import read_tables
from advisory.files.timetable import Timetable
from advisory.journey import running_times
from advisory.planning.section import CRAWL, CannotRun
from advisory.planning.tables import SectionTable
from advisory.train import Train
from models.errors import InputError
from models.track import Track

MAX_TIME = 1e7  # s
ON_TIME = 5.0  # s either way


class Question(NamedTuple):
    """The options of `tercet coast`."""

    track: Path | None
    train: Path | None
    time: float | None
    reserve: float | None
    timetable: Path | None
    non_stop: bool
    end_speed: float
    reaction_time: float
    tables: Path | None


class Study(NamedTuple):
    track: Track
    train: Train
    stops: list[float]
    stop_names: list[str]
    allowed_time: float
    outcomes: list[Outcome]  # flat out first
    tables: list[SectionTable]
    warnings: list[str]  # about the files

    @property
    def flat_out(self) -> Outcome:
        return self.outcomes[0]

    @property
    def best(self) -> Outcome:
        return next(outcome for outcome in self.outcomes if outcome.name == LEAST_ENERGY)

    @property
    def baseline(self) -> Outcome | None:
        """The run that uses the same time by holding one speed. Most of a saving over flat out is the longer time."""
        return next((outcome for outcome in self.outcomes if outcome.name == LOWER_SPEED), None)

    @property
    def coasting(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.name in COASTING_WAYS]

    @property
    def notes(self) -> Iterator[str]:
        yield from self.warnings
        driven = [outcome.name for outcome in self.outcomes]
        if missing := [f"'{name}'" for name in WAYS if name not in driven]:
            cause = "" if any(self.train.regeneration.forces) else "; it has no regenerative brake"
            yield f"this train cannot make the run by {' or '.join(missing)}{cause}"
        if (early := self.allowed_time - self.best.time_s) > ON_TIME:
            yield f"the train is {early:.0f} s early: advice never aims under {CRAWL:g} m/s, or brakes to lose time"

    def saving(self, outcome: Outcome) -> float | None:
        """Of net energy, as a share of the baseline's. None for a way that does not coast, or if the baseline gains."""
        if outcome.name in COASTING_WAYS and self.baseline and self.baseline.net_kwh > 0:
            return 1 - outcome.net_kwh / self.baseline.net_kwh
        return None


def study(question: Question) -> Study:
    _check(question)
    line_file, train_file = question.track or EXAMPLE_LINE, question.train or EXAMPLE_TRAIN
    track, train = read_track(line_file), read_train(train_file)
    warnings: list[str] = []
    timetable = _timetable(question, track, warnings)
    saved = read_tables(question.tables) if question.tables else None
    stops = [stop.location for stop in timetable] if timetable else list(track.stops)
    stops = [stops[0], stops[-1]] if question.non_stop else stops
    names = {stop.location: stop.name for stop in timetable or ()}
    try:
        comparison = Comparison(track, train, stops, question.end_speed, question.reaction_time)
        times = _times(question, comparison, timetable)
        tables = saved or comparison.tables(times)
        outcomes = comparison.every_way(times, tables)
    except CannotRun as error:
        raise InputError(f"{line_file} with {train_file}: {error}") from None
    except MissingTable as error:
        raise InputError(f"{question.tables}: {error}") from None
    return Study(
        track=track,
        train=train,
        stops=stops,
        stop_names=[names.get(stop) or f"km {stop / 1e3:.1f}" for stop in stops],
        allowed_time=question.time or sum(times),
        outcomes=outcomes,
        tables=tables,
        warnings=warnings,
    )


def _check(question: Question) -> None:
    if question.track and not question.train:
        raise InputError("give both TRACK and TRAIN, or neither for the example")
    given = sum(option is not None for option in (question.time, question.reserve, question.timetable))
    if given > 1 or (question.track and not given):
        raise InputError("give one of --time, --reserve and --timetable")
    for name, value, high in (
        ("--time", question.time, MAX_TIME),
        ("--reserve", question.reserve, 1000.0),
        ("--end-speed", question.end_speed, ranges.SPEED[1]),
        ("--reaction-time", question.reaction_time, 10.0),
    ):
        if value is not None and not 0 <= value <= high:
            raise InputError(f"{name} must be from 0 to {high:,.0f}, not {value:g}")


def _timetable(question: Question, track: Track, warnings: list[str]) -> Timetable | None:
    if question.time is not None or question.reserve is not None:
        return None
    return read_timetable(question.timetable or EXAMPLE_TIMETABLE, track, warnings)


def _times(question: Question, comparison: Comparison, timetable: Timetable | None) -> list[float]:
    if timetable is None:
        with_reserve = comparison.flat_out.time_s * (1 + (question.reserve or 0.0) / 100)
        return comparison.share(with_reserve if question.time is None else question.time)
    if question.non_stop:
        return comparison.share(timetable[-1].arrival - timetable[0].departure)
    times = running_times(timetable)
    comparison.require(times, [stop.name for stop in timetable])
    return times
