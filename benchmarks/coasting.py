"""Coasting advice against both oracles, and the time that planning and an online step take."""

import csv
import random
import time
from itertools import groupby
from pathlib import Path

from advisory.cab import cab_advice
from advisory.comparison import Comparison
from advisory.drive import SimulatedTrain
from advisory.files import EXAMPLE_TRAIN, read_track, read_train
from advisory.journey import guides_for, running_times, sections_between, timetable_with_reserve
from advisory.planning.section import Section
from advisory.planning.tables import section_table
from advisory.settings import AdviceChange, Advising
from benchmarks.pages import CannotRun, print_table, spread
from benchmarks.parallel import on_all_cores
from benchmarks.reference import SHARED
from models.supervision import Status, Supervision
from models.track import Profile, Track
from models.units import KMH, PER_MILLE

ORACLES = SHARED / "oracles"
CYCLE, REPEATS = 0.05, 3


def main() -> None:
    if not ORACLES.is_dir():
        raise CannotRun("the reference data is not beside this checkout")
    print_table(["Figure", "Measured"], [*_energy(), _least_times(), *_speed()])


def _speed() -> list[tuple[str, str]]:
    track, train, settings, planning = hilly_line(), read_train(EXAMPLE_TRAIN), Advising(), []
    for _ in range(REPEATS):
        started = time.thread_time()
        (section,) = sections_between(track, train, settings, track.stops)
        times = running_times(timetable_with_reserve([section], settings.reserve))
        guides_for([section], times)
        section_table(section, times[0])
        planning.append(time.thread_time() - started)

    # The run is the same each time, so a step's least time is its own, without the machine's other work.
    steps = [min(times) for times in zip(*(step_times(section) for _ in range(REPEATS)), strict=True)]
    return [
        (f"Planning a hilly 30 km section, in {REPEATS} runs", spread(planning, ".2f", "s")),
        (f"One step of the advice on that section, in {len(steps):,} steps", spread(steps, ".0f", "µs")),
    ]


def step_times(section: Section) -> list[float]:
    changes = tuple(AdviceChange(at, later_by=later_by) for at, later_by in ((100, 40), (400, -40), (700, 20)))
    adviser, train = cab_advice(section.track, section.train, Advising(change=changes)), SimulatedTrain(section)
    supervision, lever, microseconds = Supervision(Status.NORMAL, 40.0, 41.0, 42.0, 43.0), 0.0, []
    while not adviser.finished:
        vote, started = train.vote, time.perf_counter()
        lever = adviser.step(train.time, vote, supervision, lever).lever
        microseconds.append((time.perf_counter() - started) * 1e6)
        adviser.notices(train.time)
        train.step(lever, CYCLE)
    return microseconds


def hilly_line() -> Track:
    draw = random.Random(0)
    limits = [(place, draw.choice([80, 100, 120, 140])) for place in range(0, 30_000, 2000)]
    gradients = [(place, draw.uniform(-15, 15)) for place in range(0, 30_000, 250)]
    return Track("hilly", (0.0, 30_000.0), Profile.of(limits, KMH), Profile.of(gradients, PER_MILLE))


def _energy() -> list[tuple[str, str]]:
    cases = [row for row in _rows(ORACLES / "energy" / "optimum.csv") if row["objective"] == "wheel_traction"]
    tracks = on_all_cores(_against_optimum, [list(group) for _, group in groupby(cases, lambda row: row["track"])])
    excesses, delays, overspeeds = zip(*(run for track in tracks for run in track), strict=True)
    return [
        (
            f"Traction energy over the optimum, in {len(cases)} runs on {len(tracks)} tracks",
            spread(excesses, "+.2f", "%"),
        ),
        ("Arrival after the timetable's time, in those runs", spread(delays, "+.2f", "s")),
        ("Over a speed limit, in those runs", f"By {max(overspeeds):.3f} m/s" if max(overspeeds) > 0 else "Never"),
    ]


def _against_optimum(cases: list[dict[str, str]]) -> list[tuple[float, float, float]]:
    """For each case of one track: the excess energy in per cent, the delay and the overspeed."""
    train = read_train(ORACLES / "energy" / "NL_Intercity_VIRM6.json")
    track = read_track(ORACLES / "energy" / "tracks" / f"{cases[0]['track']}.json")
    comparison, runs = Comparison(track, train, (track.stops[0], track.stops[-1]), end_speed=1.0), []
    for case in cases:
        outcome = comparison.least_energy([allowed := float(case["t_allowed_s"])])
        excess = 100 * (outcome.traction_kwh / float(case["wheel_traction_kwh"]) - 1)
        runs.append((excess, outcome.time_s - allowed, outcome.runs[0].overspeed))
    return runs


def _least_times() -> tuple[str, str]:
    errors = on_all_cores(_least_time_error, _rows(ORACLES / "running-time" / "expected_running_times.csv"))
    return f"Least running time over that of TrainRuns.jl, in {len(errors)} cases", spread(errors, "+.2f", "%")


def _least_time_error(case: dict[str, str]) -> float:
    train = read_train(ORACLES / "running-time" / "trains" / f"{case['train']}.yaml")
    track = read_track(ORACLES / "running-time" / "paths" / f"{case['path']}.yaml")
    return 100 * (Comparison(track, train, track.stops).flat_out.time_s / float(case["running_time_s"]) - 1)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


if __name__ == "__main__":
    main()
