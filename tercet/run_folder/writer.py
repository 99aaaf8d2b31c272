"""Writes the cycles of a run to its folder."""

import json
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from hw_adapters import manifest
from models.config import Config
from models.cycle import Cycle
from tercet.report import Report
from tercet.run_folder import voted
from tercet.run_folder.about import About
from tercet.run_folder.claim import REPORT, SUMMARY, VOTED, claimed, run_files
from tercet.run_folder.interruption import stop_requests
from tercet.run_folder.summary import Tally


def record(cycles: Generator[Cycle, None, None], folder: Path, config: Config, about: About) -> dict[str, Any]:
    """Returns the summary. `cycles` must not have begun: its boards would find an earlier run's journals and stores."""
    tally, report = Tally(config), Report(config)
    with stop_requests() as stops, claimed(folder, about):
        with (folder / VOTED).open("w", encoding="ascii", buffering=1) as table, closing(cycles):
            manifest.begin(folder)
            table.write(voted.HEADER)
            for cycle in cycles:
                table.write(voted.line(cycle))
                tally.add(cycle)
                report.add(cycle)
                if stops:
                    break
        summary = tally.summary(about, interrupted=bool(stops))
        (folder / SUMMARY).write_text(json.dumps(summary, indent=1) + "\n", encoding="ascii")
        report.write(folder / REPORT, summary, [key for key in about.results() if key != "warnings"])
        manifest.seal(folder, run_files(folder, about.attachments))
    return summary
