"""Three channels and three voters on one core, beside one python-ins filter on the same log."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import tercet
from benchmarks import python_ins
from benchmarks.long_log import write_log
from benchmarks.reference import read_columns
from models.units import HOUR

LOG_S, REPEATS = 360.0, 3


def main() -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with tempfile.TemporaryDirectory() as folder:
            _compare(Path(folder))
    finally:
        os.sched_setaffinity(0, cores)


def _compare(folder: Path) -> None:
    write_log(folder / "log.csv", LOG_S / HOUR)
    log, config = read_columns(folder / "log.csv"), tercet.load_config()
    runs: dict[str, Callable[[], object]] = {
        "One python-ins filter, from arrays": lambda: python_ins.speeds(log, config),
        "Three boards, from arrays": lambda: tercet.replay(log, config),
        "Three boards, from the file to a run folder": lambda: tercet.replay(folder / "log.csv", out=folder / "out"),
    }
    seconds = {name: min(_timed(run) for _ in range(REPEATS)) for name, run in runs.items()}
    yardstick = next(iter(seconds.values()))
    print(f"A log of {LOG_S:g} s; the best of {REPEATS} runs.\n")
    print("| Run | Times real time | Times python-ins |\n|---|---|---|")
    for name, taken in seconds.items():
        print(f"| {name} | {LOG_S / taken:.0f} | {yardstick / taken:.1f} |")


def _timed(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


if __name__ == "__main__":
    main()
