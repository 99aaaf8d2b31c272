"""The checkers can fail: a fault that the real voter rides through is found out once all three voters are sabotaged."""

import pytest

from models.results import Reason
from safety_case.campaign.judge import Judge
from safety_case.checkers import CHECKERS, Trial
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from tests.testbed.faults.steady import WHEEL_ONLY, SteadyWorld
from voter import two_out_of_three, voter
from voter.probation import Standing

LIAR = Fault("result_speed", "a", 1, None, {"size": 10})  # well past the slip that a wheel's bounds allow for


def complaints(fault, seconds, sabotage=lambda: None):
    """The sabotage comes after the power-on test, which would otherwise keep the boards from starting."""
    injection = Injection(SteadyWorld(seconds), [fault], WHEEL_ONLY)
    judge = Judge(Trial(WHEEL_ONLY, injection.effects), CHECKERS)
    for cycle in rigs.run(injection, WHEEL_ONLY, tamper=injection.tamper):
        judge.observe(cycle)
        if cycle.tick.t == 0.5:
            sabotage()
    return {finding.checker for finding in judge.verdict(0, "", 1).findings}


def believes_channel_a(patch):
    patch.setattr(two_out_of_three.TwoOutOfThree, "_judge", lambda *_: {})
    for module in (voter, two_out_of_three):
        patch.setattr(module, "combine", lambda intervals: next(iter(intervals)))
    patch.setattr(two_out_of_three, "select", lambda *_: "a")


def takes_one_word_for_standstill(patch):
    step = voter.Voter.step

    def credulous(self, now, results):
        return step(self, now, results)._replace(standstill=any(each.standstill for each in results.values()))

    patch.setattr(voter.Voter, "step", credulous)


def blames_channel_b(patch):
    patch.setattr(
        two_out_of_three.TwoOutOfThree, "_judge", lambda self, now, faults: {"b": Reason.SPEED} if now > 1 else {}
    )


def gives_up_at_the_first_fault(patch):
    patch.setattr(
        two_out_of_three.TwoOutOfThree,
        "_judge",
        lambda self, now, faults: dict.fromkeys("abc" * (now > 1), Reason.SPEED),
    )


def never_forgives(patch):
    patch.setattr(Standing, "after_agreement", lambda self, term: self)


@pytest.mark.parametrize(
    ("sabotage", "fault", "seconds", "expected"),
    [
        (believes_channel_a, LIAR, 4, {"speed_bounds", "distance_bounds", "detection_time"}),
        (takes_one_word_for_standstill, Fault("result_standstill", "a", 1), 2, {"standstill"}),
        (blames_channel_b, LIAR, 2, {"culprit"}),
        (gives_up_at_the_first_fault, LIAR, 2, {"needless_braking"}),
        (never_forgives, Fault("result_speed", "a", 1, 0.2, {"size": 5}), 33, {"recovery"}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_sabotaged_voter_is_found_out(monkeypatch, sabotage, fault, seconds, expected):
    assert complaints(fault, seconds) == set()
    assert complaints(fault, seconds, lambda: sabotage(monkeypatch)) >= expected


def test_boards_that_never_start_do_not_pass_for_sound(monkeypatch):
    monkeypatch.setattr(voter, "screen", lambda result: Reason.STARTING)
    assert complaints(LIAR, 2) == {"needless_braking"}
