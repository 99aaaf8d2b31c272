"""What the command and summary.json say of a search."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from models.units import HOUR
from safety_case.campaign.envelope import IDEAL
from safety_case.campaign.residual_risks import risk_of
from safety_case.campaign.results import Category, Outcome, Run
from safety_case.campaign.wording import risks_in_words, run_in_words
from safety_case.search.results import Search

SCENARIOS = "hazards"

_MOST_SHOWN = 10


def scenario_name(run: Run) -> str:
    return f"{SCENARIOS}/run-{run.number}.toml"


def closest(search: Search) -> dict[str, Run]:
    """For each checker, the run with the least margin among those with no hazard and at most one fault."""
    runs = [run for run in search.runs if run.category.rank < 2 and run.outcome is not Outcome.HAZARDOUS]
    names = sorted({name for run in runs for name in run.margins})
    return {name: min(runs, key=lambda run: run.margins.get(name, 1)) for name in names}


def summary(search: Search) -> dict[str, object]:
    runs = search.runs
    return {
        "passed": search.passed,
        "minutes": round(search.minutes, 2),
        "processor_minutes": round(search.processor_minutes, 2),
        "runs": len(runs),
        "runs_on_ideal_odometry": sum(IDEAL in run.envelope.equipment for run in runs),
        "train_seconds": round(sum(run.length for run in runs)),
        "categories": {
            each: dict(zip(("runs", "hazards", "unlisted"), counts(search, each), strict=True)) for each in Category
        },
        "least_margins": {name: run.margins[name] for name, run in closest(search).items()},
        "residual_risks": dict(sorted(Counter(risk.identity for risk in map(risk_of, runs) if risk).items())),
        "unlisted_hazards": [run.number for run in search.failures],
    }


def counts(search: Search, category: Category) -> list[int]:
    """Of the runs, the hazardous ones, and those that no residual risk covers."""
    return [sum(run.category is category for run in runs) for runs in (search.runs, search.hazards, search.failures)]


def search_in_words(search: Search, folder: Path) -> str:
    runs, failures = search.runs, search.failures
    lines = [
        f"{len(runs):,} runs in {search.minutes:.1f} minutes, {sum(run.length for run in runs) / HOUR:.1f} h simulated"
    ]
    lines += ["", f"{'':<14}{'runs':>8}{'hazardous':>11}{'unlisted':>10}"]
    lines += ["{:<14}{:>8}{:>11}{:>10}".format(each.replace("_", " "), *counts(search, each)) for each in Category]
    lines += ["", "Least margins, from 1 to 0, with no fault or a single one:"]
    lines += [
        f"  {name:<18}{run.margins[name]:.2f}  run {run.number}: {run.journey}" for name, run in closest(search).items()
    ]
    lines += [*risks_in_words(runs), *_failures(failures, folder), ""]
    verdict = "PASSED: the search found no hazard beyond the listed residual risks."
    if failures:
        verdict = f"FAILED: {len(failures)} of {len(runs):,} runs met a hazard that no residual risk covers."
    elif not search.has_driven:
        verdict = "FAILED: no train moved, so nothing was put to the test."
    return "\n".join([*lines, verdict])


def _failures(failures: list[Run], folder: Path) -> Iterator[str]:
    written = sorted(
        (run for run in failures if (folder / scenario_name(run)).exists()), key=lambda run: run.category.rank
    )
    if failures:
        yield f"\nHazardous, and no listed residual risk: {len(failures)}. One of each sort is in {folder / SCENARIOS}"
    for run in written[:_MOST_SHOWN]:
        yield f"{run_in_words(run)}\n  tercet run {folder / scenario_name(run)} --strict --out run-{run.number}"
