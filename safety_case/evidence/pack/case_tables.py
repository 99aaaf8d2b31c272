"""The tables of what the case states, each with its result."""

from collections.abc import Sequence

from safety_case.case import Statement
from safety_case.evidence.pack.argument import Claim, of_hazard
from safety_case.evidence.pack.evidence import Evidence, status_of, worst
from safety_case.evidence.pack.table import Table
from safety_case.reliability.coverage import coverage


def case_tables(evidence: Evidence, argument: Claim) -> dict[str, Table]:
    case = evidence.case
    return {
        "functions": Table({"name": "Function", "text": "What it does"}, ((f.name, f.text) for f in case.function)),
        "assumptions": _statements("Assumption", case.assumption),
        "conditions": _statements("Condition", case.condition),
        "limitations": _statements("Limitation", case.limitation),
        "hazards": _hazards(evidence),
        "requirements": _requirements(evidence),
        "traces": _traces(evidence),
        "threats": _threats(evidence),
        "machines": _machines(evidence),
        "invariants": _invariants(evidence),
        "claims": _claims(argument),
    }


def _statements(heading: str, statements: Sequence[Statement]) -> Table:
    return Table({"identity": "No.", "text": heading}, ((each.identity, each.text) for each in statements))


def _hazards(evidence: Evidence) -> Table:
    columns = {"identity": "No.", "title": "Hazard", "causes": "Causes", "consequence": "Consequence", "severity": ""}
    columns |= {"requirements": "Requirements", "rests_on": "Rests on", "checkers": "", "result": "Evidence"}
    rows = []
    for each in evidence.case.hazard:
        requirements = tuple(requirement.identity for requirement in evidence.case.against(each))
        status = worst(solution.result.status for solution in of_hazard(evidence, each))
        stated = each.identity, each.title, each.causes, each.consequence, each.severity
        rows.append((*stated, requirements, each.rests_on, each.checkers, status))
    return Table(columns, rows)


def _requirements(evidence: Evidence) -> Table:
    keys = "identity", "text", "hazards", "code", "tests", "further_tests", "result", "note"
    rows = (
        (each.identity, each.text, each.hazards, each.code, each.tests, each.further, *evidence.of_requirements([each]))
        for each in evidence.case.requirement
    )
    return Table(dict.fromkeys(keys, ""), rows)


def _traces(evidence: Evidence) -> Table:
    traced = [(each.identity, test, "test") for each in evidence.case.requirement for test in each.tests]
    traced += [(each.identity, test, "further") for each in evidence.case.requirement for test in each.further]
    traced += [(each.name, test, "test") for each in evidence.case.threat for test in each.tests]
    keys = "subject", "test", "role", "result", "note"
    return Table(dict.fromkeys(keys, ""), ((*each, *evidence.tests[each[1]]) for each in traced))


def _threats(evidence: Evidence) -> Table:
    columns = {"threat": "Threat", "defences": "", "tests": "Tests", "result": "Result"}
    columns |= {"injected": "Injected", "detected": "Detected"}
    rows = []
    for each in evidence.case.threat:
        measured, status = coverage(evidence.campaign, [each.kind]), evidence.of_tests(each.tests).status
        rows.append((each.name, each.defences, each.tests, status, len(measured.runs), len(measured.times)))
    return Table(columns, rows)


def _machines(evidence: Evidence) -> Table:
    columns = {"machine": "Machine", "scope": "Scope", "states": "States", "transitions": "Transitions"}
    return Table(columns, ((each.name, each.scope, each.states, each.transitions) for each in evidence.explorations))


def _invariants(evidence: Evidence) -> Table:
    columns = {"machine": "Machine", "property": "Property", "result": "Result", "counterexample": "Counterexample"}
    rows = (
        (machine.name, each.text, status_of(each.counterexample is None), each.counterexample)
        for machine in evidence.explorations
        for each in machine.properties
    )
    return Table(columns, rows)


def _claims(argument: Claim) -> Table:
    rows = (
        (
            *(claim.identity, claim.text, "open" if claim.is_open else "supported"),
            tuple(each.identity for each in claim.claims),
            tuple(f"{each.source}: {each.result.note}" for each in claim.solutions),
        )
        for claim in argument.walk()
    )
    return Table(dict.fromkeys(("identity", "claim", "state", "subclaims", "evidence"), ""), rows)
