import pytest

from models.cold_movement import ColdMovement
from models.interval import Interval, around
from tests.voter.panel import GOOD, result
from voter.vote import combine, odd_one_out, select, unconfirmed, vote_cold_movement, vote_position


def named(*intervals):
    return dict(zip("abc", intervals, strict=False))


def selected(*speeds, previous=""):
    return select(named(*speeds), combine(speeds), previous, 0.03)


def test_three_intervals_give_their_middle_bounds():
    assert combine([Interval(1, 5, 9), Interval(2, 3, 7), Interval(3, 4, 6)]) == Interval(2, 4, 7)


def test_two_intervals_give_their_hull():
    assert combine([Interval(1, 2, 3), Interval(2, 4, 7)]) == Interval(1, 3, 7)


def test_intervals_that_just_touch_confirm_each_other():
    assert unconfirmed(named(around(1, 1), around(3, 1))) == []
    assert unconfirmed(named(around(1, 1), around(3.01, 1))) == ["a", "b"]
    assert unconfirmed(named(around(1, 1))) == []


def test_only_a_channel_against_two_that_agree_is_the_odd_one():
    assert odd_one_out(named(around(1, 1), around(9, 1), around(2, 1))) == "b"
    assert odd_one_out(named(around(1, 1), around(9, 1), around(5, 1))) is None
    assert odd_one_out(named(around(1, 1), around(9, 1))) is None
    assert odd_one_out(named(around(1, 1), around(9, 1), around(5, 9))) is None


@pytest.mark.parametrize(("a", "expected"), [(0.03, "a"), (0.031, "b"), (0.5, "b")])
def test_of_three_the_middle_is_selected_unless_the_one_in_use_is_as_good(a, expected):
    assert selected(around(a, 1), around(0.0, 1), around(-0.4, 1), previous="a") == expected


def test_nearness_to_the_middle_is_a_difference():
    assert selected(around(9.98, 1), around(10.0, 1), around(10.4, 1), previous="a") == "a"
    assert selected(around(9.9, 1), around(10.0, 1), around(10.4, 1), previous="a") == "b"


def test_a_value_outside_the_voted_bounds_does_not_stay_selected():
    assert selected(around(10.02, 1), around(10.0, 0.01), around(9.99, 0.01), previous="a") == "b"


def test_of_two_the_one_that_the_other_confirms_is_selected():
    assert selected(around(10.0, 0.2), around(10.5, 1), previous="b") == "a"


@pytest.mark.parametrize("margin", [1.0, 0.3])
def test_of_two_equals_the_one_in_use_stays_and_else_the_faster_is_taken(margin):
    assert selected(around(10.0, margin), around(10.5, margin), previous="a") == "a"
    assert selected(around(10.5, margin), around(10.0, margin), previous="c") == "a"
    assert selected(around(-10.5, margin), around(-10.0, margin)) == "a"
    assert selected(around(0.25, margin), around(-0.25, margin)) == "a"


@pytest.mark.parametrize("names", ["abc", "cab", "bca"])
def test_a_dead_heat_is_settled_by_name_and_not_by_order(names):
    assert select(dict.fromkeys(names, GOOD.speed), GOOD.speed, "", 0.03) == "c"


def test_a_position_needs_two_channels_that_agree():
    here, near, far = (result(position=around(at, 5.0)) for at in (100.0, 104.0, 200.0))
    assert vote_position([here, GOOD, GOOD]) is None
    assert vote_position([here, far, GOOD]) is None
    assert vote_position([here, near, GOOD]) == Interval(95, 102, 109)
    assert vote_position([far, here, near]) == Interval(99, 104, 109)


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        (("not_moved", None, None), None),
        (("not_moved", "not_moved", None), "not_moved"),
        (("moved", "not_moved", "not_moved"), "not_moved"),
        (("moved", "moved", "moved"), "moved"),
        (("not_moved", "moved", None), "not_available"),
    ],
)
def test_two_boards_decide_on_cold_movement(verdicts, expected):
    assert vote_cold_movement([result(cold_movement=each and ColdMovement(each)) for each in verdicts]) == expected
