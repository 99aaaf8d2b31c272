"""The whole `tercet replay` command beside one python-ins filter on the same log, in processor time."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import tercet
from benchmarks.long_log import write_log
from benchmarks.pages import print_table, spread
from benchmarks.python_ins import WHEEL_PERIOD_S, speeds
from benchmarks.reference import read_columns
from models.units import HOUR

LOG_S = 420.0


def main(rounds: int = 5) -> str:
    with tempfile.TemporaryDirectory() as name:
        path, out = Path(name) / "log.csv", Path(name) / "out"
        write_log(path, LOG_S / HOUR)
        log, config = read_columns(path), tercet.load_config()
        command = [sys.executable, "-m", "tercet", "replay", str(path), "--out", str(out)]
        runs: tuple[Callable[[], object], ...] = (
            lambda: speeds(log, config, WHEEL_PERIOD_S),
            lambda: subprocess.run(command, check=True, capture_output=True),
        )
        # They take turns, so that a change in the machine's speed falls on both. The first round warms the caches.
        theirs, ours = zip(*[list(map(_processor_seconds, runs)) for _ in range(rounds + 1)][1:], strict=True)
    ratios = [their / our for their, our in zip(theirs, ours, strict=True)]
    print_table(
        ("Run", "Processor time", "Times real time", "Times the pace of python-ins"),
        [
            ("One python-ins filter", spread(theirs, ".1f", "s"), f"{LOG_S / median(theirs):.0f}", 1),
            ("`tercet replay`", spread(ours, ".1f", "s"), f"{LOG_S / median(ours):.0f}", spread(ratios, ".1f")),
        ],
    )
    return (
        f"{LOG_S / median(ours):.0f} times real time, and {median(ratios):.1f} times the pace of one python-ins filter"
    )


def _processor_seconds(run: Callable[[], object]) -> float:
    before = sum(os.times()[:4])
    run()
    return sum(os.times()[:4]) - before


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
