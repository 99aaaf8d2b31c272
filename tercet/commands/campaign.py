"""`tercet campaign`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tercet.console import CHECK_FAILED, INTERRUPTED
from tercet.options import Checkers, Scheduler, Workers

if TYPE_CHECKING:
    from safety_case.campaign.plan import Plan
    from safety_case.campaign.results import Run


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.", show_default=False)],
    runs: Annotated[int | None, typer.Option(metavar="N", help="How many runs.  [default: 500]")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides every journey and fault.")] = 0,
    quick: Annotated[bool, typer.Option("--quick", help="Short journeys, and just enough to try every kind.")] = False,
    kind: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this kind of fault, or your file.py:Class. Repeatable."),
    ] = None,
    checker: Checkers = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    only: Annotated[
        int | None, typer.Option(metavar="RUN", min=0, help="Make this one run again, as a run folder with a report.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="Inject into this scenario, and not into drawn journeys.")
    ] = None,
    log: Annotated[Path | None, typer.Option("--log", metavar="LOG", help="Inject into this sensor log.")] = None,
    config: Annotated[Path | None, typer.Option(metavar="TOML", help="The log's configuration.")] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="CSV", help="The log's reference. Without it, the fault-free run stands in.")
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write JUnit XML, a test case for each run.")
    ] = None,
) -> None:
    """Inject seeded faults into varied journeys or your own, and judge each run against the truth.

    After a kill, the same command resumes. Exits with 1 if a run was hazardous beyond the listed residual risks.
    """
    from safety_case.campaign.campaign import Campaign
    from safety_case.campaign.runner import make_plan, prepare_junit, run_plan, write_junit
    from safety_case.campaign.software import header_of
    from safety_case.campaign.wording import campaign_in_words, run_in_words
    from tercet.console import progress_bar, say

    try:
        with progress_bar("Preparing"):
            plan = make_plan(seed, quick, kind or [], checker or [], scenario, log, config, truth)
        prepare_junit(junit)
        if only is not None:
            campaign = Campaign(header_of(plan), (_reproduce(plan, only, out),))
            say(f"\n{run_in_words(campaign.runs[0])}")
        else:
            with progress_bar("Injecting faults") as show:
                campaign = run_plan(out, plan, runs, workers, scheduler, show)
            say(f"{campaign_in_words(campaign)}\nEvery run is in {out / 'runs.csv'}.")
    except KeyboardInterrupt:
        say("Interrupted. The same command resumes.")
        raise typer.Exit(INTERRUPTED) from None
    write_junit(junit, campaign)
    if not campaign.passed:
        raise typer.Exit(CHECK_FAILED)


def _reproduce(plan: "Plan", number: int, folder: Path) -> "Run":
    from models.errors import InputError
    from safety_case.campaign.folder import HEADER
    from safety_case.campaign.trial import attempt_at, make_run
    from tercet.terminal import record_with_progress
    from testbed.run_folder.summary import RunInfo

    if (folder / HEADER).exists():
        raise InputError(f"{folder}: holds a campaign; give a run a folder of its own")
    draws = make_run(plan, number).draws
    attempt, facts = attempt_at(plan, number, draws), {"command": plan.command(number)}
    inputs = [Path(each) for each in plan.own.options[1::2]] if plan.own else []
    if plan.own and plan.own.log:
        facts |= {"log": plan.own.log, "reference": plan.own.truth or "the fault-free run"}
    title = f"Run {number} of a campaign"
    about = RunInfo(title, attempt.description, facts, warnings=plan.notes, inputs=inputs, results=attempt.results)
    record_with_progress(attempt.cycles(folder), attempt.injection, folder, attempt.config, about)
    return attempt.verdict(number, draws)
