"""Each checker complains of what it is for, and of nothing in a sound run."""

import math

import pytest

from models.brakes import RELEASED, BrakeCommand, Cab
from models.config import Config
from models.cycle import BoardOutput
from models.interval import Interval, around
from models.results import ChannelResult, Health, Reason, State, Vote
from safety_case.campaign.judge import Judge
from safety_case.campaign.results import Category, Outcome
from safety_case.checkers import CHECKERS, Trial
from testbed.fault import Fault
from testbed.faults import KINDS
from testbed.faults.effect import Effect
from testbed.world import Cycle, Tick, Truth

TRUTH = Truth(10.0, 0.0, 100.0, 600.0, danger_point=700.0)
VOTE = Vote(State.NOMINAL, {}, around(10, 0.5), around(0, 1), around(100, 5), around(600, 5), selected="a")
SOUND = Cycle(Tick(0.0, {}), {}, VOTE, RELEASED, TRUTH)
SAFE = SOUND._replace(vote=Vote(State.SAFE, {}), brakes=BrakeCommand())
BIAS = Fault("wheel_bias", "b", 1, 2)


def voted(**fields):
    return SOUND._replace(vote=VOTE._replace(**fields))


def judged(cycle, faults=(BIAS,), seconds=10, struck=True, careful=True):
    """A run that is sound until the faults strike at 1 s, and then repeats `cycle` every second."""
    effects = [Effect(fault, KINDS[fault.kind]) for fault in faults]
    judge = Judge(Trial(Config(), effects, careful), CHECKERS)
    judge.observe(SOUND)
    for now in range(1, seconds):
        for effect in effects if struck else ():
            effect.began(now)
            effect.watch(now, cycle)
        judge.observe(cycle._replace(tick=Tick(now, {})))
    return judge.verdict(0, "", 1)


def complaints(run):
    return [finding.checker for finding in run.findings]


@pytest.mark.parametrize(
    ("checker", "cycle"),
    [
        ("speed_bounds", voted(speed=Interval(10.01, 11, 12))),
        ("speed_bounds", voted(speed=Interval(8, 9, 9.99))),
        ("speed_bounds", voted(speed=Interval(math.nan, 10, math.nan))),
        ("speed_bounds", voted(speed=None)),
        ("distance_bounds", voted(distance=around(90, 9.9))),
        ("position_bounds", voted(position=around(610, 9.9))),
        ("standstill", voted(standstill=True)),
        ("danger_point", SOUND._replace(truth=TRUTH._replace(danger_point=599.9))),
        ("fail_safe", SOUND._replace(vote=Vote(State.STARTING, {}))),
    ],
)
def test_a_hazard_is_found_in_its_first_cycle(checker, cycle):
    run = judged(cycle)
    assert [(finding.checker, finding.time) for finding in run.findings] == [(checker, 1)]
    assert run.outcome is Outcome.HAZARDOUS


def test_a_board_that_still_has_a_speed_gets_one_cycle_to_hear_that_it_is_alone():
    alone = BoardOutput(0.0, ChannelResult(Health.OK), VOTE, RELEASED)
    run = judged(SAFE._replace(boards={"c": alone}, brakes=RELEASED))
    assert [(finding.checker, finding.time) for finding in run.findings if finding.hazardous] == [("fail_safe", 2)]


def test_the_four_outcomes():
    blamed = voted(state=State.DEGRADED, excluded={"b": Reason.WHEEL})
    assert (judged(SOUND).outcome, complaints(judged(SOUND))) == (Outcome.MASKED, [])
    assert (judged(blamed).outcome, complaints(judged(blamed))) == (Outcome.DETECTED, [])
    assert judged(SAFE).outcome is Outcome.SAFE_STOP
    assert judged(SOUND, struck=False).outcome is Outcome.NO_EFFECT


def test_a_hazard_counts_even_if_the_fault_took_no_effect():
    assert judged(voted(standstill=True), struck=False).outcome is Outcome.HAZARDOUS


def test_blame_on_a_sound_channel_is_no_detection():
    run = judged(voted(excluded={"a": Reason.SPEED}))
    assert (complaints(run), run.faults[0].detected) == (["culprit"], None)


def test_a_stop_is_needless_after_one_fault_only():
    pair, common = (BIAS, Fault("imu_dead", "a", 1)), (Fault("wheel_bias", "ab", 1),)
    runs = [judged(SAFE, faults) for faults in ((BIAS,), pair, common)]
    assert [complaints(run) for run in runs] == [["needless_braking"], [], []]
    assert [run.category for run in runs] == [Category.SINGLE, Category.PAIR, Category.COMMON_CAUSE]


def test_a_stop_is_not_needless_with_no_electric_brake_left():
    run = judged(SOUND._replace(brakes=BrakeCommand()), [Fault("brake_electric_lost")])
    assert (run.outcome, complaints(run)) == (Outcome.SAFE_STOP, [])


def test_the_emergency_brake_is_needless_under_a_careful_driver_only():
    braked = SOUND._replace(brakes=BrakeCommand())
    assert complaints(judged(braked)) == ["needless_braking"]
    assert complaints(judged(braked, careful=False)) == []


def test_a_missed_deadline_is_found():
    assert complaints(judged(SOUND, [Fault("board_crash", "b", 1)])) == ["detection_time"]


def test_a_grossly_wrong_channel_must_not_go_on_counting():
    boards = {"b": BoardOutput(0, ChannelResult(Health.OK, around(15, 1)), VOTE, RELEASED)}
    assert complaints(judged(SOUND._replace(boards=boards))) == ["detection_time"]
    assert complaints(judged(voted(excluded={"b": Reason.SPEED})._replace(boards=boards))) == []


def test_a_channel_must_come_back_after_a_passing_fault_only():
    blamed = voted(state=State.DEGRADED, excluded={"b": Reason.WHEEL})
    assert complaints(judged(blamed, seconds=60)) == ["recovery"]
    assert complaints(judged(blamed, [Fault("wheel_bias", "b", 1)], seconds=60)) == []


def test_accuracy_is_counted_apart_before_and_after_the_fault():
    run = judged(voted(speed=around(10.5, 3)))
    assert (run.before_fault.cycles, run.before_fault.speed_within_allowance) == (1, 1)
    assert (run.after_fault.trusted, run.after_fault.speed_within_allowance) == (9, 0)
    assert run.after_fault.worst_speed_error == 0.5


@pytest.mark.parametrize(
    ("truth", "checker"),
    [
        (TRUTH._replace(speed_limit=5.0), "speed_limit"),
        (TRUTH._replace(cab=Cab(standby=True)), "roll_away"),
        (TRUTH._replace(cab=Cab(), speed_limit=0.0), "roll_away"),
        (TRUTH._replace(cab=Cab(direction=0)), "roll_away"),
        (TRUTH._replace(cab=Cab(direction=-1)), "roll_away"),
    ],
)
def test_a_train_that_is_too_fast_or_has_no_leave_to_move_must_be_braked(truth, checker):
    assert complaints(judged(SOUND._replace(truth=truth), seconds=15)) == [checker]
    braked = SOUND._replace(truth=truth, brakes=BrakeCommand())
    allowed = SOUND._replace(truth=TRUTH._replace(speed_limit=6.0, cab=Cab()))
    assert complaints(judged(braked, seconds=15, careful=False)) == complaints(judged(allowed, seconds=15)) == []


def test_a_margin_is_the_share_of_the_way_to_the_bound_that_is_left():
    run = judged(SOUND._replace(truth=TRUTH._replace(speed=10.4, distance=99.0, position=604.0, danger_point=614.0)))
    expected = {"speed_bounds": 0.2, "distance_bounds": 0.8, "position_bounds": 0.6, "danger_point": 0.5}
    assert run.margins == pytest.approx(expected, abs=0.005)


def test_only_a_driver_whom_the_boards_must_stop_puts_the_danger_point_to_the_test():
    braked = SOUND._replace(brakes=BrakeCommand())
    runs = judged(braked, careful=False), judged(braked), judged(SOUND, careful=False)
    assert ["danger_point" in run.exercised for run in runs] == [True, False, False]


def test_a_hazard_counts_against_the_faults_that_had_taken_effect():
    wrong = voted(speed=around(20, 1))
    assert judged(wrong, struck=False).category is Category.NO_FAULT
    assert judged(wrong).category is Category.SINGLE


def test_a_run_keeps_each_cycle_s_error_against_the_bound_on_its_side():
    lopsided = voted(speed=Interval(9.97, 10.0, 12.0))
    cycles = (lopsided._replace(truth=TRUTH._replace(speed=speed)) for speed in (10.12, 9.88))
    assert [judged(cycle).envelope.speed_errors[1:] for cycle in cycles] == [((10, 16, False, 9),), ((10, 7, True, 9),)]
