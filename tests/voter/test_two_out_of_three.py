import math
from decimal import Decimal

import numpy as np
import pytest

from models.errors import InputError
from models.interval import Interval, around
from models.results import Reason
from voter.two_out_of_three import TwoOutOfThree, Verdict

AGREED = {"a": around(5.0, 1.0), "b": around(5.5, 1.0), "c": around(6.0, 2.0)}


def test_any_three_names_give_the_middle_bounds_and_the_middle_value():
    vote = TwoOutOfThree(["left", "middle", "right"])
    verdict = vote.step(0.0, {"left": (1, 5, 9), "middle": [2, 3, 7], "right": Interval(*np.float32([3, 4, 6]))})
    assert verdict == Verdict("nominal", {}, Interval(2, 4, 7), "right")
    assert {type(each) for each in verdict.voted} == {float}


@pytest.mark.parametrize(
    ("measurement", "reason"),
    [
        (None, "silent"),
        (Reason.UNHEALTHY, "unhealthy"),
        (around(50.0, 1.0), "disagrees"),
        (around(math.nan, 1.0), "invalid"),
        ((-math.inf, 5, 6), "invalid"),
        ((4, 5, math.inf), "invalid"),
        ((-1e308, 5, 6), "invalid"),
        ((4, 5, 1e154), "invalid"),
        ((4, 5, 10**400), "invalid"),
        ((4, 5, Decimal("sNaN")), "invalid"),
        (np.float32([4, 5, np.inf]), "invalid"),
        (np.ma.masked_equal([4, 5, 6], 5), "invalid"),
        ((6, 5, 4), "invalid"),
        ((4, 6), "invalid"),
        (("4", "5", "6"), "invalid"),
        (5.0, "invalid"),
        ("abc", "invalid"),
    ],
)
def test_a_faulty_channel_is_named_and_serves_ten_steps_of_probation(measurement, reason):
    vote = TwoOutOfThree()
    vote.step(0.0, AGREED)
    assert vote.step(0.0, AGREED | {"c": measurement}) == Verdict("degraded", {"c": reason}, Interval(4, 5.5, 6.5), "b")
    assert [vote.step(1.0, AGREED).excluded for _ in range(11)] == [{"c": "probation"}] * 10 + [{}]


@pytest.mark.parametrize("measurement", [(5, 5, 5), np.array([4, 5, 6]), (Decimal(4), 5, 6), (-1e100, 5, 1e100)])
def test_any_three_numbers_in_order_are_valid(measurement):
    assert TwoOutOfThree(probation=np.int64(3)).step(np.float32(0), AGREED | {"c": measurement}).state == "nominal"


@pytest.mark.parametrize("now", [math.nan, math.inf, None, "noon"])
def test_a_time_that_is_no_finite_number_is_refused(now):
    with pytest.raises(InputError, match=f"^now must be a finite number, not {now!r}$"):
        TwoOutOfThree().step(now, AGREED)


def test_measurements_without_names_are_refused():
    with pytest.raises(InputError, match=r"^measurements must be a dictionary by name, not a list$"):
        TwoOutOfThree().step(0.0, list(AGREED.values()))


def test_there_is_no_value_without_two_that_agree():
    vote = TwoOutOfThree(probation=1)
    assert vote.step(0.0, {"a": AGREED["a"]}) == Verdict("starting", {"b": "starting", "c": "starting"})
    assert vote.step(1.0, AGREED).state == "nominal"
    torn = {"a": around(0, 1), "b": around(10, 1), "c": around(20, 1)}
    assert vote.step(2.0, torn) == Verdict("safe", dict.fromkeys("abc", "disagrees"))


@pytest.mark.parametrize(("options", "selected"), [({}, "a"), ({"hysteresis": 0.25}, "b")])
def test_the_selection_stays_within_the_hysteresis(options, selected):
    vote = TwoOutOfThree(**options)
    assert vote.step(0.0, AGREED).selected == "b"
    assert vote.step(1.0, AGREED | {"a": around(5.75, 1.0)}).selected == selected


def test_the_selection_is_forgotten_with_the_value():
    vote, same = TwoOutOfThree(probation=1), dict.fromkeys("abc", around(5.0, 1.0))
    vote.step(0.0, AGREED)
    vote.step(1.0, {})
    vote.step(2.0, same)
    assert vote.step(3.0, same).selected == "c"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"names": "ab"}, "^a vote needs three different names, not 'ab'$"),
        ({"names": "aab"}, "three different names"),
        ({"names": "aabc"}, "three different names"),
        ({"probation": 0}, "^probation must be a whole number from 1, and late_start and hysteresis at least 0$"),
        ({"probation": 2.5}, "probation"),
        ({"late_start": -0.1}, "late_start"),
        ({"hysteresis": math.nan}, "hysteresis"),
        ({"hysteresis": "1"}, "hysteresis"),
        ({"disagreement": None}, "^disagreement must be a Reason for a wrong measurement, not None$"),
        ({"disagreement": Reason.SILENT}, "disagreement"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        TwoOutOfThree(**arguments)


def test_a_misspelt_name_is_refused_and_not_taken_for_silence():
    with pytest.raises(InputError, match="'d' is not one of the names"):
        TwoOutOfThree().step(0.0, {"d": around(1, 1)})


def test_by_default_a_channel_that_misses_the_first_value_serves_probation():
    vote = TwoOutOfThree()
    vote.step(0.0, AGREED | {"c": None})
    vote.step(0.1, AGREED | {"c": None})
    assert vote.step(0.2, AGREED).excluded == {"c": "probation"}
