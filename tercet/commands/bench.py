"""`tercet bench`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.options import Checkers
from tercet.strict import Strict, enforce


def command(
    scenario: Annotated[str, typer.Argument(help="A built-in name (see `tercet run --list`) or a TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder. An earlier run in it is replaced.")],
    config: Annotated[
        Path | None, typer.Option(metavar="TOML", help="The deployment. You start its boards, unless --local.")
    ] = None,
    local: Annotated[bool, typer.Option("--local", help="Start its boards here, on pseudo-terminals.")] = False,
    wire: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BUS=END",
            help="The bench's end of a cable: vehicle=socketcan:can0, a.sensors=slcan:/dev/ttyACM0, a.nmea=/dev/ttyS1.",
        ),
    ] = None,
    faults: Annotated[Path | None, typer.Option(metavar="TOML", help="Further [[fault]] tables to inject.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Decides every sensor error and random fault.")] = 0,
    wait: Annotated[int, typer.Option(metavar="S", min=1, max=3600, help="How long to wait for the boards.")] = 120,
    strict: Strict = False,
    checker: Checkers = None,
) -> None:
    """Drive `tercet board` processes with a simulated train, through their real adapters.

    Without --config it starts three boards on pseudo-terminals.
    """
    from importlib.util import find_spec

    from models.errors import InputError

    if missing := [name for name in ("can", "cantools", "serial", "pynmeagps") if not find_spec(name)]:
        raise InputError(f"the bench needs {missing[0]}: install Tercet with its `hardware` extra")
    if malformed := [each for each in wire or () if not all(each.partition("="))]:
        raise InputError(f"--wire must look like vehicle=socketcan:can0, not {malformed[0]!r}")

    from safety_case.checkers.checks import checks_for
    from tercet.terminal import record_with_progress
    from testbed.bench.bench import Bench
    from testbed.faults.catalogue import load_faults

    wires = dict(each.split("=", 1) for each in wire or ())
    more = load_faults(faults) if faults else ()
    bench = Bench(scenario, seed, config, local=local, wires=wires, faults=more, wait_s=wait)
    checks = checks_for(bench.config, bench.world.effects, checker or ())
    cycles = checks.following(bench.cycles(out))
    enforce(record_with_progress(cycles, bench.world, out, bench.config, checks.reported_in(bench.about)), strict)
