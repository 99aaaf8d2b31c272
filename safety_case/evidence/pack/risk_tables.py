"""The tables of rates against what is tolerable, of common causes, and of the threats to the CAN inputs."""

from attrs import evolve

from models.units import HOUR
from safety_case.campaign.results import Category, Outcome, Run
from safety_case.case import CommonCause
from safety_case.evidence.pack.evidence import Evidence
from safety_case.evidence.pack.table import Table
from safety_case.reliability.confidence import events_allowed
from safety_case.reliability.coverage import coverage, matches

_OTHER_BETAS = (0.005, 0.01, 0.02, 0.05, 0.1)


def risk_tables(evidence: Evidence) -> dict[str, Table]:
    return {
        "hazard-rates": _hazard_rates(evidence),
        "common-causes": _common_causes(evidence),
        "beta": _beta(evidence),
        "bus-threats": _bus_threats(evidence),
    }


def _hazard_rates(evidence: Evidence) -> Table:
    columns = {"hazard": "Hazard", "severity": "Severity", "tolerable_per_h": "Tolerable, /h", "set_by": "Set by"}
    columns |= {
        "calculated_per_h": "Calculated, /h",
        "within": "Within",
        "runs": "Runs",
        "shown_per_h": "Runs show under, /h",
    }
    rows = []
    for hazard in evidence.case.hazard:
        tolerable, calculated = evidence.tolerable_rate(hazard), evidence.calculated_rate(hazard)
        runs = {id(run): run for name in hazard.checkers for run in evidence.exercising(name) if run.category.rank < 2}
        met = sum(any(each.checker in hazard.checkers for each in run.findings) for run in runs.values())
        hours = sum(run.length for run in runs.values()) / HOUR
        set_by = "you" if hazard.identity in evidence.estimate.rates.tolerable else "default"
        stated = hazard.identity, hazard.severity, tolerable, set_by, calculated
        within = None if calculated is None else "yes" if calculated <= tolerable else "no"
        rows.append((*stated, within, len(runs), events_allowed(met) / hours if hours else None))
    return Table(columns, rows)


def _common_causes(evidence: Evidence) -> Table:
    columns = {"name": "Cause", "coupling": "How it couples the boards", "defence": "Defence", "beta_share": "Beta"}
    rows = []
    for cause in evidence.case.common_cause:
        runs = [run for run in evidence.runs if _is_of(run, cause)]
        hazards = sum(run.outcome is Outcome.HAZARDOUS for run in runs)
        rows.append((cause.name, cause.coupling, cause.defence, cause.beta, len(runs), hazards))
    return Table(columns | {"runs": "Injected", "hazards": "Hazardous"}, rows)


def _is_of(run: Run, cause: CommonCause) -> bool:
    """Whether its one fault is of that cause, and struck several boards."""
    if len(run.faults) != 1 or run.faults[0].first_effect is None:
        return False
    fault = run.faults[0].fault
    return matches(fault.kind, cause.kinds) and (run.category is Category.COMMON_CAUSE or not fault.target)


def _beta(evidence: Evidence) -> Table:
    estimate, rates = evidence.estimate, evidence.estimate.rates
    betas = sorted({*_OTHER_BETAS, rates.common_cause})
    rows = ((beta, evolve(estimate, rates=evolve(rates, common_cause=beta)).by_wider_formula) for beta in betas)
    return Table({"beta_share": "Beta", "rate_per_h": "Dangerous failures, /h"}, rows)


def _bus_threats(evidence: Evidence) -> Table:
    columns = {
        "name": "Threat",
        "plain": "Plain CAN",
        "protected": "With end-to-end protection",
        "remains": "What remains",
    }
    columns |= {"tests": "", "result": "Tests", "injected": "Injected", "hazardous": "Hazardous"}
    rows = []
    for each in evidence.case.bus_threat:
        measured, status = coverage(evidence.campaign, each.kinds), evidence.of_tests(each.tests).status
        stated = each.name, each.plain, each.protected, each.remains, each.tests, status if each.tests else None
        rows.append((*stated, len(measured.runs), measured.outcomes[Outcome.HAZARDOUS]))
    return Table(columns, rows)
