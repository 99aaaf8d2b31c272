"""Runs the `tercet` command on a clock of its own: `python -m benchmarks.live_rig.clock OFFSET RATE ARGUMENTS...`"""

import os
import random
import sys
import time
from contextlib import suppress
from typing import NamedTuple


def true_time() -> float:
    return time.clock_gettime(time.CLOCK_MONOTONIC)


class Clock(NamedTuple):
    offset: float = 0.0
    rate: float = 1.0

    def read(self) -> float:
        return self.offset + self.rate * true_time()

    def true_time_at(self, reading: float) -> float:
        return (reading - self.offset) / self.rate


def _run(offset: str, rate: str, *arguments: str) -> None:
    time.monotonic = Clock(float(offset), float(rate)).read
    time.time = lambda: random.uniform(1e9, 2e9)  # a wall clock that steps whenever it is read
    with suppress(PermissionError):
        os.nice(-10)  # as the systemd unit does
    from tercet.cli import main

    main(arguments)


if __name__ == "__main__":
    _run(*sys.argv[1:])
