"""The outcomes of a campaign, and how many runs it makes per core-hour. Without a folder, it makes a campaign first."""

import sys
import time
from collections import Counter
from tempfile import TemporaryDirectory

from benchmarks.pages import print_table, spread
from models.units import HOUR
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.folder import load_campaign
from safety_case.campaign.residual_risks import risk_of
from safety_case.campaign.results import Category, Outcome, Run
from safety_case.campaign.runner import run_campaign
from safety_case.campaign.trial import make_run

TIMED_RUNS = 12


def main(folder: str = "") -> str:
    with TemporaryDirectory() as scratch:
        campaign = load_campaign(folder) if folder else run_campaign(scratch)
    runs, single = campaign.runs, campaign.count(Category.SINGLE)[Outcome.HAZARDOUS]
    hours = sum(run.length for run in runs) / HOUR
    print(f"`tercet campaign {campaign.header.plan.options}`: {len(runs):,} runs, {hours:.1f} simulated hours.\n")
    outcomes = [each for each in Outcome if each is not Outcome.NO_EFFECT or campaign.count()[each]]
    counts = {each: campaign.count(each) for each in Category}
    rows = [[in_words(each), *(count[outcome] for outcome in outcomes)] for each, count in counts.items() if count]
    print_table(["Faults", *map(in_words, outcomes)], rows)
    print(hazards_in_words(campaign.hazards), end="\n\n")
    print(_pace(campaign))
    return (
        f"{len(campaign.hazards)} of {len(runs):,} runs were hazardous: {single or 'none'} with a single fault, "
        f"and {len(campaign.failures) or 'none'} outside the listed residual risks"
    )


def in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def hazards_in_words(hazards: list[Run]) -> str:
    risks = Counter(risk.identity if risk else "no listed residual risk" for risk in map(risk_of, hazards))
    counted = ", ".join(f"{count} under {name}" for name, count in sorted(risks.items()))
    return f"Hazardous runs: {counted}." if hazards else "No run was hazardous."


def _pace(campaign: Campaign) -> str:
    """A campaign's folder holds no timings, so that it is the same on every machine. Some runs are made again."""
    sample = campaign.runs[:: max(len(campaign.runs) // TIMED_RUNS, 1)][:TIMED_RUNS]
    seconds = []
    for run in sample:
        began = time.process_time()
        make_run(campaign.header.plan, run.number)
        seconds.append(time.process_time() - began)
    return (
        f"A run takes {spread(seconds, '.1f', 's')} of processor time, in a sample of {len(sample)}. "
        f"That is {round(HOUR * len(seconds) / sum(seconds), -1):,.0f} runs per core-hour."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
