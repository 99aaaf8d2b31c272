import csv
import math
import shutil
from itertools import product

import pytest
from scipy.stats import binom, poisson

from hw_adapters.files import toml
from models.errors import InputError
from safety_case.campaign.results import Outcome
from safety_case.evidence.pack.evidence import Status
from safety_case.evidence.scram import cross_check
from safety_case.reliability import pfh
from safety_case.reliability.confidence import events_allowed, lower_bound, upper_bound
from safety_case.reliability.coverage import coverage, matches
from safety_case.reliability.estimate import estimate
from safety_case.reliability.fault_tree import Event, Gate
from safety_case.reliability.open_psa import as_open_psa
from safety_case.reliability.rates import DEFAULT_RATES, Component, Rates
from testbed.faults import KINDS
from tests.safety_case.evidence.made_up import RATES, campaign, clean_runs, run

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")

VERSION_1 = """version = 1
common_cause = 0.05
common_cause_detected = 0.025
proof_test_interval = 720
repair_time = 4
restoration_time = 12

[[component]]
name = "Drehgeber Süd"
rate = 2e-6
kinds = ["wheel_*"]
source = "data sheet"
"""


def test_both_formulas_give_the_published_table(shared):
    rows = list(csv.DictReader((shared / "oracles/pfh/2oo3.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        rates = Rates(RATES.component, 1, *(float(row[key]) for key in ("beta", "beta_D", "T1_h", "MRT_h", "MTTR_h")))
        detected = float(row["lambda_D"]) * float(row["DC"])
        board = float(row["lambda_D"]) - detected, detected, rates
        assert pfh.iec_61508(*board) / float(row["recomputed_iec"]) == pytest.approx(1, rel=1e-4)
        assert pfh.with_second_detected(*board) / float(row["recomputed_eq22"]) == pytest.approx(1, rel=1e-4)


def test_common_cause_worked_by_hand():
    rates = Rates(RATES.component, 1, 0.1, 0.05, proof_test_interval=1000, repair_time=10, restoration_time=20)
    # t_CE = 0.25 x 510 + 0.75 x 20 = 142.5 h, and 6 x (2.85 + 0.9)e-6 x 0.9e-6 x 142.5 = 2.885625e-9.
    assert pfh.iec_61508(1e-6, 3e-6, rates) * 1e9 == pytest.approx(100 + 2.885625)
    assert pfh.with_second_detected(1e-6, 3e-6, rates) * 1e9 == pytest.approx(102.885625 + 6 * 0.9 * 510 * 2.85e-3)


@pytest.mark.parametrize(("successes", "trials"), [(1, 1), (7, 10), (59, 59), (480, 500)])
def test_at_the_lower_bound_so_many_successes_have_a_chance_of_5_percent(successes, trials):
    assert binom.sf(successes - 1, trials, lower_bound(successes, trials)) == pytest.approx(0.05)


def test_clean_runs_bound_a_rate_only_so_far():
    assert upper_bound(0, 500) == pytest.approx(1 - 0.05 ** (1 / 500))
    assert (lower_bound(0, 9), lower_bound(0, 0), upper_bound(0, 0)) == (0, 0, 1)
    assert [poisson.cdf(seen, events_allowed(seen)) for seen in (0, 3)] == pytest.approx([0.05, 0.05])


def test_only_a_single_fault_that_showed_without_a_hazard_counts_as_detected():
    runs = [run("imu_bias", after=1.0), run("imu_stuck", after=0.5), run("imu_bias", after=None)]
    runs += [run("imu_bias", hazard="speed_bounds"), run("imu_bias", "ab"), run("wheel_bias")]
    measured = coverage(campaign([*runs, run("imu_bias", outcome=Outcome.NO_EFFECT)]), ["imu_*"])
    assert (len(measured.runs), measured.times, measured.share) == (4, [1.0, 0.5], 0.5)


def test_a_component_is_credited_with_the_lower_bound_and_an_unmeasured_one_with_nothing():
    figures = estimate(RATES, campaign([run("imu_bias")] * 20))
    assert figures.undetected * 1e5 == pytest.approx(1 - 0.05 ** (1 / 20) + 0.01)
    assert estimate(RATES, campaign([run("imu_bias")] * 200)).by_wider_formula < figures.by_wider_formula / 5


def test_a_gate_gives_the_sum_over_all_combinations():
    events = tuple(Event(f"e{at}", "", rate) for at, rate in enumerate((0.1, 0.5, 0.02, 1.0)))
    chances = [1 - math.exp(-2 * each.rate) for each in events]
    for needs in (1, 2, 3, 4):
        cases = (case for case in product((0, 1), repeat=4) if sum(case) >= needs)
        total = sum(math.prod(p if failed else 1 - p for p, failed in zip(chances, c, strict=True)) for c in cases)
        assert Gate("top", "", events, needs).probability(2) == pytest.approx(total)


@pytest.mark.parametrize("common_cause", [0, 0.001, 0.1])
def test_the_tree_and_the_formula_agree_where_failures_are_rare_and_undetected(common_cause):
    rates = Rates((Component("Relay", 1e-7), Component("Wire", 2e-7)), common_cause=common_cause, repair_time=0)
    figures = estimate(rates, campaign([]))
    assert figures.by_tree / figures.by_formula == pytest.approx(1, rel=0.003)


@needs_scram
@pytest.mark.parametrize(
    "rates",
    [
        toml.load(DEFAULT_RATES, Rates),
        Rates((Component('<"Ünit"> & co', 1e-8),), common_cause=0),
        Rates((Component("Worst", 1e-2),) * 20, common_cause=1),
    ],
)
def test_scram_solves_the_exported_tree_to_the_same_probability(rates, tmp_path):
    figures, model = estimate(rates, campaign(clean_runs())), tmp_path / "tree.xml"
    model.write_bytes(as_open_psa(figures.tree, rates.proof_test_interval))
    result = cross_check(model, figures.probability)
    assert result.status is Status.PASSED, result.note
    assert cross_check(model, figures.probability * 1.001).status is Status.FAILED


@needs_scram
def test_a_tree_that_scram_refuses_fails_and_without_scram_nothing_is_run(tmp_path, monkeypatch):
    (tmp_path / "tree.xml").write_text("<opsa-mef><nonsense/></opsa-mef>")
    assert cross_check(tmp_path / "tree.xml", 0.1).status is Status.FAILED
    monkeypatch.setenv("PATH", "")
    assert cross_check(tmp_path / "tree.xml", 0.1).status is Status.NOT_RUN


def test_the_default_rates_cover_each_fault_of_a_board_once():
    components = toml.load(DEFAULT_RATES, Rates).component
    for name, kind in KINDS.items():
        of_a_board = kind.scope not in ("shared", "either")  # a board needs no GNSS receiver
        assert sum(matches(name, each.kinds) for each in components) == of_a_board, name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_rates_of_version_1_are_read_however_they_were_saved(encoding, tmp_path):
    (tmp_path / "rates.toml").write_bytes(VERSION_1.replace("\n", "\r\n").encode(encoding))
    component = Component("Drehgeber Süd", 2e-6, ("wheel_*",), "data sheet")
    assert toml.load(tmp_path / "rates.toml", Rates) == Rates((component,), 1, 0.05, 0.025, 720, 4, 12)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("2e-6", "2000", "line 10.*per hour"),
        ("wheel_*", "weel_*", "line 11.*matches nothing"),
        ("common_cause = 0.05", "common_cause = 5", "line 2.*from 0 to 1"),
        ("repair_time", "repair_tme", "line 5.*did you mean repair_time"),
        ("Süd", "\\u0001", "line 9.*printable"),
    ],
)
def test_a_mistake_in_the_rates_is_named_with_its_line(right, wrong, message, tmp_path):
    (tmp_path / "rates.toml").write_text(VERSION_1.replace(right, wrong), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        toml.load(tmp_path / "rates.toml", Rates)
