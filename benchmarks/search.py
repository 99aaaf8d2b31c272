"""What searches for hazards found, and how many runs they made per core-hour. Without a folder, it searches first."""

import sys
from tempfile import TemporaryDirectory

from benchmarks.campaign import hazards_in_words, in_words
from benchmarks.pages import print_table, spread
from models.units import HOUR
from safety_case.campaign.results import Category
from safety_case.search.folder import load_search
from safety_case.search.results import Search
from safety_case.search.runner import run_search
from safety_case.search.wording import counts


def main(*folders: str) -> str:
    with TemporaryDirectory() as scratch:
        searches = [load_search(folder) for folder in folders] or [run_search(scratch, shrink=False)]
    for search in searches:
        _print(search)
    runs, minutes = sum(len(each.runs) for each in searches), sum(each.processor_minutes for each in searches)
    unlisted = sum(len(each.failures) for each in searches)
    return (
        f"{runs:,} runs in {minutes:.0f} minutes of processor time, "
        f"of which {unlisted or 'none'} met a hazard outside the listed residual risks"
    )


def _print(search: Search) -> None:
    runs, seconds = search.runs, [each.seconds for each in search.tried]
    hours = sum(run.length for run in runs) / HOUR
    print(f"`tercet search {search.header.options}`: {len(runs):,} runs, {hours:.1f} simulated hours.\n")
    header = ["Faults", "Runs", "Hazardous", "Of those, under no listed residual risk"]
    print_table(header, ([in_words(each), *counts(search, each)] for each in Category))
    print(hazards_in_words(search.hazards), end="\n\n")
    print(
        f"A run took {spread(seconds, '.1f', 's')} of processor time. "
        f"That is {round(HOUR * len(seconds) / sum(seconds), -1):,.0f} runs per core-hour.\n"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
