"""A campaign's results for a spreadsheet, and in short."""

from collections import Counter
from collections.abc import Sequence

from attrs import asdict

from safety_case.campaign.campaign import Campaign
from safety_case.campaign.residual_risks import risk_of
from safety_case.campaign.results import Category, Outcome
from testbed.records.journal_export import csv_line

_COLUMNS = "run category outcome kind target start duration parameters first_effect detected sign findings risk command"


def as_csv(campaign: Campaign) -> str:
    """A row for each fault, so a pair has two."""
    rows: list[Sequence[object]] = [_COLUMNS.split()]
    for run in campaign.runs:
        risk = risk_of(run)
        judged = " ".join(each.checker for each in run.findings), risk and risk.identity, campaign.command(run.number)
        for record in run.faults:
            fault = record.fault
            parameters = " ".join(f"{name}={value:g}" for name, value in fault.parameters.items())
            stated = fault.kind, fault.target, fault.start, fault.duration, parameters
            seen = record.first_effect, record.detected, record.sign
            rows.append((run.number, run.category, run.outcome, *stated, *seen, *judged))
    return "".join(f"{csv_line(row)}\n" for row in rows)


def summary(campaign: Campaign) -> dict[str, object]:
    return asdict(campaign.header) | {
        "passed": campaign.passed,
        "notes": campaign.notes,
        "runs": len(campaign.runs),
        "train_seconds": round(sum(run.length for run in campaign.runs)),
        "outcomes": {category: {each: campaign.count(category)[each] for each in Outcome} for category in Category},
        "findings": dict(sorted(Counter(each.checker for run in campaign.runs for each in run.findings).items())),
        "residual_risks": dict(sorted(Counter(risk.identity for risk in map(risk_of, campaign.runs) if risk).items())),
        "unlisted_hazards": [campaign.command(run.number) for run in campaign.failures],
    }
