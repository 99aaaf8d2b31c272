"""`tercet campaign`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tercet.console import CHECK_FAILED, INTERRUPTED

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
    checker: Annotated[
        list[str] | None, typer.Option(metavar="FILE.py:CLASS", help="Add a checker of your own. Repeatable.")
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Processes.  [default: one per core]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
    ] = None,
    only: Annotated[
        int | None, typer.Option(metavar="RUN", min=0, help="Make this one run again, as a run folder with a report.")
    ] = None,
) -> None:
    """Inject seeded faults into varied journeys, and judge each run against the truth.

    After a kill, the same command resumes. Exits with 1 if a single fault was hazardous, or a combination that is not
    a listed residual risk.
    """
    from safety_case.campaign.residual_risks import is_unlisted_hazard
    from safety_case.campaign.runner import make_plan, run_campaign
    from safety_case.campaign.wording import campaign_in_words, run_in_words
    from tercet.console import progress_bar, say

    kinds, checkers = kind or [], checker or []
    if only is not None:
        made = [_reproduce(make_plan(seed, quick, kinds, checkers), only, out)]
        say(f"\n{run_in_words(made[0])}")
    else:
        try:
            with progress_bar("Injecting faults") as show:
                campaign = run_campaign(
                    out, runs=runs, seed=seed, quick=quick, kinds=kinds, checkers=checkers, workers=workers,
                    scheduler=scheduler, progress=show,
                )  # fmt: skip
        except KeyboardInterrupt:
            say("Interrupted. The same command resumes.")
            raise typer.Exit(INTERRUPTED) from None
        made = list(campaign.runs)
        say(f"{campaign_in_words(campaign)}\nEvery run is in {out / 'runs.csv'}.")
    if any(map(is_unlisted_hazard, made)):
        raise typer.Exit(CHECK_FAILED)


def _reproduce(plan: "Plan", number: int, folder: Path) -> "Run":
    from models.errors import InputError
    from safety_case.campaign.folder import HEADER
    from safety_case.campaign.trial import Attempt, make_run
    from tercet.terminal import record_with_progress
    from testbed.run_folder.summary import RunInfo

    if (folder / HEADER).exists():
        raise InputError(f"{folder}: holds a campaign; give a run a folder of its own")
    attempt, facts = Attempt(plan, number, make_run(plan, number).draws), {"command": plan.command(number)}
    about = RunInfo(f"Run {number} of a campaign", attempt.scenario.description, facts, results=attempt.results)
    record_with_progress(attempt.cycles(folder), attempt.injection, folder, attempt.config, about)
    return attempt.verdict()
