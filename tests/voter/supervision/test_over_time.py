import pytest
from pytest import approx

from models.authority import Authority
from models.brakes import RELEASED
from models.braking.curve import Deceleration, Point
from models.braking.over_time import TimeCurve
from models.braking.steps import Steps
from models.config import Config
from models.interval import around
from models.supervision import Cause
from tests.voter.supervision.bench import LINE, Bench, configured, voted
from voter.supervision.route import Route

EXAMPLE = Authority(1, 2000.0, 2000.0, ((0.0, 20.0), (600.0, 30.0), (1500.0, 10.0)), ((0.0, 0.0),), source="balise")
LEVEL = Deceleration(Steps([(0.0, 0.8)]), Steps([(0.0, 0.0)]))
NEVER = 86_400.0


def test_the_worked_example():
    limits = Steps(EXAMPLE.limits)
    curve = TimeCurve(Point(0.0, 10.0), limits, 2000.0, 1.0, LEVEL)
    assert curve.times == approx([0, 10, 68.125, 80.625, 124.375, 136.875])
    assert [point.speed for point in curve.points] == approx([10, 20, 20, 10, 10, 0])
    assert curve.at(5.0) == approx((62.5, 15.0))
    assert curve.at(1000.0) == (2000.0, 0.0)


@pytest.mark.parametrize(
    ("start", "points"),
    [
        ((1910.0, 0.0), [(1910, 0), (1950, 80**0.5), (2000, 0)]),
        ((1990.0, 9.0), [(1990, 4), (2000, 0)]),
        ((2010.0, 9.0), [(2010, 0)]),
    ],
    ids=["no room to reach the limit", "too fast", "too far"],
)
def test_curves_that_start_near_the_stop(start, points):
    curve = TimeCurve(Point(*start), Steps([(0.0, 10.0)]), 2000.0, 1.0, LEVEL)
    assert curve.points == [approx(point) for point in points]


def seconds_until_braked(authority=EXAMPLE, brakes=None, speed=15.0, **supervision):
    """At a steady speed, with no position after the first."""
    bench = Bench(configured(brakes, over="time", recompute=NEVER, **supervision), authority)
    while not bench.step(voted(speed, None), 0.25).traction_cut:
        pass
    return bench.now


def test_delays_and_a_downhill_bring_the_enforced_curve_forward():
    plain = seconds_until_braked()
    assert plain < Route(EXAMPLE, Config()).over_time(around(0.0, 0.0), 0.0).times[3]
    assert seconds_until_braked(brakes={"emergency_build_up": 10.0}) < plain - 3
    assert seconds_until_braked(EXAMPLE._replace(gradients=((0.0, -0.03),))) < plain - 3


def test_a_downhill_counts_until_the_rear_has_left_it():
    dip = EXAMPLE._replace(gradients=((0.0, -0.03), (1000.0, 0.0)))
    assert seconds_until_braked(dip, train_length=500.0) < seconds_until_braked(dip, train_length=0.0) - 3


def test_a_rise_is_used_only_once_the_rear_is_proven_past_it():
    rising = LINE._replace(limits=((0.0, 20.0), (600.0, 30.0)))
    bench = Bench(configured(over="time"), rising)
    bench.step(voted(19.0, None), 60)
    assert bench.shown.permitted == 20
    bench.step(voted(19.0, 705.0, position_doubt=10), 5)
    assert bench.shown.permitted == 20
    bench.step(voted(19.0, 711.0, position_doubt=10), 1.1)
    assert bench.shown.permitted == 30


def test_each_recomputation_wins_back_what_a_slow_train_did_not_use():
    bench = Bench(configured(over="time", recompute=80.0), EXAMPLE)
    bench.step(voted(5.0, 400.0), 79.5)
    assert bench.shown.permitted == 10
    bench.step(voted(5.0, 400.0), 1)
    assert bench.shown.permitted == 20


def test_without_a_position_the_train_runs_on_until_its_curve_ends():
    bench = Bench(configured(over="time"), EXAMPLE)
    assert bench.step(voted(5.0, None), 60) == RELEASED
    bench.step(voted(5.0, None), 90)
    assert bench.shown.cause == Cause.POSITION_LOST
    assert bench.acknowledge(voted(0.0, None)).emergency


def test_a_new_authority_cannot_be_reckoned_without_a_position():
    bench = Bench(configured(over="time"), EXAMPLE)
    assert bench.step(voted(5.0, None), authority=LINE._replace(identity=2)).emergency
