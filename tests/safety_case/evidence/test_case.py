"""The stated case hangs together, and points only at what exists."""

import ast
from collections import Counter

import pytest

from safety_case.campaign.software import ROOT
from safety_case.case.traces import dangling
from safety_case.checkers import CHECKERS
from safety_case.reliability.coverage import matches
from safety_case.reliability.rates import Rates
from testbed.faults import KINDS
from tests.safety_case.evidence.made_up import CASE

HAZARDS = {hazard.identity for hazard in CASE.hazard}


def test_every_trace_points_at_code_or_a_test_that_exists():
    assert dangling(ROOT, CASE.code + CASE.tests + CASE.further_tests) == [], "mend safety_case/case/*.toml"


@pytest.mark.parametrize(
    "trace",
    [
        "voter/gone.py::Voter",
        "voter/voter.py::Gone",
        "voter/voter.py::Voter::gone",
        "voter/voter.py::step",
        "voter/voter.py",
        "voter/voter.py::Interval",
        "Makefile::test",
    ],
)
def test_a_trace_to_nothing_is_found(trace):
    assert dangling(ROOT, ["voter/voter.py::Voter::step", trace]) == [trace]


def test_every_requirement_has_a_hazard_code_and_a_test_and_every_hazard_a_requirement():
    assert [each.identity for each in CASE.requirement if not (each.hazards and each.code and each.tests)] == []
    assert {hazard for each in CASE.requirement for hazard in each.hazards} == HAZARDS
    assert all(trace.rpartition("::")[2].startswith("test_") for trace in CASE.tests + CASE.further_tests)


def test_no_number_is_used_twice():
    numbered = *CASE.assumption, *CASE.condition, *CASE.limitation, *CASE.hazard, *CASE.requirement
    assert max(Counter(each.identity for each in numbered).values()) == 1


def test_the_hazards_name_every_assumption_condition_and_hazardous_checker_and_no_other():
    stated = {each.identity for each in (*CASE.assumption, *CASE.condition)}
    assert {name for hazard in CASE.hazard for name in hazard.rests_on} == stated
    assert {name for hazard in CASE.hazard for name in hazard.checkers} == {c.name for c in CHECKERS if c.hazardous}


def test_every_kind_of_fault_is_a_failure_mode_of_one_part():
    assert [kind for kind in KINDS if sum(matches(kind, part.kinds) for part in CASE.part) != 1] == []
    assert {hazard for part in CASE.part for hazard in part.hazards} <= HAZARDS


def test_each_of_the_seven_threats_has_a_defence_a_test_and_a_fault():
    assert len(CASE.threat) == 7
    assert all(each.defences and each.tests and each.kind in KINDS for each in CASE.threat)
    assert {name for each in CASE.threat for name in each.defences} == set(CASE.defences)


def test_the_argument_rests_on_no_test_that_a_checkout_may_skip():
    for file in {test.partition("::")[0] for test in CASE.tests}:
        for node in ast.parse((ROOT / file).read_bytes()).body:
            if f"{file}::{getattr(node, 'name', '')}" in CASE.tests:
                words = {getattr(each, "attr", getattr(each, "arg", None)) for each in ast.walk(node)}
                assert not words & {"shared", "skip", "skipif", "importorskip"}, f"make {node.name} a further test"


def test_the_can_inputs_face_the_same_seven_threats():
    assert [each.name for each in CASE.bus_threat] == [each.name for each in CASE.threat]
    assert {kind for each in CASE.bus_threat for kind in each.kinds} <= set(KINDS)


def test_the_common_causes_add_up_to_the_default_beta():
    assert sum(each.beta for each in CASE.common_cause) == pytest.approx(Rates().common_cause)
    assert all(any(matches(kind, [pattern]) for kind in KINDS) for each in CASE.common_cause for pattern in each.kinds)
