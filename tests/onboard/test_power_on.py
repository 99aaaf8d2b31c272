import pickle

import pytest
from attrs import evolve

from channels.inertial import kalman
from hw_adapters.config_hash import configuration_hash
from models.biaxial import BiaxialUnit
from models.brakes import RELEASED, BrakeCommand
from models.config import ChannelTables, Config
from models.config.self_test import SelfTest
from models.config.sensors import Imu, Wheel
from models.events import EventLog
from models.interval import hull
from onboard.power_on import PowerOnTest
from voter import voter

DIVERSE = Config(channel={"b": ChannelTables(imu=Imu(grade="none")), "c": ChannelTables(imu=Imu(kind="biaxial"))})
BRAKING = BrakeCommand()


def failures(name="a", config=DIVERSE):
    events = EventLog()
    test = PowerOnTest(name, config, events)
    (event,) = events.drain(0.0)
    assert pickle.loads(pickle.dumps(test)).step(0.0, None, RELEASED) == (BRAKING if test.failed else RELEASED)
    assert test.failed == (event.details["result"] == "failed") == bool(event.details["failures"])
    return event.details["failures"]


@pytest.mark.parametrize("name", "abc")
def test_a_sound_board_passes_with_any_kind_of_sensor(name):
    assert failures(name) == []


def test_a_configuration_that_differs_from_the_commissioned_one_fails():
    commissioned = evolve(DIVERSE, self_test=SelfTest(checksum=configuration_hash(DIVERSE).upper()))
    assert failures(config=commissioned) == []
    assert failures(config=evolve(commissioned, wheel=Wheel(diameter=0.921))) == ["checksum"]


@pytest.mark.parametrize(
    "update",
    [
        lambda errors, covariances, *_: (errors, covariances),
        lambda errors, covariances, *_: (errors + float("nan"), covariances),
        lambda *_: 1 / 0,
    ],
)
def test_a_filter_that_does_not_learn_fails(monkeypatch, update):
    monkeypatch.setattr(kalman, "update", update)
    assert failures("a") == ["filter"]


def test_a_biaxial_solution_of_the_wrong_size_fails(monkeypatch):
    solve = BiaxialUnit.solve
    monkeypatch.setattr(BiaxialUnit, "solve", lambda unit, readings: tuple(0.7 * f for f in solve(unit, readings)))
    assert failures("c") == ["filter"]


@pytest.mark.parametrize(("part", "wrong"), [("combine", hull), ("unconfirmed", lambda intervals: [])])
def test_a_voter_that_votes_wrongly_fails(monkeypatch, part, wrong):
    monkeypatch.setattr(voter, part, wrong)
    assert failures("b") == ["voter"]


def drive(relay, wanted):
    """`relay` makes the read-back from the commands so far. Returns the test, the commands and the verdicts."""
    events, commands = EventLog(), [False]
    test = PowerOnTest("b", DIVERSE, events)
    for cycle, brakes in enumerate(wanted):
        commands.append(not test.step(cycle * 0.05, relay(commands), brakes).emergency)
    return test, commands[1:], [event.details["result"] for event in events.drain(0.0) if event.kind == "brake_output"]


def test_a_relay_that_follows_late_but_in_time_passes_and_changes_no_command():
    wanted = ([BRAKING] * 12 + [RELEASED] * 12) * 2 + [BRAKING, RELEASED] * 20
    test, commands, verdicts = drive(lambda commands: commands[max(len(commands) - 8, 0)], wanted)
    assert commands == [brakes == RELEASED for brakes in wanted]
    assert (test.failed, verdicts) == (False, ["passed"])


def test_a_welded_relay_is_never_energised_and_fails_the_board():
    test, commands, verdicts = drive(lambda _: True, [RELEASED] * 15)
    assert (test.failed, any(commands), verdicts) == (True, False, ["does_not_open"])


def test_a_relay_that_welds_in_service_fails_the_board_at_the_next_braking():
    test, commands, verdicts = drive(any, [RELEASED] * 15 + [BRAKING] * 15 + [RELEASED])
    assert (test.failed, commands[-1], verdicts) == (True, False, ["passed", "does_not_open"])


def test_a_relay_that_stays_open_is_reported_and_the_board_goes_on():
    test, commands, verdicts = drive(lambda _: False, [RELEASED] * 30)
    assert (test.failed, all(commands), verdicts) == (False, True, ["does_not_close"])
