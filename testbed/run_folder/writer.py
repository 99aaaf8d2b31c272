"""Writes the cycles of a run to its folder."""

import json
from collections.abc import Generator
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


def record(cycles: Generator[Cycle, None, None], folder: Path, config: Config, about: RunInfo) -> dict[str, Any]:
    """Returns the summary. `cycles` must not have begun: its boards would find an earlier run's journals and stores."""
    statistics, report = RunStatistics(config), Report(config)
    with stop_requests() as stops, reserved(folder, about):
        with (folder / VOTED).open("w", encoding="ascii", buffering=1) as table, closing(cycles):
            manifest.begin(folder)
            table.write(voted.HEADER)
            for cycle in cycles:
                table.write(voted.line(cycle.tick.t, cycle.vote, cycle.brakes))
                statistics.add(cycle)
                report.add(cycle)
                if stops:
                    break
        summary = statistics.summary(about, interrupted=bool(stops))
        (folder / SUMMARY).write_text(json.dumps(summary, indent=1) + "\n", encoding="ascii")
        report.write(folder / REPORT, summary, [key for key in about.results() if key != "warnings"])
        manifest.seal(folder, run_files(folder, about.attachments))
    return summary
