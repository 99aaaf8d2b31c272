"""The filter against the project's simulator, whose error model is stated apart from the filter's."""

import pytest

from benchmarks.consistency import GRADES, measure
from benchmarks.slow_slide import is_caught


@pytest.mark.parametrize("grade", [GRADES[0], *(pytest.param(each, marks=pytest.mark.long) for each in GRADES[1:])])
def test_the_error_is_about_one_sigma_and_the_truth_stays_in_bounds(grade):
    result = measure(grade, range(100, 112), seconds=45)
    assert result.journeys_with_a_miss == 0
    assert 0.5 < result.error_over_sigma < 1.25


def test_the_stagger_catches_a_slow_slide_and_not_one_as_slow_as_drift():
    assert is_caught("industrial", 0.1, seed=0)
    assert not is_caught("industrial", 0.002, seed=0)
