"""Writes the cycles of a run to its folder."""

import json
import math
import time
from collections.abc import Generator, Iterable, Iterator, Sized
from contextlib import closing
from pathlib import Path
from typing import Any

from models.config import Config
from testbed.report.page import Report
from testbed.run_folder import manifest, voted
from testbed.run_folder.folder_lock import REPORT, SUMMARY, VOTED, reserved, run_files
from testbed.run_folder.interruption import stop_requests
from testbed.run_folder.summary import RunInfo, RunStatistics
from testbed.world import Cycle

_BATCH = 128  # cycles
_SLOW_S = 0.005  # a cycle that takes longer to come, as in a live run, is written at once


def record(cycles: Generator[Cycle, None, None], folder: Path, config: Config, about: RunInfo) -> dict[str, Any]:
    """Returns the summary. `cycles` must not have begun: its boards would find an earlier run's journals and stores."""
    statistics, report = RunStatistics(config), Report(config)
    with stop_requests() as stops, reserved(folder, about):
        with (folder / VOTED).open("w", encoding="ascii", buffering=1) as table, closing(cycles):
            manifest.begin(folder)
            table.write(voted.HEADER)
            for batch in _batches(cycles, stops):
                table.write("".join([voted.line(cycle.tick.t, cycle.vote, cycle.brakes) for cycle in batch]))
                for cycle in batch:
                    statistics.add(cycle)
                for cycle in batch:
                    report.add(cycle)
        summary = statistics.summary(about, interrupted=bool(stops))
        (folder / SUMMARY).write_text(json.dumps(summary, indent=1) + "\n", encoding="ascii")
        report.write(folder / REPORT, summary, [key for key in about.results() if key != "warnings"])
        manifest.seal(folder, run_files(folder, about.attachments))
    return summary


def _batches(cycles: Iterable[Cycle], stops: Sized) -> Iterator[list[Cycle]]:
    """One job done for many cycles in a row stays in the processor's caches."""
    batch, last = [], -math.inf
    try:
        for cycle in cycles:
            batch.append(cycle)
            if stops:
                break
            if time.monotonic() - last > _SLOW_S or len(batch) == _BATCH:
                yield batch
                batch = []
            last = time.monotonic()
    except Exception:
        yield batch  # what led up to the failure
        raise
    yield batch
