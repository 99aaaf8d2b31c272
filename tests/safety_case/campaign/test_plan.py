from collections import Counter

import pytest

from safety_case.campaign.plan import Plan
from safety_case.scenarios.choices import Choices
from safety_case.scenarios.faults import draw_faults, draw_targets
from testbed.faults import KINDS, check


def drawn(plan, runs):
    def faults(number):
        choices, kinds = Choices(str(number)), plan.kinds_of(number)
        return draw_faults(choices, kinds, draw_targets(choices, kinds, plan.is_common_cause(number)), 60)

    return list(map(faults, range(runs)))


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
    assert {faults[0].target for faults in runs if "downtime" in faults[0].parameters} >= {"", "ab", "bc", "ac", "abc"}
    assert 20 < sum(faults[0].start == 0 for faults in runs) < 100


def test_the_seed_alone_decides():
    assert drawn(Plan(1), 20) == drawn(Plan(1), 20) != drawn(Plan(2), 20)


def test_one_broken_part_is_a_single_fault_however_many_boards_share_it():
    shared = [
        faults for faults in drawn(Plan(kinds=("gnss_drift", "radar_bias", "desk_stuck")), 60) if not faults[0].target
    ]
    assert {faults[0].kind for faults in shared if is_single(faults)} == {"gnss_drift", "radar_bias", "desk_stuck"}
    assert all(is_single(faults[:1]) for faults in shared)
