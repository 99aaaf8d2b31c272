"""Faults that other voters have shipped."""

import math

import pytest

from models.interval import Interval, around
from tests.voter.panel import GOOD, TERM, WILD, Panel, result


@pytest.mark.parametrize("claimed", [20.4, 25.0])
def test_a_channels_opinion_of_itself_never_wins(claimed):
    vote = Panel().step(a=result(claimed, margin=0.0), b=result(19.9, margin=1.0), c=result(20.1, margin=1.0))
    assert vote.selected != "a"
    assert vote.speed.contains(20.0)


def test_a_biased_channel_that_restarts_serves_probation():
    panel = Panel()
    panel.step(10, a=WILD)
    panel.step(10, a=None)
    assert panel.step(TERM).excluded == {"a": "probation"}
    assert panel.step().state == "nominal"


def test_probation_is_served_only_by_agreeing():
    panel = Panel()
    panel.step(a=WILD)
    panel.step(TERM - 1)
    panel.step(a=WILD)
    assert panel.cycles_until_nominal() == TERM


def test_channels_that_swap_rank_by_a_hair_cause_no_flapping():
    panel = Panel()
    votes = [panel.step(a=result(20 + hair), b=result(20 - hair), c=result(20.2)) for hair in (1e-6, -1e-6) * 50]
    assert {(vote.state, len(vote.excluded)) for vote in votes} == {("nominal", 0)}
    assert len({vote.selected for vote in votes}) == 1


@pytest.mark.parametrize("first", [None, WILD, result(math.nan)])
@pytest.mark.parametrize("second", [None, result(5.0), result(math.inf)])
def test_two_failures_in_one_cycle_leave_no_survivor(first, second):
    vote = Panel().step(a=first, b=second)
    assert (vote.state, vote.speed, vote.distance, vote.selected) == ("safe", None, None, "")


def test_the_jump_is_reported_when_the_selected_channel_drops_out():
    panel = Panel()
    others = {"b": result(19.8, distance=1005.0), "c": result(20.2, distance=995.0)}
    assert panel.step(**others).selected == "a"
    panel.step(a=result(distance=1005.0), **others)
    vote = panel.step(a=None, **others)
    assert (vote.distance.low, vote.distance.high) == (985.0, 1015.0)
    (jump,) = panel.details("selection_jump")
    assert jump == {"previous": "a", "to": "c", "speed": pytest.approx(0.2), "distance": -5.0}


@pytest.mark.parametrize("field", ["speed", "acceleration", "distance", "position", "wheel", "effort"])
@pytest.mark.parametrize("end", Interval._fields)
@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf, 1e308, -1e308])
def test_a_bad_number_is_rejected_before_comparing_and_forgotten_after(field, end, number):
    panel = Panel()
    vote = panel.step(b=GOOD._replace(**{field: around(20.0, 1.0)._replace(**{end: number})}))
    assert vote.excluded == {"b": "invalid"}
    assert vote.speed == GOOD.speed
    assert panel.cycles_until_nominal() == TERM


def test_a_passing_fault_and_then_a_lasting_one_is_degraded():
    panel = Panel()
    panel.step(3, a=WILD)
    panel.step(TERM + 1)
    vote = panel.step(1000, b=WILD)
    assert (vote.state, vote.excluded) == ("degraded", {"b": "speed"})
