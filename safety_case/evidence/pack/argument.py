"""The safety argument. A claim is supported only if every result below it is there, and passed."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from attrs import frozen

from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Outcome, Run
from safety_case.case import Hazard
from safety_case.evidence.pack.evidence import Evidence, Result, Status, status_of, worst
from safety_case.exploration.explorer import Exploration
from safety_case.reliability.coverage import single_faults
from testbed.faults import KINDS

_OTHER_CODE = Result(Status.NOT_RUN, "other code made the campaign")


@frozen
class Solution:
    source: str
    anchor: str  # where the page shows it
    result: Result


@frozen
class Claim:
    identity: str
    text: str
    strategy: str = ""
    claims: tuple["Claim", ...] = ()
    solutions: tuple[Solution, ...] = ()
    context: str = ""
    assumption: str = ""

    @property
    def status(self) -> Status:
        return worst([each.status for each in self.claims] + [each.result.status for each in self.solutions])

    @property
    def is_open(self) -> bool:
        return self.status is not Status.PASSED

    @property
    def lacks(self) -> str:
        lacking = (each for each in self.solutions if each.result.status is not Status.PASSED)
        return "; ".join(f"{each.source}: {each.result.note}" for each in lacking)

    def walk(self) -> Iterator["Claim"]:
        yield self
        for each in self.claims:
            yield from each.walk()


def argue(evidence: Evidence) -> Claim:
    assumptions, conditions = evidence.case.assumption, evidence.case.condition
    return Claim(
        "G0",
        "The true speed and distance are inside the reported bounds, or the system says it does not know and brakes",
        "Argue from tests of each hazard's defences, from injected faults, and from analysis",
        (_hazards(evidence), _faults(evidence), _machines(evidence), _records(evidence)),
        context="The system of part 1, as far as tests and simulation can show. No SIL is claimed",
        assumption=(
            f"{assumptions[0].identity} to {assumptions[-1].identity} hold, "
            f"and {conditions[0].identity} to {conditions[-1].identity} are met"
        ),
    )


def of_hazard(evidence: Evidence, hazard: Hazard) -> tuple[Solution, ...]:
    tested = Solution("Tests", hazard.identity, evidence.of_requirements(evidence.case.against(hazard)))
    return tested, *(_of_checker(evidence, checker) for checker in hazard.checkers)


def _of_checker(evidence: Evidence, checker: str) -> Solution:
    runs = evidence.exercising(checker)
    met = [run for run in runs if any(each.checker == checker for each in run.findings)]
    unlisted = sum(map(is_unlisted_hazard, met))
    listed = f", {len(met) - unlisted} listed" if len(met) > unlisted else ""
    result = Result(status_of(not unlisted), f"{unlisted} unlisted{listed} in {len(runs)} runs that could show it")
    if not runs:
        result = Result(Status.NOT_RUN, "no run could have shown it") if evidence.campaign_is_current else _OTHER_CODE
    return Solution(checker.replace("_", " ").capitalize(), "checkers", result)


def _hazards(evidence: Evidence) -> Claim:
    groups = []
    for number, (group, members) in enumerate(groupby(evidence.case.hazard, lambda hazard: hazard.group), 1):
        claims = tuple(
            Claim(f"G1.{number}.{at}", _defended(each), solutions=of_hazard(evidence, each))
            for at, each in enumerate(members, 1)
        )
        strategy = "Argue over each hazard's requirements"
        groups.append(Claim(f"G1.{number}", f"The hazards of {group} have defences that hold", strategy, claims))
    return Claim("G1", "Every logged hazard has defences that hold", "Argue over the hazard log", tuple(groups))


def _defended(hazard: Hazard) -> str:
    return f"The defences hold against {hazard.identity}, that {hazard.title[0].lower()}{hazard.title[1:]}"


def _faults(evidence: Evidence) -> Claim:
    campaign = evidence.campaign
    singles = single_faults(campaign)
    alone = [run for run in campaign.runs if run.category.rank < 2 and run.outcome is not Outcome.NO_EFFECT]
    combined = [run for run in campaign.runs if run.category.rank == 2 and run.outcome is not Outcome.NO_EFFECT]
    threats = evidence.of_tests([test for threat in evidence.case.threat for test in threat.tests])
    solutions = {
        "No run with at most one fault was hazardous beyond the residual risks": _runs(evidence, alone),
        "Every hazardous pair or common cause is a listed residual risk": _runs(evidence, combined),
        "Every kind of fault in the catalogue was tried by itself, and took effect": _kinds(evidence, singles),
        "The link withstands the seven threats of EN 50159": Solution("Tests", "threats", threats),
        "A search for hazards found none beyond the residual risks": _searched(evidence),
    }
    return _over("G2", "Injected faults do no unlisted harm", "Argue over a seeded campaign and a search", solutions)


def _runs(evidence: Evidence, runs: Sequence[Run]) -> Solution:
    unlisted = sum(map(is_unlisted_hazard, runs))
    result = Result(status_of(not unlisted), f"{unlisted} of {len(runs)} runs were hazardous and unlisted")
    if not runs:
        result = Result(Status.NOT_RUN, "it has no such run")
    return Solution("Campaign", "campaign", result if evidence.campaign_is_current else _OTHER_CODE)


def _searched(evidence: Evidence) -> Solution:
    search = evidence.search
    result = Result(
        status_of(search.passed), f"{len(search.failures)} of {len(search.runs)} runs were hazardous and unlisted"
    )
    if not search.has_driven:
        result = Result(Status.NOT_RUN, "no train moved")
    return Solution(
        "Search",
        "search",
        result if evidence.search_is_current else Result(Status.NOT_RUN, "other code made the search"),
    )


def _kinds(evidence: Evidence, singles: Sequence[Run]) -> Solution:
    tried = {run.faults[0].fault.kind for run in singles} & set(KINDS)
    result = Result(Status.PASSED if tried == set(KINDS) else Status.NOT_RUN, f"{len(tried)} of {len(KINDS)} kinds")
    return Solution("FMEA", "fmea", result if evidence.campaign_is_current else _OTHER_CODE)


def _machines(evidence: Evidence) -> Claim:
    solutions = {
        f"The {each.name.lower()} keeps its invariants, and always recovers": _explored(each)
        for each in evidence.explorations
    }
    return _over(
        "G3", "The state machines do what is stated", "Explore every reachable state of the real code", solutions
    )


def _explored(exploration: Exploration) -> Solution:
    broken = sum(each.counterexample is not None for each in exploration.properties)
    note = f"{broken} of {len(exploration.properties)} properties broke in {exploration.states:,} states"
    return Solution("Exploration", "machines", Result(status_of(not broken), note))


def _records(evidence: Evidence) -> Claim:
    solutions = {"The failure rate follows from the stated rates and measured coverage": _failure_rate(evidence)}
    if evidence.estimate.rates.tolerable:
        solutions["Each calculated rate is within the tolerable rate that you have set"] = _tolerable(evidence)
    if folders := evidence.run_folders:
        damaged = sum(bool(each.damage) for each in folders)
        result = Result(status_of(not damaged), f"{damaged} of {len(folders)} folders are damaged")
        solutions["The given runs' journals are undamaged"] = Solution("Hash chains", "journals", result)
    return _over("G4", "Figures and records match their sources", "Argue over each", solutions)


def _tolerable(evidence: Evidence) -> Solution:
    hazards = [each for each in evidence.case.hazard if each.identity in evidence.estimate.rates.tolerable]
    rates = {each.identity: (evidence.calculated_rate(each), evidence.tolerable_rate(each)) for each in hazards}
    result = Result(Status.PASSED, f"all {len(rates)} are within")
    if unknown := [name for name, (calculated, _) in rates.items() if calculated is None]:
        result = Result(Status.NOT_RUN, f"no rate can be calculated for {_few(unknown)}")
    if above := [name for name, (calculated, tolerable) in rates.items() if calculated and calculated > tolerable]:
        result = Result(Status.FAILED, f"too high for {_few(above)}")
    return Solution("Rates", "hazard-rates", result)


def _few(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if names[1:] else "")


def _failure_rate(evidence: Evidence) -> Solution:
    estimate = evidence.estimate
    result = Result(Status.PASSED, f"{estimate.by_wider_formula:.1e} per hour, and no target")
    if unmeasured := sum(bool(each.component.kinds) and not each.coverage.runs for each in estimate.components):
        result = Result(Status.NOT_RUN, f"{unmeasured} of {len(estimate.components)} components were not measured")
    if not evidence.campaign_is_current:
        result = _OTHER_CODE
    if evidence.scram.status is Status.FAILED:
        result = Result(Status.FAILED, "SCRAM does not confirm it")
    return Solution("Fault tree", "failure-rate", result)


def _over(identity: str, text: str, strategy: str, solutions: dict[str, Solution]) -> Claim:
    claims = (Claim(f"{identity}.{at}", each, solutions=(solutions[each],)) for at, each in enumerate(solutions, 1))
    return Claim(identity, text, strategy, tuple(claims))
