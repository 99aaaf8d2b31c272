"""Three channels and three voters on one core, beside one python-ins filter on the same log."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import tercet
from benchmarks.long_log import write_log
from benchmarks.python_ins import DEFAULT_STEP_S, WHEEL_PERIOD_S, speeds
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
        "One python-ins filter, at its default step of 0.1 s": lambda: speeds(log, config, DEFAULT_STEP_S),
        "The same, with a step of 0.5 s": lambda: speeds(log, config, WHEEL_PERIOD_S),
        "Three boards, from arrays": lambda: tercet.replay(log, config),
        "Three boards, from the file to a run folder": lambda: tercet.replay(folder / "log.csv", out=folder / "out"),
    }
    rounds = [{name: _timed(run) for name, run in runs.items()} for _ in range(REPEATS)]
    seconds = {name: min(each[name] for each in rounds) for name in runs}
    yardstick = next(iter(seconds.values()))
    print(f"A log of {LOG_S:g} s; the best of {REPEATS} runs.\n")
    print("| Run | Times real time | Times the first row |\n|---|---|---|")
    for name, taken in seconds.items():
        print(f"| {name} | {LOG_S / taken:.0f} | {yardstick / taken:.1f} |")


def _timed(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


if __name__ == "__main__":
    main()
