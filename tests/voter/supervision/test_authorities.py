from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models.authority import Authority
from models.brakes import RELEASED
from models.config.braking import Brakes
from models.config.setting import SettingError
from models.events import EventLog
from models.samples import Inputs
from models.supervision import Cause, Mode, Status
from models.units import KMH
from tests.voter.supervision.bench import LINE, SAFE, Bench, configured, voted
from voter.protection import Protection

NEXT = LINE._replace(identity=2, end=9000.0, danger_point=9100.0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gradients": ()}, "0 gradients"),
        ({"limits": ()}, "0 speed limits"),
        ({"limits": tuple((float(start), 20.0) for start in range(251))}, "251 speed limits"),
        ({"end": nan}, "must be numbers"),
        ({"danger_point": inf}, "must be numbers"),
        ({"danger_point": 8000.0}, "lies before its end"),
        ({"release_speed": -1.0}, "release speed"),
        ({"release_speed": nan}, "release speed"),
        ({"source": "pigeon"}, "source"),
        ({"limits": ((0.0, 0.0),)}, "speed limit at 0 m is 0"),
        ({"limits": ((0.0, nan),)}, "speed limit at 0 m is nan"),
        ({"limits": ((nan, 20.0),)}, "begins at nan"),
        ({"limits": ((50.0, 20.0), (50.0, 30.0))}, "rising location"),
        ({"gradients": ((0.0, 12.0),)}, "gradient at 0 m is 12"),
        ({"gradients": ((0.0, 0.0), (700.0, -0.04))}, "cannot stop the train on the gradient at 700 m"),
        ({"identity": nan}, "identity"),
    ],
)
def test_a_senseless_authority_is_refused_once_with_the_cause_and_stops_the_train(change, cause):
    bench = Bench(configured({"safety_factor": 0.35}))
    bench.step(voted(10.0, 1000.0), 1, authority=NEXT._replace(**change))
    [refusal] = bench.told("authority_refused")
    assert cause in refusal["cause"]
    assert (bench.command.emergency, bench.shown.cause) == (True, Cause.AUTHORITY_LOST)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gradients": ((6000.0, 0.0),)}, "begin only at 6000 m"),
        ({"identity": 0}, "not newer than authority 1"),
        ({"identity": 1}, "not newer than authority 1"),
        ({"identity": 65535}, "not newer than authority 1"),
    ],
)
def test_a_refused_extension_leaves_the_earlier_authority_in_force(change, cause):
    bench = Bench()
    assert bench.step(voted(10.0, 1000.0), 1, authority=NEXT._replace(**change)) == RELEASED
    assert cause in bench.told("authority_refused")[0]["cause"]
    assert bench.shown.target_distance == 4000


@pytest.mark.parametrize("identity", [0, 1])
@pytest.mark.parametrize(
    "stricter",
    [
        {"end": 4000.0},
        {"danger_point": 5050.0},
        {"release_speed": 1.0},
        {"limits": ((0.0, 40.0), (3000.0, 20.0))},
        {"gradients": ((0.0, 0.01), (3000.0, -0.01))},
    ],
)
def test_a_stricter_message_that_is_out_of_order_stops_the_train_until_a_newer_one(identity, stricter):
    bench = Bench()
    assert bench.step(voted(10.0, 1000.0), authority=LINE._replace(identity=identity, **stricter)).emergency
    assert bench.acknowledge(voted(0.0, 1100.0), authority=LINE).emergency
    assert bench.step(voted(0.0, 1100.0), authority=NEXT) == RELEASED


def test_an_authority_older_than_a_refused_one_is_never_taken():
    bench = Bench()
    bench.step(voted(0.0), authority=NEXT._replace(identity=3, limits=()))
    bench.acknowledge(voted(0.0))
    assert bench.step(voted(0.0), 10, authority=NEXT).emergency
    assert bench.step(voted(0.0), authority=NEXT._replace(identity=4)) == RELEASED


@pytest.mark.parametrize("spoilt", [{"identity": 0}, {"identity": 2, "gradients": ()}])
@pytest.mark.parametrize("position", [0.0, None])
def test_repeats_of_the_old_authority_never_undo_a_refused_shortening(spoilt, position):
    bench, here = Bench(), voted(0.0, position)
    bench.step(here, authority=LINE._replace(end=300.0, **spoilt))
    bench.step(here, 10, authority=LINE)
    assert bench.acknowledge(here, authority=LINE).emergency
    bench.take_responsibility(here, authority=LINE)
    assert bench.shows(0.0).mode is Mode.STAFF_RESPONSIBLE
    bench.step(voted(0.0), 10, authority=LINE)
    assert bench.shown.mode is Mode.STAFF_RESPONSIBLE


def test_an_authority_heard_before_the_position_must_describe_the_line_under_the_train():
    bench = Bench(authority=LINE._replace(limits=((2000.0, 30.0),)), position=None)
    assert bench.shows(5.0, 1900.0).mode is Mode.STAFF_RESPONSIBLE
    assert bench.shows(5.0, 2000.0).mode is Mode.FULL_SUPERVISION


def test_an_identity_may_wrap():
    bench = Bench(authority=LINE._replace(identity=65535))
    assert bench.step(voted(10.0, 1000.0), authority=NEXT._replace(identity=0)) == RELEASED
    assert bench.shown.target_distance == 8000


def test_an_authority_by_radio_must_be_repeated():
    radio = LINE._replace(source="radio")
    bench = Bench(configured(authority_timeout=10.0), radio)
    assert bench.step(voted(10.0), 9.9) == bench.step(voted(10.0), authority=radio) == RELEASED
    assert bench.step(voted(10.0), 9.9) == RELEASED
    assert bench.step(voted(10.0), 0.2).emergency
    assert (bench.shown.cause, bench.told("input_silent")) == (Cause.AUTHORITY_LOST, [{"input": "authority source"}])


def test_a_stored_authority_that_a_new_configuration_cannot_obey_is_dropped():
    steep = Bench(authority=LINE._replace(gradients=((0.0, -0.04),))).protection.restrictions
    assert Protection(configured(), EventLog(), stored=steep).restrictions == steep
    assert not Protection(configured({"safety_factor": 0.35}), EventLog(), stored=steep).restrictions.authority.in_force


def test_a_first_authority_must_describe_the_line_under_the_front():
    bench = Bench(authority=LINE._replace(limits=((10.0, 30.0),)))
    assert bench.told("authority_refused")
    assert bench.shown.permitted == approx(40 * KMH)


@pytest.mark.parametrize("source", ["balise", "virtual balise"])
def test_a_balise_passed_in_reverse_gives_no_authority(source):
    bench = Bench()
    bench.step(voted(-1.0), authority=NEXT._replace(source=source))
    assert "reverse" in bench.told("authority_refused")[0]["cause"]
    bench.step(voted(1.0), authority=NEXT._replace(source=source))
    assert bench.shown.target_distance == 9000


@pytest.mark.parametrize(
    ("votes", "is_taken"),
    [
        ([voted(-2.0, speed_doubt=3.0)], False),
        ([voted(20.0, speed_doubt=40.0)], False),
        ([voted(-2.0), SAFE], False),
        ([voted(2.0), SAFE], True),
        ([voted(-2.0), voted(0.0, speed_doubt=0.1)], True),
    ],
)
def test_a_balise_counts_only_if_the_last_voted_speed_was_forward_or_at_rest(votes, is_taken):
    bench = Bench()
    bench.step(votes[0])
    bench.step(votes[-1], authority=NEXT)
    assert (bench.protection.restrictions.authority.received == NEXT) == is_taken


def test_a_restarted_board_takes_no_new_balise_before_it_knows_the_direction():
    protection = Protection(configured(), EventLog(), stored=Bench().protection.restrictions)
    protection.step(0.0, SAFE, Inputs(authorities=(NEXT,)))
    assert protection.restrictions.authority.received == LINE


@pytest.mark.parametrize("position", [None, 5140.0])
def test_an_authority_beyond_a_gap_waits_for_the_front_and_keeps_the_limit_under_the_rear(position):
    bench = Bench(authority=LINE._replace(limits=((0.0, 3.0),)))
    bench.step(voted(), authority=LINE._replace(limits=()))
    bench.take_responsibility(voted())
    beyond = NEXT._replace(limits=((5150.0, 30.0),))
    bench.step(voted(1.0, position), authority=beyond)
    assert "5150 m" in bench.told("authority_refused")[-1]["cause"]
    bench.step(voted(1.0, 5160.0), authority=beyond)
    assert bench.shown.mode is Mode.FULL_SUPERVISION
    assert bench.shown.permitted <= 3


def test_an_authority_is_extended_and_shortened_on_the_move_and_repeats_are_silent():
    bench = Bench()
    for authority in (LINE, NEXT, NEXT._replace(identity=3), LINE._replace(identity=4, end=3000.0)):
        assert bench.step(voted(25.0, 1000.0), 1, authority=authority) == RELEASED
        assert bench.shown.target_distance == authority.end - 1000
    assert [told["change"] for told in bench.told("authority")] == ["first", "extended", "updated", "shortened"]


def test_an_end_behind_the_train_trips_it():
    bench = Bench()
    bench.step(voted(5.0, 1000.0), authority=NEXT._replace(end=900.0))
    assert bench.shown.status is Status.TRIP


def test_the_earlier_limit_holds_for_the_part_of_the_train_that_is_still_on_it():
    bench = Bench(authority=LINE._replace(limits=((0.0, 5.0), (500.0, 10.0))))
    bench.step(voted(9.0, 1000.0), authority=NEXT._replace(limits=((1000.0, 30.0),)))
    assert bench.shown.permitted == 10
    assert bench.shows(9.0, 1101.0).permitted == 30


def test_an_authority_waits_for_the_position_and_is_taken_in_the_safe_state():
    bench = Bench(position=None)
    assert bench.shows(5.0, None).permitted == approx(40 * KMH)
    bench.step(SAFE, authority=NEXT)
    assert bench.shows(0.0, 100.0).target_distance == 8900


NUMBERS = st.one_of(st.floats(), st.floats(-100, 6000), st.sampled_from([0.0, 1e-300, 1e8, 30.0]))
PROFILES = st.lists(st.floats(-1e8, 1e8) | st.floats(-10, 6000), min_size=1, max_size=4, unique=True).map(sorted)


@given(st.data(), st.sampled_from(["distance", "time"]), NUMBERS, NUMBERS, st.none() | NUMBERS)
def test_any_authority_gives_ordered_finite_limits(data, over, end, overlap, release_speed):
    limits = tuple((start, data.draw(st.floats(0.1, 200))) for start in data.draw(PROFILES))
    gradients = tuple((start, data.draw(st.floats(-0.04, 0.04))) for start in data.draw(PROFILES))
    bench = Bench(configured(over=over))
    vote = voted(data.draw(st.floats(0, 60)), data.draw(st.floats(0, 6000)), position_doubt=5)
    bench.step(vote, 0.1, authority=Authority(2, end, end + overlap, limits, gradients, release_speed))
    assert 0 <= bench.shown.permitted <= bench.shown.warning <= bench.shown.service_brake
    assert bench.shown.service_brake <= bench.shown.emergency_brake < inf


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nominal": ()}, "nominal must hold 1 to 32"),
        ({"emergency": ((5.0, 1.0),)}, "the first for speed 0"),
        ({"service": ((0.0, 0.8), (0.0, 0.7))}, "rising speed"),
        ({"emergency": ((0.0, -1.0),)}, "decelerations from 0.05"),
        ({"nominal": ((0.0, nan),)}, "not nan"),
        ({"service": ((0.0, 1.5),)}, "more than the electric brake gives"),
        ({"emergency_build_up": 0.5}, "shorter than build_up"),
        ({"spring_deceleration": 0.5}, "more than spring_deceleration"),
        ({"nominal": ((0.0, 0.0), (2.0, 1.2), (40.0, 0.6))}, "nominal times tolerance at 40 m/s"),
        ({"spring_speed": 1.0}, "nominal times tolerance at 0 m/s"),
    ],
)
def test_a_senseless_train_is_refused_with_the_cause(keys, message):
    with pytest.raises(SettingError, match=message):
        Brakes(**keys)


def test_a_brake_that_weakens_with_speed_may_be_described_so():
    brakes = Brakes(nominal=((0.0, 0.0), (2.0, 1.2), (20.0, 1.2), (40.0, 0.6)), emergency=((0.0, 1.0), (20.0, 0.6)))
    assert [brakes.nominal_at(speed) for speed in (0.0, -1.0, 30.0, 90.0)] == approx([0.0, 0.6, 0.9, 0.6])
