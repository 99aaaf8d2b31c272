"""Records a run while the user watches: a progress bar, and then a short summary."""

from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import typer

from hw_adapters.checked_file import digest
from models.config import Config
from tercet.console import INTERRUPTED, progress_bar, say, warn
from testbed.report.wording import headlines
from testbed.run_folder.folder_lock import REPORT
from testbed.run_folder.manifest import read_manifest
from testbed.run_folder.summary import RunInfo
from testbed.run_folder.writer import record
from testbed.world import Cycle, World


def record_with_progress(
    cycles: Generator[Cycle, None, None], world: World, folder: Path, config: Config, about: RunInfo
) -> dict[str, Any]:
    for warning in about.warnings:
        warn(warning)
    with progress_bar(about.title) as show:
        summary = record(_showing(cycles, world, show), folder, config, about)
    for warning in summary["warnings"][len(about.warnings) :]:
        warn(warning)
    say(about.title + (" (interrupted)" if summary["interrupted"] else ""))
    for headline in headlines(summary):
        say(f"  {headline.label:<14}{headline.value}{f' ({headline.detail})' if headline.detail else ''}")
    for cause in about.common_causes:
        say(f"  {'Common cause':<14}{cause}")
    say(f"  {'Seal':<14}{digest(read_manifest(folder))}")
    say(f"  {'Report':<14}{folder / REPORT}")
    if summary["interrupted"]:
        raise typer.Exit(INTERRUPTED)
    return summary


def _showing(
    cycles: Generator[Cycle, None, None], world: World, show: Callable[[float], None]
) -> Generator[Cycle, None, None]:
    with closing(cycles):
        for number, cycle in enumerate(cycles):
            if number % 10 == 0:
                show(world.progress)
            yield cycle
