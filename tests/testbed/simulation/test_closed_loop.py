"""The boards' brake commands move the train. `benchmarks/closed_loop.py` runs many more of these journeys."""

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from benchmarks.closed_loop import CHANNEL_FAULTS, WAYS, drive, drive_recklessly
from testbed.fault import Fault
from testbed.simulation import random_journey

SECONDS = 45

seeds = st.integers(0, 2**32)
UNSHRUNK = [Phase.generate]  # a smaller seed is no simpler journey


@pytest.mark.long
@pytest.mark.parametrize("over", WAYS)
@settings(max_examples=4, phases=UNSHRUNK)
@given(seed=seeds, kind=st.sampled_from(CHANNEL_FAULTS))
def test_a_reckless_driver_and_a_faulty_board_never_pass_the_danger_point(over, seed, kind):
    outcome = drive_recklessly(seed, SECONDS, over, kind)
    assert outcome.room >= 0
    assume(outcome.struck)


def test_without_brakes_the_same_driver_does_pass_it():
    faults = Fault("brake_electric_lost"), Fault("brake_spring_weak", start=6, parameters={"loss": 1})
    assert drive(random_journey(0, 30, reckless=True), 0, *faults).room < 0


@pytest.mark.long
@pytest.mark.parametrize("over", WAYS)
@settings(max_examples=2, phases=UNSHRUNK)
@given(seed=seeds)
def test_a_driver_under_the_permitted_speed_is_never_braked(over, seed):
    outcome = drive(random_journey(seed, SECONDS, over=over), seed)
    assume(outcome.excess <= 0)
    assert not outcome.braked
