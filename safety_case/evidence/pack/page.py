"""index.html: one file with no script, which needs no other."""

import math
from collections import Counter
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from channels.risk import DRAWS_PER_HOUR, sigma_multiple
from models.config.sensors import Odometry
from models.units import HOUR
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Outcome
from safety_case.evidence.pack.argument import Claim
from safety_case.evidence.pack.evidence import Evidence, Status
from safety_case.evidence.pack.figures import argument_figures, tree_figure
from safety_case.evidence.pack.stanford import diagrams
from safety_case.evidence.pack.table import Table, spelt
from safety_case.reliability.confidence import CONFIDENCE, events_allowed, upper_bound

_NUMBERED = ("assumptions", "conditions", "hazards", "requirements", "residual-risks")
_SIL_4 = 1e-8  # per hour, at most


def page(evidence: Evidence, argument: Claim, tables: Mapping[str, Table]) -> str:
    loader = PackageLoader(__package__, ".")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.filters["spelt"] = spelt
    templates.tests["status"] = lambda value: isinstance(value, Status)
    templates.globals |= {"tables": tables, "numbers": {row[0] for name in _NUMBERED for row in tables[name].rows}}
    estimate, results = evidence.estimate, [evidence.tests[test] for test in evidence.case.tests]
    return templates.get_template("page.html").render(
        evidence=evidence,
        argument=argument,
        open_claims=[claim for claim in argument.walk() if claim.lacks],
        figures=argument_figures(argument),
        tree=tree_figure(estimate.tree, estimate.rates.proof_test_interval),
        test_counts=Counter(status.value for status, _ in results),
        reasons_not_run=Counter(note for status, note in results if status is Status.NOT_RUN),
        confidence=f"{CONFIDENCE * 100:g} %",
        diagrams=diagrams(evidence),
        odometry=Odometry(),
        sigmas=sigma_multiple(Odometry()),
        draws_per_hour=DRAWS_PER_HOUR,
        singles=_what_runs_show(evidence),
    )


def _what_runs_show(evidence: Evidence) -> dict[str, float]:
    runs = [run for run in evidence.campaign.runs if run.category.rank < 2 and run.outcome is not Outcome.NO_EFFECT]
    hazardous = sum(run.outcome is Outcome.HAZARDOUS for run in runs)
    hours = sum(run.length for run in runs) / HOUR
    return {
        "runs": len(runs),
        "hazardous": hazardous,
        "unlisted": sum(map(is_unlisted_hazard, runs)),
        "hours": hours,
        "share": upper_bound(hazardous, len(runs)),
        "rate": events_allowed(hazardous) / hours if hours else math.inf,
        "hours_for_sil_4": events_allowed(0) / _SIL_4,
    }
