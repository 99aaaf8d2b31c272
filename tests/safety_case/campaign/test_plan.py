from collections import Counter
from random import Random

import pytest

from safety_case.campaign.plan import Plan
from testbed.faults import KINDS, check


def drawn(plan, runs):
    return [plan.faults(number, Random(number), 60) for number in range(runs)]


def is_single(faults):
    return len(faults) == 1 and not check(faults[0]).is_common_cause(faults[0])


@pytest.mark.parametrize("quick", [False, True])
def test_the_covering_runs_try_every_kind_by_itself_and_none_is_spare(quick):
    plan = Plan(3, quick)
    singles = [faults[0].kind for faults in drawn(plan, plan.runs_to_cover) if is_single(faults)]
    assert sorted(singles) == sorted(KINDS)


def test_a_campaign_mixes_single_faults_pairs_and_common_causes_that_are_all_valid():
    runs = drawn(Plan(), 500)
    assert all(check(fault) for faults in runs for fault in faults)
    assert Counter((len(faults), is_single(faults)) for faults in runs) == {
        (1, True): 350,
        (2, False): 100,
        (1, False): 50,
    }


def test_the_seed_alone_decides():
    assert drawn(Plan(1), 20) == drawn(Plan(1), 20) != drawn(Plan(2), 20)


def test_some_drivers_are_reckless_and_all_whose_fault_needs_an_intervention():
    assert sum(map(Plan(kinds=("wheel_bias",)).is_reckless, range(70))) == 10
    assert all(map(Plan(kinds=("voter_never_brakes",)).is_reckless, range(10)))
