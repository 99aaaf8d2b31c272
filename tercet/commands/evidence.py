"""`tercet evidence`"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from tercet.console import CHECK_FAILED, INTERRUPTED


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the pack.", show_default=False)],
    quick: Annotated[bool, typer.Option("--quick", help="A short campaign, and the quick tests only.")] = False,
    runs: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=100_000, help="Runs of the campaign.  [default: 500]")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Seed of the campaign.  [default: 0]")] = None,
    campaign: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Use this finished campaign, and make none.")
    ] = None,
    run: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="Add this run folder's journals. Repeatable.")
    ] = None,
    rates: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Your own failure rates and tolerable rates.")
    ] = None,
    tests: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A checkout of the installed code, whose tests to run.")
    ] = None,
    search: Annotated[Path | None, typer.Option(metavar="DIR", help="Use this finished search, and make none.")] = None,
) -> None:
    """Write the assessor's pack, from tests, a campaign, a search and analysis. Open DIR/index.html first.

    Exits with 1 if a failed or missing result leaves a claim open; the pack is written all the same. An installed
    package has no tests, so without --tests theirs are missing.
    """
    from safety_case.evidence.folder import INDEX, draft_in, write_pack
    from safety_case.evidence.gather import Request, gather
    from safety_case.evidence.pack.argument import argue
    from safety_case.evidence.wording import pack_in_words
    from tercet.console import progress_bar, say

    if campaign and (runs is not None or seed is not None):
        raise InputError("--campaign gives a finished campaign, so --runs and --seed do not apply")
    request = Request(quick, runs, seed or 0, campaign, tuple(run or ()), rates, tests, search)
    try:
        with draft_in(out) as draft:
            evidence = gather(request, draft, partial(progress_bar, printed=True))
            argument = argue(evidence)
            seal = write_pack(evidence, argument, draft)
    except KeyboardInterrupt:
        say("Interrupted. The same command resumes the campaign.")
        raise typer.Exit(INTERRUPTED) from None
    say(f"\n{pack_in_words(evidence, argument)}\nOpen {out / INDEX}. Seal: {seal}")
    if argument.is_open:
        raise typer.Exit(CHECK_FAILED)
