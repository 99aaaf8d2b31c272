"""`tercet run`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.options import Checkers
from tercet.strict import Strict, enforce


def command(
    scenario: Annotated[str, typer.Argument(help="A built-in name (see --list) or a TOML file.")] = "demo",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run folder. An earlier run in it is replaced.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Decides every sensor error and random fault.")] = 0,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Run the boards on their own clocks; each writes DIR/board-a.pid etc.")
    ] = False,
    single: Annotated[bool, typer.Option("--single", help="Run in one process, with the same result.")] = False,
    export: Annotated[
        bool, typer.Option("--export", help="Also write log.csv.gz, truth.csv and config.toml, for replay.")
    ] = False,
    list_: Annotated[bool, typer.Option("--list", help="List the built-in scenarios, and run none.")] = False,
    show: Annotated[bool, typer.Option("--show", help="Print the scenario, to start your own from.")] = False,
    strict: Strict = False,
    checker: Checkers = None,
) -> None:
    """Drive a simulated train with three boards, each in a process of its own."""
    from models.errors import InputError
    from tercet.console import say
    from testbed.simulation.scenario.loading import descriptions, read_scenario

    if list_:
        say("\n".join(f"{name:<23}{description}" for name, description in descriptions().items()))
        return
    if show:
        say(read_scenario(scenario).source.text.rstrip())
        return
    if realtime and single:
        raise InputError("--realtime needs three processes, so it cannot go with --single")

    from safety_case.checkers.checks import checks_for
    from tercet.terminal import record_with_progress
    from testbed.simulating import Simulation

    simulation = Simulation(scenario, seed, exported=export)
    if out is None:
        raise InputError("--out DIR is missing: it names the run folder. --list shows the scenarios")
    cycles = simulation.cycles(out, "realtime" if realtime else "single" if single else "processes")
    world, config = simulation.world, simulation.config
    checks = checks_for(config, world.effects, checker or ())
    enforce(
        record_with_progress(checks.following(cycles), world, out, config, checks.reported_in(simulation.about)), strict
    )
