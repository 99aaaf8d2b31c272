"""The tables of what the campaign measured."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import get_args

from models.config.sensors import Grade
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.residual_risks import residual_risks, risk_of
from safety_case.campaign.results import Category, Outcome
from safety_case.case import Part
from safety_case.checkers import CHECKERS
from safety_case.evidence.pack.evidence import Evidence
from safety_case.evidence.pack.table import Row, Table
from safety_case.reliability.coverage import Coverage, coverage, matches, single_faults
from safety_case.reliability.estimate import Estimate
from testbed.accuracy import Accuracy
from testbed.faults import KINDS

_MEASURED = {"injected": "Injected", "detected": "Detected", "safe_stops": "Safe stops", "hazardous": "Hazardous"}
_MEASURED |= {"coverage_share": "Coverage", "lower_bound_share": "Lower bound"}
_MEASURED |= {"median_time_s": "Median time, s", "longest_time_s": "Longest time, s"}


def campaign_tables(evidence: Evidence) -> dict[str, Table]:
    campaign, parts = evidence.campaign, evidence.case.part
    return {
        "outcomes": _outcomes(campaign),
        "checkers": _checkers(evidence),
        "findings": _findings(campaign),
        "residual-risks": _risks(evidence),
        "fmea-parts": _parts(campaign, parts),
        "fmea": _failure_modes(campaign, parts),
        "accuracy": _accuracy(campaign),
        "components": _components(evidence.estimate),
        "failure-rate": _failure_rate(evidence.estimate),
    }


def _outcomes(campaign: Campaign) -> Table:
    columns = {"category": "Faults", "runs": "Runs"} | {each.value: _words(each).capitalize() for each in Outcome}
    counts = {_words(category): campaign.count(category) for category in Category} | {"all": campaign.count()}
    return Table(columns, ((name, count.total(), *(count[each] for each in Outcome)) for name, count in counts.items()))


def _checkers(evidence: Evidence) -> Table:
    complaints = Counter(each.checker for run in evidence.runs for each in run.findings)
    columns = {"checker": "Checker", "holds": "Holds that", "hazard": "Hazard", "exercised": "Runs that could show it"}
    rows = (
        (
            *(each.name, (each.__doc__ or "").partition("\n")[0], "yes" if each.hazardous else "no"),
            *(len(evidence.exercising(each.name)) if each.hazardous else None, complaints[each.name]),
        )
        for each in CHECKERS
    )
    return Table(columns | {"runs": "Runs it faulted"}, rows)


def _findings(campaign: Campaign) -> Table:
    """The worst first."""
    columns = {"run": "Run", "outcome": "Outcome", "faults": "Faults", "findings": "Findings", "risk": "Residual risk"}
    runs = [run for run in campaign.runs if run.findings]
    rows = []
    for run in sorted(runs, key=lambda run: (run.outcome is not Outcome.HAZARDOUS, risk_of(run) is not None)):
        faults = tuple(f"{each.fault.kind} on {each.fault.target or 'all'}" for each in run.faults)
        findings = tuple(f"{each.checker} at {each.time:.2f} s: {each.message}" for each in run.findings)
        risk = risk_of(run)
        judged = run.number, _words(run.outcome), faults, findings, risk and risk.identity
        rows.append((*judged, run.journey, campaign.command(run.number)))
    return Table(columns | {"journey": "", "command": ""}, rows)


def _risks(evidence: Evidence) -> Table:
    columns = {
        "identity": "No.",
        "title": "Risk",
        "parts": "Broken parts",
        "why": "Why it remains",
        "mitigation": "Mitigation",
    }
    met = Counter(risk.identity for run in evidence.runs if (risk := risk_of(run)))
    rows = (
        (r.identity, r.title, "one" if r.is_single else "several", r.why, r.mitigation, met[r.identity])
        for r in residual_risks()
    )
    return Table(columns | {"runs": "Runs"}, rows)


def _parts(campaign: Campaign, parts: Sequence[Part]) -> Table:
    columns = {"part": "Part", "effect": "", "defence": "", "hazards": ""} | _MEASURED
    rows = ((p.name, p.effect, p.defence, p.hazards, *_measured(coverage(campaign, p.kinds))) for p in parts)
    return Table(columns, rows)


def _failure_modes(campaign: Campaign, parts: Sequence[Part]) -> Table:
    columns = {"part": "", "kind": "Fault", "mode": "Failure mode"} | _MEASURED | {"signs": "Shown by"}
    rows = []
    for part in parts:
        for kind in (kind for kind in KINDS.values() if matches(kind.name, part.kinds)):
            measured = coverage(campaign, [kind.name])
            rows.append((part.name, kind.name, kind.summary, *_measured(measured), tuple(map(_words, measured.signs))))
    return Table(columns, rows)


def _measured(measured: Coverage) -> Row:
    outcomes, times = measured.outcomes, measured.times
    counts = len(measured.runs), len(times), outcomes[Outcome.SAFE_STOP], outcomes[Outcome.HAZARDOUS]
    spread = (round(median(times), 3), round(max(times), 3)) if times else (None, None)
    return *counts, measured.share, measured.lower_bound if measured.runs else None, *spread


def _accuracy(campaign: Campaign) -> Table:
    columns = {"cycles_of": "Cycles", "cycles": "Count", "trusted_share": "With a value"}
    columns |= {"speed_share": "Speed within", "distance_share": "Distance within"}
    columns |= {"rms_error_mps": "Speed error, rms, m/s", "worst_error_mps": "Worst, m/s"}
    singles = single_faults(campaign)
    groups = {"before any fault": [run.before_fault for run in campaign.runs]}
    for grade in (grade for grade in get_args(Grade) if grade != "none"):
        groups[f"of those, with {grade} IMUs"] = [
            r.before_fault for r in campaign.runs if f"{grade} IMUs" in r.envelope.equipment
        ]
    groups["after a single fault"] = [run.after_fault for run in singles]
    groups["of those, after a loss of adhesion"] = [r.after_fault for r in coverage(campaign, ["adhesion_*"]).runs]
    groups["after a pair or common cause"] = [r.after_fault for r in campaign.runs if r.category.rank == 2]
    return Table(columns, ((name, *_summed(counts)) for name, counts in groups.items()))


def _summed(counts: Sequence[Accuracy]) -> Row:
    cycles, trusted = sum(each.cycles for each in counts), sum(each.trusted for each in counts)
    if not trusted:
        return cycles, 0.0 if cycles else None, None, None, None, None
    speed = sum(each.speed_within_allowance for each in counts) / trusted
    distance = sum(each.distance_within_allowance for each in counts) / trusted
    rms = math.sqrt(sum(each.squared_speed_error for each in counts) / trusted)
    return cycles, trusted / cycles, speed, distance, rms, max(each.worst_speed_error for each in counts)


def _components(estimate: Estimate) -> Table:
    columns = {"component": "Component", "rate_per_h": "Stated rate, /h", "source": "Source", "kinds": ""}
    columns |= {"injected": "Injected", "detected": "Detected", "lower_bound_share": "Coverage, lower bound"}
    rows = []
    for each in estimate.components:
        stated, measured = each.component, each.coverage
        counts = len(measured.runs), len(measured.times), measured.lower_bound
        rows.append((stated.name, stated.rate, stated.source, stated.kinds, *counts, each.undetected))
    return Table(columns | {"undetected_per_h": "Undetected, /h"}, rows)


def _failure_rate(estimate: Estimate) -> Table:
    rates = {
        "One board: undetected failures": estimate.undetected,
        "One board: detected failures": estimate.detected,
        "Common cause alone": estimate.by_common_cause,
        "The fault tree: its probability over the proof-test interval, divided by that interval": estimate.by_tree,
        "The 2-out-of-3 formula of IEC 61508-6": estimate.by_formula,
        "The same, counting a detected second failure as dangerous too": estimate.by_wider_formula,
    }
    return Table({"figure": "Figure", "rate_per_h": "Per hour"}, rates.items())


def _words(name: str) -> str:
    return name.replace("_", " ")
