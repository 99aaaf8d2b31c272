"""The world that runs are drawn from."""

import tomllib

import pytest

from hw_adapters.files.structure import structure
from safety_case.scenarios.choices import Choices
from safety_case.scenarios.driving import DRIVERS
from safety_case.scenarios.journeys import REGIONAL, draw_run
from testbed.faults import KINDS, check
from testbed.simulation import Scenario
from testbed.simulation.scenario.prepared import prepare
from testbed.simulation.scenario.services import SERVICES
from testbed.simulation.scenario.writing import scenario_text


@pytest.fixture(scope="module")
def runs():
    return [draw_run(Choices(name), [kind], ideal=not at % 3) for at, (name, kind) in enumerate(KINDS.items())]


def test_every_service_and_driver_is_drawn_with_authorities_that_change(runs):
    assert {run.service for run in runs} == {REGIONAL, *SERVICES}
    assert {run.driver for run in runs} == set(DRIVERS)
    changes = {grants[1].end > grants[0].end for run in runs if len(grants := run.scenario.authority) > 1}
    assert changes == {True, False}


def test_every_drawn_scenario_is_valid_and_survives_being_written(runs):
    for scenario, *_ in runs:
        assert prepare(scenario) and check(scenario.fault[0])
        assert structure(tomllib.loads(scenario_text(scenario)), Scenario, "drawn") == scenario


@pytest.mark.parametrize("extreme", [0.0, 0.999_999])
def test_any_one_choice_may_lie_at_the_end_of_its_range(extreme):
    for seed in "ab":
        choices = Choices(seed)
        draw_run(choices, [KINDS["wheel_bias"]])
        for name in choices.made:
            assert prepare(draw_run(Choices(seed, {name: extreme}), [KINDS["wheel_bias"]]).scenario)


def test_fixing_one_choice_leaves_the_others_as_they_were():
    first, second = (
        draw_run(Choices("a", {"fault.0.from_power_on": 0.9, "fault.0.start": start}), [KINDS["wheel_bias"]]).scenario
        for start in (0.1, 0.8)
    )
    assert first.fault[0].start < second.fault[0].start
    assert (first.line, first.config, first.fault[0].parameters) == (
        second.line,
        second.config,
        second.fault[0].parameters,
    )


def test_a_fault_that_shows_only_in_an_intervention_gets_a_driver_who_causes_one():
    assert not any(draw_run(Choices(str(seed)), [KINDS["voter_never_brakes"]]).careful for seed in range(10))
    assert all(draw_run(Choices(str(seed)), [KINDS["adhesion_low"]]).careful for seed in range(30))
