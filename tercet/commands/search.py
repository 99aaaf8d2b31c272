"""`tercet search`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.console import CHECK_FAILED, INTERRUPTED
from tercet.options import Checkers, Scheduler, Workers


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.", show_default=False)],
    minutes: Annotated[
        float | None, typer.Option(metavar="N", help="How long to search, over all starts.  [default: 10]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides every run.")] = 0,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many runs.")] = None,
    first: Annotated[bool, typer.Option("--first", help="Stop at the first hazard that fails the search.")] = False,
    only: Annotated[str, typer.Option(metavar="PART", help="Search only odometry, or only protection.")] = "",
    checker: Checkers = None,
    estimators: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Run the estimators that this configuration names.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Hunt for hazards, by varying the journeys and faults that come closest to one.

    Each sort of hazard is shrunk to a small scenario. The same command resumes, and more minutes go on. Exits with 1 if
    it finds a hazard that no residual risk covers.
    """
    from safety_case.search.runner import run_search
    from safety_case.search.wording import search_in_words
    from tercet.console import counting_bar, say

    try:
        with counting_bar("Searching") as show:
            search = run_search(
                out, minutes=minutes, runs=runs, seed=seed, only=only, first=first, checkers=checker or (),
                estimators=estimators, workers=workers, scheduler=scheduler,
                progress=lambda share, made, failures: show(share, f"{made:,} runs, {failures:,} unlisted hazards"),
            )  # fmt: skip
    except KeyboardInterrupt:
        say("Interrupted. The same command resumes.")
        raise typer.Exit(INTERRUPTED) from None
    say(search_in_words(search, out))
    if not search.passed:
        raise typer.Exit(CHECK_FAILED)
