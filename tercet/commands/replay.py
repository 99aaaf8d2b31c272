"""`tercet replay`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    log: Annotated[Path, typer.Argument(help="A sensor log: CSV, or .csv.gz.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder. An earlier run in it is replaced.")],
    config: Annotated[Path | None, typer.Option(metavar="TOML", help="The vehicle, sensors and log format.")] = None,
    processes: Annotated[
        bool, typer.Option("--processes", help="Run three real processes over ZeroMQ, in lockstep.")
    ] = False,
    faults: Annotated[Path | None, typer.Option(metavar="TOML", help="A file of [[fault]] tables to inject.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="For faults that are random.")] = 0,
) -> None:
    """Run the three boards on a sensor log, as fast as they can."""
    from hw_adapters.files.toml import load_config
    from tercet.console import progress_bar
    from tercet.terminal import record_with_progress
    from testbed.faults.catalogue import load_faults
    from testbed.logs import open_log
    from testbed.replaying import Replay

    settings = load_config(config)
    injected = load_faults(faults) if faults else ()
    with progress_bar(f"Checking {log.name}"):
        replay = Replay(open_log(log, settings), settings, injected, seed, sources=(config, faults))
    record_with_progress(replay.cycles(out, processes), replay.world, out, settings, replay.about)
