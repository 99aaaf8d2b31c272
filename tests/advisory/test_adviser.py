"""The online adviser, with its usual margins and a driver who lags."""

import random

import pytest

from advisory.advice import Action, Advice, advice_in, advice_text
from advisory.cab import cab_advice
from advisory.files.timetable import Stop
from advisory.settings import AdviceChange, Advising
from models.errors import InputError
from models.results import State, Vote
from tests.advisory.railway import UNIT, Trip, line, permitted, vote

LINE = line(3000)


def held_up(train, lever):
    return -0.5 if 50 < train.time < 62 else lever


@pytest.fixture(scope="module")
def obedient():
    return Trip(LINE)


def test_an_obedient_driver_stops_at_the_stop_on_time(obedient):
    assert obedient.actions == ["power", "hold", "coast", "brake", "wait"]
    assert obedient.arrivals[0]["delay_s"] == pytest.approx(0, abs=3)
    assert obedient.arrivals[0]["short_by_m"] == pytest.approx(0, abs=1)
    assert obedient.train.overspeed < 0
    assert not obedient.details("advice_not_followed")


def test_notices_carry_the_advice(obedient):
    assert advice_in(obedient.notices) == Advice(Action.WAIT, lever=-1.0, stop="km 3.000")
    assert advice_in([notice for notice in obedient.notices if notice.kind != "advice"]) is None
    assert len(obedient.notices) < 40


def test_braking_is_announced_a_reaction_time_ahead_and_prompts_until_the_lever_brakes(obedient):
    braking = [(t, advice) for t, _, _, advice, _ in obedient.rows if advice.action is Action.BRAKE]
    due = next(t for t, advice in braking if advice.lever < 0)
    assert due - braking[0][0] == pytest.approx(2.0, abs=0.3)
    assert braking[0][1].prompt
    assert not any(advice.prompt for t, advice in braking if due + 2 < t < due + 30)


def test_it_waits_at_a_stop_for_the_departure():
    timetable = Stop("A", 0, 500, 500), Stop("B", 600, 590, 650), Stop("C", 1200, 740, 740)
    trip = Trip(line(600, 1200), timetable=timetable)
    waits = [t for t, _, _, advice, _ in trip.rows if advice.action is Action.WAIT and advice.stop == "B"]
    assert (waits[0], waits[-1]) == (pytest.approx(90, abs=3), pytest.approx(150, abs=0.2))
    assert [arrival["stop"] for arrival in trip.arrivals] == ["B", "C"]


def test_a_late_train_is_replanned_and_makes_up_the_time():
    trip = Trip(LINE, driver=held_up, reserve=0.2)
    assert trip.details("advice_replanned")
    assert trip.actions.count("power") == 2
    assert trip.arrivals[0]["delay_s"] == pytest.approx(0, abs=3)


def test_coasting_by_the_tables_ends_when_the_train_is_held_up():
    assert Trip(LINE, strategy="tables").actions == ["power", "coast", "brake", "wait"]
    assert Trip(LINE, strategy="tables", driver=held_up, reserve=0.2).arrivals[0]["delay_s"] < 5


def test_a_delay_that_cannot_be_made_up_is_forecast():
    trip = Trip(LINE, timetable=(Stop("A", 0, 0, 0), Stop("B", 3000, 100, 100)))
    assert trip.rows[0][3].delay == pytest.approx(trip.arrivals[0]["delay_s"], abs=3)
    assert trip.rows[0][3].delay > 40


@pytest.mark.parametrize("later_by", [25, -12])
def test_a_new_arrival_time_is_met(later_by):
    trip = Trip(LINE, cycle=0.05, reserve=0.2, change=(AdviceChange(at=10, later_by=later_by),))
    (change,) = trip.details("arrival_changed")
    assert change["arrival"] - change["previous"] == pytest.approx(later_by)
    assert trip.train.time == pytest.approx(change["arrival"], abs=3)


def test_a_new_time_for_a_stop_behind_is_journaled_and_for_an_unknown_one_refused():
    trip = Trip(line(300, 600), change=(AdviceChange(at=90, stop="km 0.300", later_by=5),))
    assert trip.details("arrival_change_refused") == [{"stop": "km 0.300", "cause": "no such stop lies ahead"}]
    with pytest.raises(InputError, match=r"my.toml: advice.change.stop is 'X', but the stops are km 0.300"):
        cab_advice(line(300), UNIT, Advising(change=(AdviceChange(stop="X"),)), source="my.toml")


def test_advice_not_followed_is_journaled_once():
    trip = Trip(LINE, driver=lambda train, lever: 0.1 if 60 < train.time < 80 else lever, reserve=0.2)
    (entry,) = (notice for notice in trip.notices if notice.kind == "advice_not_followed")
    assert entry.t == pytest.approx(65, abs=0.4)
    assert (entry.details["action"], entry.details["lever"], entry.details["limit"]) == ("coast", 0.1, 5.0)
    assert trip.adviser.summary()["not_followed"] == 1


def test_a_driver_who_never_brakes_misses_the_stop():
    trip = Trip(LINE, driver=lambda train, lever: max(lever, 0.0))
    assert [entry["action"] for entry in trip.details("advice_not_followed")] == ["brake"]
    assert (trip.arrivals, trip.adviser.summary()["stops_missed"]) == ([], 1)


def test_the_automatic_modes_coast_and_stop_the_train_and_say_so():
    trip = Trip(LINE, driver=lambda _, lever: lever or 1.0, automatic_coasting=True, automatic_braking=True)
    assert trip.arrivals[0]["delay_s"] == pytest.approx(0, abs=3)
    assert {entry["action"] for entry in trip.details("advice") if entry["automatic"]} == {"coast", "brake"}
    assert not trip.details("advice_not_followed")


def advised(location, speed, now=100.0, **settings):
    adviser = cab_advice(LINE, UNIT, Advising(**settings))
    return adviser, adviser.step(now, vote(location, speed), None, 1.0)


def test_the_driver_can_switch_the_automatic_modes_off():
    change = AdviceChange(at=101, automatic_coasting=False, automatic_braking=False)
    adviser, advice = advised(2000, 26, automatic_coasting=True, automatic_braking=True, change=(change,))
    assert (advice.action, adviser.command(1.0), adviser.command(-0.8)) == (Action.COAST, 0.0, -0.8)
    adviser.step(101, vote(2026, 26), None, 1.0)
    assert adviser.command(1.0) == 1.0
    assert adviser.step(130, vote(2800, 26), None, 1.0).action is Action.BRAKE
    assert adviser.command(1.0) == 1.0


def test_under_half_lever_the_brake_is_regenerative_only():
    weak = {"braking": "regenerative", "braking_share": 0.3}
    adviser = cab_advice(line(4000, limits=[(0, 140)]), UNIT, Advising(**weak))
    advice = adviser.step(100, vote(2300, 30), None, 0.0)
    regenerative = UNIT.regeneration.at(30) / UNIT.full_brake(LINE, 30)
    assert advice.action is Action.BRAKE
    assert -regenerative < advice.lever < 0
    assert adviser.command(-0.49) == pytest.approx(-regenerative)
    assert (adviser.command(-0.1), adviser.command(-0.5), adviser.command(-1.0)) == (-0.1, -0.5, -1.0)
    adviser.step(101, vote(3500, 30), None, 0.0)  # too fast for the curve: the friction brake is not held back
    assert adviser.command(-0.49) == -0.49


@pytest.mark.parametrize(
    ("voted", "reason"),
    [
        (vote(1000, 20, margin=50.1), "position too uncertain"),
        (vote(1000, 20)._replace(position=None), "no position"),
        (Vote(State.SAFE, {}), "no trusted speed"),
        (vote(1000, -2), "off the planned run"),
        (vote(-500, 5), "off the planned run"),
    ],
)
def test_advice_is_withheld_and_comes_back(voted, reason):
    adviser, _ = advised(900, 27, now=50, automatic_coasting=True)
    assert adviser.step(51, voted, None, 1.0) == Advice(reason=reason)
    assert adviser.command(1.0) == 1.0
    assert adviser.step(53, vote(1000, 20, margin=49.9), None, 1.0).action is not Action.NONE
    assert adviser.summary()["withheld_s"] == 2


def test_the_advised_speed_is_never_above_the_permitted_one():
    draw = random.Random(0)
    adviser = cab_advice(LINE, UNIT, Advising())
    for step in range(3000):
        speed, limit = draw.uniform(0.2, 35), draw.choice([0.0, draw.uniform(0, 2), draw.uniform(0, 40)])
        advice = adviser.step(step / 20, vote(draw.uniform(0, 3000), speed), permitted(limit), 0.0)
        assert advice.speed <= limit
        assert -1 <= advice.lever <= (1 if speed < limit else 0)


def test_the_train_keeps_under_a_noisy_permitted_speed_without_flicker():
    noise = random.Random(0)

    def restriction(train):
        curve = (15**2 + 2 * 0.5 * max(1200 - train.location, 0)) ** 0.5
        return (min(curve, 30) if train.location < 2000 else 30) + noise.gauss(0, 0.02)

    trip = Trip(line(3000, gradients=[(0, 0), (1200, -2)]), supervision=restriction, reserve=0.3)
    assert max(speed - limits.permitted for _, _, speed, _, limits in trip.rows) < 0
    assert len(trip.actions) <= 12


@pytest.mark.parametrize(
    ("advice", "text"),
    [
        (Advice(reason="no position"), "no advice: no position"),
        (Advice(Action.WAIT, stop="B"), "WAIT at B"),
        (Advice(Action.POWER, 25, 1.0, stop="B", delay=12.4), "POWER to 90 km/h, lever 100 %; B 12 s late"),
        (Advice(Action.HOLD, 25, 0.2, stop="B", delay=-1), "HOLD at 90 km/h, lever 20 %; B on time"),
        (Advice(Action.BRAKE, 0, -0.4, automatic=True, stop="B"), "BRAKE (automatic) to 0 km/h, lever -40 %; next B"),
    ],
)
def test_advice_as_one_line(advice, text):
    assert advice_text(advice) == text
