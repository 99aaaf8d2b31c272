"""`tercet replay`"""

import gc
import os
from pathlib import Path
from typing import Annotated

import typer

from tercet.options import Checkers
from tercet.strict import Strict, enforce


def command(
    log: Annotated[Path, typer.Argument(help="A sensor log, in any format that Tercet reads.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder. An earlier run in it is replaced.")],
    config: Annotated[Path | None, typer.Option(metavar="TOML", help="The vehicle, sensors and log format.")] = None,
    processes: Annotated[
        bool, typer.Option("--processes", help="Run three real processes over ZeroMQ, in lockstep.")
    ] = False,
    faults: Annotated[Path | None, typer.Option(metavar="TOML", help="A file of [[fault]] tables to inject.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="For faults that are random.")] = 0,
    truth: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Judge the run against this reference: t, v and perhaps s.")
    ] = None,
    strict: Strict = False,
    checker: Checkers = None,
) -> None:
    """Run the three boards on a sensor log, as fast as they can."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: small matrices need no pool of threads
    gc.set_threshold(50_000)  # imports and samples make many objects, and next to no garbage with cycles in it
    from hw_adapters.files.toml import load_config
    from safety_case.checkers.checks import checks_for
    from tercet.console import progress_bar, warn
    from tercet.terminal import record_with_progress
    from testbed.faults.catalogue import load_faults
    from testbed.logs import open_log
    from testbed.reference import read_reference
    from testbed.replaying import Replay

    settings = load_config(config)
    injected = load_faults(faults) if faults else ()
    reference = read_reference(truth) if truth else None
    with progress_bar(f"Checking {log.name}"):
        replay = Replay(open_log(log, settings), settings, injected, seed, (config, faults), reference)
    checks = checks_for(settings, replay.world.effects, checker or ())
    if strict and not truth:
        warn("without --truth, --strict cannot tell whether the bounds held")
    cycles = checks.following(replay.cycles(out, processes))
    enforce(record_with_progress(cycles, replay.world, out, settings, checks.reported_in(replay.about)), strict)
