"""Coasting advice against both oracles, and the time that planning and an online step take."""

import csv
import random
import statistics
import time
from collections.abc import Iterator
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
from models.supervision import Status, Supervision
from models.track import Profile, Track
from models.units import KMH, PER_MILLE

ORACLES = Path(__file__).resolve().parents[2] / "shared" / "oracles"
CYCLE, REPEATS = 0.05, 3


def main() -> None:
    print("## Coasting advice\n")
    print(*speed(), sep="\n")
    if ORACLES.is_dir():
        print("", *energy(ORACLES / "energy"), "", *least_times(ORACLES / "running-time"), sep="\n")
    else:
        print("\nThe oracles are not beside this checkout.")


def speed() -> Iterator[str]:
    track, train, settings = hilly_line(), read_train(EXAMPLE_TRAIN), Advising()
    started = time.thread_time()
    (section,) = sections_between(track, train, settings, track.stops)
    times = running_times(timetable_with_reserve([section], settings.reserve))
    guides_for([section], times)
    section_table(section, times[0])
    planning = time.thread_time() - started

    # The run is the same each time, so a step's least time is its own, without the machine's other work.
    steps = [min(times) for times in zip(*(step_times(section) for _ in range(REPEATS)), strict=True)]
    yield "| A hilly 30 km section | CPU time | Mark |\n|---|---|---|"
    yield f"| Planning, tables included | {planning:.1f} s | 10 s |"
    yield f"| Online step, median of {len(steps):,} | {statistics.median(steps):.0f} µs | 100 µs |"
    yield f"| Online step, 99th percentile | {statistics.quantiles(steps, n=100)[-1]:.0f} µs | 100 µs |"
    yield f"| Online step, longest | {max(steps):.0f} µs | |"
    yield f"\nEach step counts with its least time in {REPEATS} identical runs, with three new arrival times."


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


def energy(folder: Path) -> Iterator[str]:
    train = read_train(folder / "NL_Intercity_VIRM6.json")
    rows = [row for row in _rows(folder / "optimum.csv") if row["objective"] == "wheel_traction"]
    yield "Traction energy over the optimum (mark: 3 %), by time reserve:\n"
    yield "| Track | 5 % | 10 % | 15 % | Latest arrival (mark: 1 s) | Over a limit |\n|---|---|---|---|---|---|"
    for name, cases in groupby(rows, lambda row: row["track"]):
        track = read_track(folder / "tracks" / f"{name}.json")
        comparison = Comparison(track, train, (track.stops[0], track.stops[-1]), end_speed=1.0)
        excesses, delays, overspeeds = [], [], []
        for case in cases:
            outcome = comparison.least_energy([float(case["t_allowed_s"])])
            excesses.append(f"{100 * (outcome.traction_kwh / float(case['wheel_traction_kwh']) - 1):+.2f} %")
            delays.append(outcome.time_s - float(case["t_allowed_s"]))
            overspeeds.append(outcome.runs[0].overspeed)
        over = f"{max(overspeeds):.3f} m/s" if max(overspeeds) > 0 else "never"
        yield f"| {name} | {' | '.join(excesses)} | {max(delays):+.2f} s | {over} |"


def least_times(folder: Path) -> Iterator[str]:
    rows = _rows(folder / "expected_running_times.csv")
    paths = list(dict.fromkeys(row["path"] for row in rows))
    yield "Least running time against TrainRuns.jl (mark: 1 %), by path:\n"
    yield f"| Train | {' | '.join(paths)} |\n|---|{'---|' * len(paths)}"
    for name, cases in groupby(rows, lambda row: row["train"]):
        train, errors = read_train(folder / "trains" / f"{name}.yaml"), {}
        for case in cases:
            track = read_track(folder / "paths" / f"{case['path']}.yaml")
            least = Comparison(track, train, track.stops).flat_out.time_s
            errors[case["path"]] = f"{100 * (least / float(case['running_time_s']) - 1):+.2f} %"
        yield f"| {name} | {' | '.join(errors[path] for path in paths)} |"


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


if __name__ == "__main__":
    main()
