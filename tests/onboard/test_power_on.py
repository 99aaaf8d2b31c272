import pytest
from attrs import evolve

from channels.inertial import kalman
from hw_adapters.config_hash import checksum_of
from models.biaxial import BiaxialUnit
from models.config import ChannelTables, Config
from models.config.self_test import SelfTest
from models.config.sensors import Imu, Wheel
from models.events import EventLog
from models.interval import hull
from models.supervision import Mode
from onboard.power_on import power_on_test
from voter import two_out_of_three

DIVERSE = Config(channel={"b": ChannelTables(imu=Imu(grade="none")), "c": ChannelTables(imu=Imu(kind="biaxial"))})


def failures(name="a", config=DIVERSE):
    events = EventLog()
    found = power_on_test(name, config, events)
    (event,) = events.drain(0.0)
    assert (event.details["result"] == "failed", event.details["failures"]) == (bool(found), found)
    return found


@pytest.mark.parametrize("name", "abc")
def test_a_sound_board_passes_with_any_kind_of_sensor(name):
    assert failures(name) == []


def test_a_configuration_that_differs_from_the_commissioned_one_fails():
    commissioned = evolve(DIVERSE, self_test=SelfTest(checksum=checksum_of(DIVERSE).upper()))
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
    monkeypatch.setattr(two_out_of_three, part, wrong)
    assert failures("b") == ["voter"]


@pytest.mark.parametrize(
    ("place", "wrong"),
    [
        ("voter.modes._FROM", {mode: [] for mode in Mode}),
        ("voter.protection._HELD_BY_MODE", {}),
        ("voter.brakes.latch._releasing_rule", lambda *_: "always"),
        ("voter.brakes.levels.IDLE_SHARE", -1.0),
        ("voter.supervision.speed.SpeedMonitor.step", lambda *_: None),
    ],
)
def test_protection_that_decides_wrongly_fails(monkeypatch, place, wrong):
    monkeypatch.setattr(place, wrong)
    assert failures("b") == ["protection"]
