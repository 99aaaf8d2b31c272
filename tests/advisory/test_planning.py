"""Plans, judged by driving them."""

import re
from itertools import groupby, pairwise

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from advisory.advice import Action
from advisory.comparison import IDEAL_DRIVER, Comparison
from advisory.drive import drive
from advisory.guides import ByTable, LowerSpeed
from advisory.planning.section import CRAWL, CannotRun, Section
from advisory.planning.tables import section_table
from advisory.train import ForceCurve
from models.track import Profile
from models.units import GRAVITY
from tests.advisory.railway import UNIT, line

# No resistance, and 1 m/s2 either way at any speed: its runs can be worked out by hand.
IDEAL = evolve(
    UNIT,
    mass=1e5,
    rotating_mass_factor=1.0,
    length=0.0,
    resistance=(0.0, 0.0, 0.0),
    traction=ForceCurve((0.0,), (1e5,)),
    braking=1.0,
)
HEAVY = evolve(UNIT, mass=8e5, friction=1e6)


def compare(track, train=UNIT, end_speed=0.0):
    return Comparison(track, train, track.stops, end_speed)


def with_reserve(comparison, reserve):
    allowed = comparison.flat_out.time_s * (1 + reserve)
    return comparison.least_energy(comparison.share(allowed)), allowed


def actions(outcome):
    return [action.value for action, _ in groupby(sample.action for sample in outcome.samples)]


def test_a_run_worked_out_by_hand():
    comparison = compare(line(1000, limits=[(0, 72)]), IDEAL)
    assert comparison.flat_out.time_s == pytest.approx(20 + 600 / 20 + 20, abs=0.1)
    assert comparison.flat_out.runs[0].traction == pytest.approx(1e5 * 20**2 / 2, rel=0.002)
    slower = comparison.least_energy([10 + 900 / 10 + 10])
    assert slower.runs[0].traction == pytest.approx(1e5 * 10**2 / 2, rel=0.01)


def test_a_limit_holds_until_the_rear_has_cleared_it():
    track = line(1500, limits=[(0, 36), (300, 72)])
    point, long = (compare(track, evolve(IDEAL, length=length)).flat_out.time_s for length in (0.0, 200.0))
    assert long - point == pytest.approx(200 / 10 - 200 / 20, abs=0.1)


def test_hills_curves_and_tunnels_cost_energy():
    level = line(2000, limits=[(0, 36)])
    train = evolve(IDEAL, resistance=(0.0, 0.0, 10.0))

    def extra(**changes):
        runs = (compare(track, train, 10.0).flat_out.runs[0] for track in (level, evolve(level, **changes)))
        return -next(runs).traction + next(runs).traction

    assert extra(gradients=Profile(values=(0.01,))) == pytest.approx(1e5 * GRAVITY * 20, rel=0.002)
    assert extra(curvature=Profile(values=(1 / 530,))) == pytest.approx(1e5 * GRAVITY * 2, rel=0.002)
    assert extra(tunnels=Profile(values=(1.0,))) == pytest.approx(10 * 10**2 * 2000, rel=0.002)


def test_a_long_section_gets_a_cruising_speed_and_beats_one_coasting_point():
    track = line(15_000, limits=[(0, 140)])
    run, allowed = with_reserve(compare(track), 0.3)
    assert actions(run) == ["power", "hold", "coast", "brake", "wait"]
    section = Section(track, UNIT, evolve(IDEAL_DRIVER, settling_time=0.2), (0.0, 15_000.0), (0.0, 0.0))
    for guide in (ByTable(section, section_table(section, allowed)), LowerSpeed(section, allowed)):
        assert run.runs[0].traction < 0.99 * drive(guide, allowed).traction


@pytest.mark.parametrize(
    "ahead", [{"limits": [(0, 120), (4000, 40), (4300, 120)]}, {"gradients": [(0, 0), (4000, -25), (5500, 0)]}]
)
def test_it_coasts_ahead_of_a_restriction_or_a_descent(ahead):
    run, _ = with_reserve(compare(line(8000, **ahead)), 0.05)
    assert {sample.action for sample in run.samples if 3000 < sample.location < 3400} == {Action.COAST}


def test_a_heavy_train_takes_a_run_up_to_a_hill_that_it_could_not_start_on():
    run, allowed = with_reserve(compare(line(3000, gradients=[(0, 0), (1500, 30), (1900, 0)]), HEAVY), 1.5)
    assert run.time_s < allowed + 1
    assert max(sample.speed for sample in run.samples if sample.location < 1600) > 7


def test_more_time_never_costs_more_energy():
    comparison = compare(line(2500, limits=[(0, 100), (900, 50), (1200, 90)], gradients=[(0, 8), (1400, -12)]))
    energies = [with_reserve(comparison, reserve)[0].traction_kwh for reserve in (0, 0.02, 0.1, 0.3, 1)]
    assert all(first > second for first, second in pairwise(energies))


def test_with_more_time_than_a_crawl_needs_the_train_is_early():
    assert compare(line(300)).least_energy([1e6]).time_s == pytest.approx(300 / CRAWL, rel=0.03)


@pytest.mark.parametrize("reserve", [0, 0.1])
def test_many_stops_do_not_add_up_to_a_delay(reserve):
    run, allowed = with_reserve(compare(line(*range(300, 3001, 300))), reserve)
    assert run.time_s == pytest.approx(allowed, abs=0.6)


def test_sharing_the_reserve_beats_an_equal_percentage():
    comparison = compare(line(500, 5000))
    shared, _ = with_reserve(comparison, 0.1)
    equal = comparison.least_energy([run.time * 1.1 for run in comparison.flat_out.runs])
    assert shared.traction_kwh < equal.traction_kwh


def test_a_jerk_limit_slows_the_train_and_it_is_still_on_time():
    track = line(700)
    gentle = compare(track, evolve(UNIT, max_jerk=0.6))
    assert gentle.flat_out.time_s > compare(track).flat_out.time_s + 1
    run, allowed = with_reserve(gentle, 0.05)
    assert run.time_s < allowed + 1


def steps(values):
    later = st.dictionaries(st.integers(1, 1500), values, max_size=8)
    return st.builds(lambda first, rest: [(0, first), *sorted(rest.items())], values, later)


@settings(max_examples=15)
@given(
    st.integers(20, 1500),
    steps(st.integers(15, 160)),
    steps(st.integers(-40, 40)),
    st.sampled_from([0.0, 1.0, 4.0]),
    st.sampled_from([0.0, 0.001, 0.05, 0.15, 0.6]),
    st.sampled_from([UNIT, HEAVY]),
)
def test_any_line_is_run_on_time_and_within_its_limits(length, limits, gradients, end_speed, reserve, train):
    try:
        comparison = compare(line(length, limits=limits, gradients=gradients), train, end_speed)
    except CannotRun:
        assume(False)
    run, allowed = with_reserve(comparison, reserve)
    assert run.time_s < allowed + 1
    assert run.runs[0].overspeed <= 0
    assert run.samples[-1].location == pytest.approx(length, abs=0.5)
    assert run.traction_kwh <= comparison.flat_out.traction_kwh * 1.005 + 1e-3


def test_too_short_a_time_is_refused_with_one_that_is_accepted():
    comparison = compare(line(1000))
    with pytest.raises(CannotRun, match="too short") as refusal:
        comparison.share(comparison.flat_out.time_s - 0.01)
    best = float(re.search(r"best possible time is ([\d.]+) s", str(refusal.value))[1])
    assert sum(comparison.share(best)) == pytest.approx(comparison.flat_out.time_s, abs=0.1)


@pytest.mark.parametrize(
    ("track", "train", "end_speed", "reason"),
    [
        (line(9000, gradients=[(0, 0), (1000, 40)]), HEAVY, 0, r"stalls at 1\d\d\d m, on a gradient of 40.0 per mille"),
        (line(3000, gradients=[(0, -80)]), evolve(HEAVY, friction=1e5), 0, "brakes cannot hold the train"),
        (line(3000), UNIT, 40, "at 0 m the train may run at 27.78 m/s at most"),
        (line(3000, gradients=[(0, 19)]), HEAVY, 25, "at 3000 m the train can reach"),
        (line(5), UNIT, 0, "must be 10 m to 1000 km apart"),
        (line(2e6), UNIT, 0, "must be 10 m to 1000 km apart"),
        (line(*range(100, 30_000, 100)), UNIT, 0, "the most is 200"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused_with_the_reason(track, train, end_speed, reason):
    with pytest.raises(CannotRun, match=reason):
        compare(track, train, end_speed)
