from itertools import pairwise

import pytest

from tests.voter.panel import CYCLE_S, Panel, result


def distances(speed, voted, **fields):
    panel = Panel(running=False)
    sent = [result(speed, distance=distance, **fields) for distance in voted]
    return [panel.step(a=each, b=each, c=each).distance for each in sent]


def test_a_correction_is_blended_in_while_the_bounds_hold_both_values():
    voted = [1000 + cycle - 43 * (cycle >= 10) for cycle in range(500)]
    shown = distances(1 / CYCLE_S, voted)
    steps = [after.value - before.value for before, after in pairwise(shown)]
    assert min(steps) == pytest.approx(0.75)
    assert all(each.contains(each.value) and each.contains(true - 10) for each, true in zip(shown, voted, strict=True))
    assert shown[-1].value == pytest.approx(voted[-1], abs=0.05)


def test_the_distance_does_not_move_at_standstill():
    shown = distances(0.0, [1000, 1000, 1026, 1026], standstill=True)
    assert {each.value for each in shown} == {1000}
    assert shown[-1].high == 1036


def test_after_the_safe_state_the_distance_starts_from_the_vote():
    panel = Panel()
    panel.step(a=None, b=None)
    later = result(distance=5000.0)
    assert panel.step(101, a=later, b=later, c=later).distance.value == 5000
