import tomllib
from fnmatch import filter as matching
from importlib.resources import files

import pytest
from attrs import evolve

from safety_case.campaign.envelope import GNSS_TRUSTED, Envelope
from safety_case.campaign.residual_risks import is_unlisted_hazard, residual_risks, risk_of
from safety_case.campaign.results import Category, FaultRecord, Outcome, Run
from safety_case.campaign.software import ROOT
from safety_case.checkers import CHECKERS, Finding
from testbed.accuracy import Accuracy
from testbed.fault import Fault
from testbed.faults import KINDS


def hazardous(*faults, checker="speed_bounds", category=Category.PAIR, equipment=()):
    """Each fault is a kind, a target and its first effect. The hazard comes at 10 s."""
    records = tuple(FaultRecord(Fault(kind, target), first) for kind, target, first in faults)
    findings = (Finding(checker, True, 10.0, ""),)
    return Run(
        0,
        category,
        Outcome.HAZARDOUS,
        "",
        60.0,
        1,
        records,
        findings,
        Accuracy(),
        Accuracy(),
        envelope=Envelope(equipment=equipment),
    )


def test_the_data_names_only_faults_and_checkers_that_exist():
    classes = tomllib.loads(files("safety_case.campaign").joinpath("residual_risks.toml").read_text())["faults"]
    assert all(
        matching(KINDS, pattern.removeprefix("shared ")) for patterns in classes.values() for pattern in patterns
    )
    for risk in residual_risks():
        assert set(risk.checkers) <= {checker.name for checker in CHECKERS if checker.hazardous}


@pytest.mark.parametrize(
    ("run", "identity"),
    [
        (hazardous(("wheel_bias", "ab", 5), category=Category.COMMON_CAUSE), "RR-1"),
        (hazardous(("gnss_drift", "", 5), category=Category.SINGLE, equipment=(GNSS_TRUSTED,)), "RR-7"),
        (hazardous(("result_speed", "c", 5), ("wheel_scale", "a", 6)), "RR-3"),
        (hazardous(("adhesion_low", "", 5), ("brake_spring_weak", "", 6), checker="danger_point"), "RR-6"),
        (hazardous(("board_restart", "abc", 5), checker="distance_bounds", category=Category.COMMON_CAUSE), "RR-8"),
    ],
)
def test_a_listed_combination_is_accounted_for(run, identity):
    assert risk_of(run).identity == identity
    assert not is_unlisted_hazard(run)


@pytest.mark.parametrize(
    "run",
    [
        pytest.param(hazardous(("wheel_bias", "a", 5), category=Category.SINGLE), id="a single fault"),
        pytest.param(hazardous(category=Category.NO_FAULT), id="no fault"),
        pytest.param(hazardous(("gnss_drift", "", 5), category=Category.SINGLE), id="a receiver that is not trusted"),
        pytest.param(hazardous(("gnss_drift", "a", 5), ("link_delay", "b", 6)), id="one board's own receiver"),
        pytest.param(hazardous(("wheel_bias", "a", 5), ("imu_bias", "a", 6)), id="one board struck twice"),
        pytest.param(hazardous(("board_restart", "ab", 5), checker="distance_bounds"), id="one kept the distance"),
        pytest.param(hazardous(("wheel_bias", "a", 5), ("imu_bias", "b", 11)), id="the hazard came first"),
        pytest.param(hazardous(("wheel_bias", "a", 5), ("imu_bias", "b", None)), id="one took no effect"),
        pytest.param(hazardous(("wheel_bias", "a", 5), ("board_crash", "b", 6)), id="one wrong and one silent"),
        pytest.param(hazardous(("wheel_bias", "a", 5), ("imu_bias", "b", 6), checker="fail_safe"), id="another hazard"),
    ],
)
def test_nothing_else_is_excused(run):
    assert is_unlisted_hazard(run)


def test_a_hazard_that_is_covered_does_not_excuse_a_later_one():
    restart = hazardous(("board_restart", "abc", 5), checker="distance_bounds")
    assert is_unlisted_hazard(evolve(restart, findings=(*restart.findings, Finding("danger_point", True, 30.0, ""))))


def test_the_manual_lists_every_risk_and_says_which_take_one_broken_part():
    manual = (ROOT / "docs/fault-injection.md").read_text("utf-8")
    for risk in residual_risks():
        assert f"| {risk.identity} | {risk.title} | {'**One**' if risk.is_single else 'Several'} |" in manual


@pytest.mark.parametrize(
    ("service", "dip_s", "identity"), [("locked-descent", 8, "RR-16"), ("locked-descent", 0, None), ("metro", 8, None)]
)
def test_a_supply_dip_covers_a_wrong_speed_only_on_locked_wheels_and_as_the_boards_start(service, dip_s, identity):
    run = hazardous(("supply_dip", "", dip_s), category=Category.SINGLE)
    risk = risk_of(evolve(run, envelope=Envelope(service=service)))
    assert (risk and risk.identity) == identity
