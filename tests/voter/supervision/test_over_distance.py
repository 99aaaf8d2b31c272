from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models.brakes import RELEASED, Cab
from models.braking.limits import ceiling_limits
from models.braking.steps import Steps
from models.interval import around
from models.supervision import Cause, Status
from models.units import KMH
from tests.voter.supervision.bench import LINE, Bench, configured, voted

SLOW_SECTION = LINE._replace(limits=((0.0, 30.0), (2000.0, 10.0), (2500.0, 30.0)))


@pytest.mark.parametrize(
    ("limit", "margins"), [(60, (4, 5.5, 7.5)), (125, (4.5, 6.175, 8.625)), (160, (5, 7.75, 11.25)), (300, (5, 10, 15))]
)
def test_ceiling_margins(limit, margins):
    assert [speed / KMH - limit for speed in ceiling_limits(limit * KMH)[2:]] == approx(margins)


def test_a_rising_speed_meets_each_limit_in_turn():
    bench = Bench()
    assert bench.step(voted(30.0)) == RELEASED
    assert bench.step(voted(30.5)) == RELEASED
    assert bench.shown.status is Status.OVERSPEED
    assert bench.step(voted(31.3)) == RELEASED._replace(traction_cut=True)
    assert bench.shows(30.5).status is Status.WARNING
    assert bench.step(voted(31.7)) == RELEASED._replace(traction_cut=True, service=True)
    assert bench.shown.cause == Cause.OVERSPEED
    assert bench.step(voted(32.2)).emergency
    assert [told["brake"] for told in bench.told("intervention")] == ["service", "emergency"]


def test_the_service_brake_is_released_at_the_limit_and_the_emergency_brake_at_standstill():
    bench = Bench()
    bench.step(voted(31.7))
    assert bench.step(voted(30.1, acceleration=-1)).service
    assert bench.step(voted(30.0)) == RELEASED
    bench.step(voted(33.0))
    assert not bench.step(voted(31.7)).service
    assert bench.step(voted(0.5), 5).emergency
    assert bench.step(voted(0.0)) == RELEASED


def test_a_service_brake_that_does_not_slow_the_train_brings_the_emergency_brake():
    bench = Bench()
    sliding = voted(31.7)._replace(slip=True)  # or the levels would be switched first
    assert not bench.step(sliding._replace(acceleration=around(-0.1, 0.0)), 10).emergency
    assert not bench.step(sliding, 4.9).emergency
    assert bench.step(sliding, 0.2).emergency
    assert bench.shown.cause == Cause.SERVICE_BRAKE_FAILED


def test_without_the_interfaces_the_emergency_brake_stands_in():
    bench = Bench(configured({"service_interface": False, "cut_off_interface": False}))
    assert bench.step(voted(31.3)) == RELEASED
    assert bench.step(voted(31.7)).emergency


def test_the_highest_possible_speed_counts_and_the_driver_is_shown_that():
    bench = Bench()
    assert bench.shows(29.0, speed_doubt=0.5).permitted == approx(29.5)
    assert bench.step(voted(29.0, speed_doubt=3.5)).emergency


def test_a_limit_holds_from_the_furthest_front_to_the_nearest_rear():
    bench = Bench(authority=SLOW_SECTION)
    assert bench.shows(5.0, 1600.0, position_doubt=20).permitted == bench.shows(5.0, 1620.0).permitted < 30
    assert bench.shows(5.0, 2619.0, position_doubt=20).permitted == 10
    assert bench.shows(5.0, 2621.0, position_doubt=20).permitted == 30


def test_the_approach_to_a_lower_limit_is_indicated_and_ends_on_that_limit():
    bench = Bench(authority=SLOW_SECTION)
    assert bench.shows(29.0, 100.0)[::6] == (Status.NORMAL, 4900.0)
    assert bench.shows(29.0, 900.0)[::6] == (Status.INDICATION, 1100.0)
    assert bench.shows(5.0, 1999.0)[1:5] == approx(ceiling_limits(10.0)[1:])


@given(front=st.floats(4000, 5050), gradient=st.floats(-0.04, 0.04))
def test_the_worst_run_from_the_emergency_limit_ends_on_the_danger_point(front, gradient):
    bench = Bench(authority=LINE._replace(end=5100.0, limits=((0.0, 80.0),), gradients=((0.0, gradient),)))
    speed = bench.shows(0.0, front).emergency_brake
    slope = 9.81 * gradient / (1.15 if gradient > 0 else 1.02)
    for rate, seconds in ((1.5, 0.05 + 0.2 + 0.5), (max(-slope, 0.0), 4.5)):
        front, speed = front + speed * seconds + rate * seconds**2 / 2, speed + rate * seconds
    assert front + speed**2 / (2 * (0.7 + slope)) == approx(5100.0)


def test_the_measured_acceleration_enters_as_in_subset_026():
    brakes = {"traction_cut_off": 2.0, "cut_off_interface": False, "emergency_build_up": 6.0}
    bench = Bench(configured(brakes, worst_case=False))
    speed, first, second = 20.0, 0.9 * 2, 0.4 * 4
    build_up = (speed + first / 2) * 2 + (speed + first + second / 2) * 4
    front = 5100 - (speed + first + second) ** 2 / (2 * 0.7) - build_up
    assert bench.shows(1.0, front, 0.8, acceleration_doubt=0.1).emergency_brake == approx(speed)


def test_a_known_rotating_mass_replaces_the_assumed_ones():
    downhill = LINE._replace(gradients=((0.0, -0.03),))
    limits = [Bench(configured(rotating_mass=mass), downhill).shows(1.0, 4500.0) for mass in (None, 2.0, 20.0)]
    assert limits[0] == limits[1]
    assert limits[1].emergency_brake < limits[2].emergency_brake


def test_the_lowest_gradient_under_the_train_counts():
    under = Steps([(0, 5), (100, -3), (120, 8), (170, 2)]).lowest_under(50)
    assert [under.after(front)[1] for front in (-10, 99, 100, 169, 170, 500)] == [5, 5, -3, -3, 2, 2]


def test_of_two_curves_that_cross_the_lower_holds_on_each_side():
    """Close behind a mild limit lies a severe one. The mild one's permitted speed is the lower only far out."""

    def permitted(*limits):
        bench = Bench(authority=LINE._replace(limits=((0.0, 40.0), *limits)))
        return [bench.shows(0.0, float(front)).permitted for front in range(0, 2600, 20)]

    mild, severe = permitted((2000.0, 25.0)), permitted((2600.0, 5.0))
    assert any(map(float.__lt__, mild, severe))
    assert any(map(float.__gt__, mild, severe))
    both = permitted((2000.0, 25.0), (2600.0, 5.0))
    assert both == approx(list(map(min, mild, severe)))
    assert all(first >= second for first, second in pairwise(both))


def test_a_mild_limit_far_ahead_does_not_hide_a_severe_one_behind_it():
    bench = Bench(authority=LINE._replace(limits=((0.0, 30.0), (3000.0, 29.0), (3001.0, 1.0))))
    alone = Bench(authority=LINE._replace(limits=((0.0, 30.0), (3001.0, 1.0))))
    for front in range(500, 2600, 50):
        assert bench.shows(0.0, float(front)).permitted == approx(alone.shows(0.0, float(front)).permitted)


@pytest.mark.parametrize("over", ["distance", "time"])
@pytest.mark.parametrize("closer", [{"end": 1050.0, "danger_point": 1060.0}, {"limits": ((0.0, 30.0), (1050.0, 5.0))}])
def test_a_target_closer_than_the_braking_distance_brakes_at_once(over, closer):
    bench = Bench(configured(over=over))
    assert bench.step(voted(29.0, 1000.0)) == RELEASED
    assert bench.step(voted(29.0, 1000.0), authority=LINE._replace(identity=2, **closer)).emergency


def test_under_the_release_speed_the_train_may_reach_the_end():
    bench = Bench(authority=LINE._replace(release_speed=5.0))
    assert bench.step(voted(4.9, 4999.0)) == RELEASED
    assert bench.shown.release_speed == 5.0
    assert bench.step(voted(5.1, 4999.0)).emergency


def test_the_release_speed_is_never_more_than_the_room_allows():
    def release_speed(danger_point, doubt, given=None):
        authority = LINE._replace(danger_point=danger_point, release_speed=given)
        return Bench(authority=authority).shows(1.0, 4900.0, position_doubt=doubt).release_speed

    # 6.1 m under power, 39.3 m until the brake holds and 54.5 m to stop.
    assert release_speed(5100.0, 0) == release_speed(5100.0, 0, given=25.0) == approx(7.614, abs=0.001)
    assert release_speed(5100.0, 20) == release_speed(5060.0, 0)
    assert release_speed(5000.0, 0, given=8.0) is None


def test_a_train_with_no_room_to_start_is_held():
    bench = Bench(authority=LINE._replace(danger_point=5000.0))
    assert bench.step(voted(0.0, 4998.0), 10, cab=Cab(lever=1.0)).emergency
    assert bench.step(voted(0.0, 4998.0), authority=LINE._replace(identity=2)) == RELEASED


def test_a_trip_is_judged_on_the_nearest_front_and_needs_standstill_acknowledgement_and_a_new_authority():
    bench = Bench()
    assert bench.step(voted(2.0, 5009.0, position_doubt=10)) == RELEASED
    assert bench.step(voted(2.0, 5011.0, position_doubt=10)).emergency
    assert (bench.shown.status, bench.shown.cause) == (Status.TRIP, Cause.TRIP)
    onwards = LINE._replace(identity=2, end=9000.0, danger_point=9000.0)
    assert bench.step(voted(0.0, 5020.0), authority=onwards).emergency
    assert bench.acknowledge(voted(1.0, 5020.0)).emergency
    bench.acknowledge(voted(0.0, 5020.0))
    assert bench.step(voted(0.0, 5020.0)) == RELEASED


def test_after_a_trip_the_driver_may_take_the_responsibility_once_it_is_acknowledged():
    bench, beyond = Bench(), voted(0.0, 5020.0)
    assert bench.take_responsibility(beyond).emergency
    assert bench.acknowledge(beyond).emergency
    assert bench.take_responsibility(beyond) == RELEASED
    assert bench.step(voted(5.0, 5030.0), 1, authority=LINE) == RELEASED
    assert (bench.shown.permitted, len(bench.told("authority_dropped"))) == (approx(40 * KMH), 1)


def test_a_lost_position_stops_the_train_until_the_driver_takes_the_responsibility():
    bench = Bench(authority=SLOW_SECTION)
    assert bench.step(voted(20.0, None)).emergency
    assert bench.shown.cause == Cause.POSITION_LOST
    assert bench.acknowledge(voted(0.0, None)).emergency
    assert bench.take_responsibility(voted(0.0, None)) == RELEASED
    assert bench.shown.permitted == 10  # the train may be anywhere under the authority
    assert bench.shows(5.0, 100.0).permitted == 30


def test_closing_the_desk_is_no_way_round_an_authority():
    bench = Bench()
    bench.step(voted(0.0, 5020.0), 1, cab=Cab(standby=True))
    assert bench.acknowledge(voted(0.0, 5020.0)).emergency
