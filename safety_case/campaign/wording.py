"""What the command says of a campaign and of a run."""

from collections.abc import Iterator, Sequence

from models.units import HOUR
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.residual_risks import residual_risks, risk_of
from safety_case.campaign.results import Category, FaultRecord, Outcome, Run

_MOST_SHOWN = 10


def campaign_in_words(campaign: Campaign) -> str:
    hours = sum(run.length for run in campaign.runs) / HOUR
    unlisted = campaign.failures
    flawed = [run for run in campaign.runs if run.findings and run.outcome is not Outcome.HAZARDOUS]
    lines = [f"{len(campaign.runs)} runs, {hours:.1f} hours of running", *campaign.notes, "", *_table(campaign)]
    lines += _section("Hazardous, and no listed residual risk", unlisted, campaign)
    lines += risks_in_words(campaign.runs)
    lines += _section("Safe, but a checker complained", flawed, campaign)
    passed = "PASSED: no run was hazardous beyond the listed residual risks."
    verdict = f"FAILED: {len(unlisted)} of {len(campaign.runs)} runs were hazardous beyond the listed residual risks."
    lines += ["", f"To make run N again: {campaign.header.plan.command('N')}", verdict if unlisted else passed]
    return "\n".join(lines)


def risks_in_words(runs: Sequence[Run]) -> Iterator[str]:
    met = {risk: [run for run in runs if risk_of(run) is risk] for risk in residual_risks()}
    if any(met.values()):
        yield "\nHazardous, as a listed residual risk:"
    for risk, its_runs in met.items():
        if its_runs:
            numbers = ", ".join(str(run.number) for run in its_runs[:_MOST_SHOWN])
            more = f" and {len(its_runs) - _MOST_SHOWN} more" if len(its_runs) > _MOST_SHOWN else ""
            single = " (a SINGLE fault)" if risk.is_single else ""
            yield f"  {risk.identity}{single}: {risk.title}. Run{'s' * (len(its_runs) > 1)} {numbers}{more}"


def run_in_words(run: Run) -> str:
    risk = risk_of(run)
    lines = [f"Run {run.number}: {_words(run.category)}, {_words(run.outcome)}; {run.journey}"]
    lines += map(_fault, run.faults)
    lines += [f"{each.checker} at {each.time:.2f} s: {each.message}" for each in run.findings]
    return "\n  ".join(lines + ([f"residual risk {risk.identity}: {risk.title}"] if risk else []))


def _table(campaign: Campaign) -> Iterator[str]:
    outcomes = [each for each in Outcome if each is not Outcome.NO_EFFECT or campaign.count()[each]]
    yield " " * 14 + "".join(f"{_words(outcome):>11}" for outcome in outcomes)
    for category in (each for each in Category if each is not Category.NO_FAULT or campaign.count(each)):
        counts = campaign.count(category)
        yield f"{_words(category):<14}" + "".join(f"{counts[outcome]:>11}" for outcome in outcomes)


def _section(title: str, runs: Sequence[Run], campaign: Campaign) -> Iterator[str]:
    if runs:
        yield f"\n{title}: {len(runs)}" + (f", of which the first {_MOST_SHOWN}" if len(runs) > _MOST_SHOWN else "")
    for run in runs[:_MOST_SHOWN]:
        yield f"{run_in_words(run)}\n  {campaign.command(run.number)}"


def _fault(record: FaultRecord) -> str:
    fault = record.fault
    words = [fault.kind, *([f"on {fault.target}"] if fault.target else []), f"from {fault.start:g} s"]
    words += [f"for {fault.duration:g} s"] if fault.duration else []
    if fault.parameters:
        words.append(f"({', '.join(f'{name} {value:g}' for name, value in fault.parameters.items())})")
    if record.first_effect is None:
        seen = "took no effect"
    elif record.detection_time is None:
        seen = "never showed"
    else:
        seen = f"showed after {record.detection_time:.2f} s as {_words(str(record.sign))}"
    return f"{' '.join(words)}: {seen}"


def _words(name: str) -> str:
    return name.replace("_", " ")
