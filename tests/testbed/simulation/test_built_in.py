"""Each built-in scenario does what its line says. The services have tests of their own."""

from contextlib import closing

import pytest

from models.cold_movement import ColdMovement
from models.results import State
from testbed.run_folder.summary import RunStatistics
from testbed.simulating import Simulation
from testbed.simulation import SERVICES
from testbed.simulation.scenario.loading import BUILT_IN


def run(name):
    """The summary and the cycles of a run that has kept the two promises that hold for all."""
    simulation = Simulation(name)
    tally, cycles = RunStatistics(simulation.config), []
    with closing(simulation.cycles(None, "single")) as running:
        for cycle in running:
            tally.add(cycle)
            cycles.append(cycle._replace(tick=cycle.tick._replace(inputs={})))
    summary = tally.summary(simulation.about)
    assert summary["truth"]["speed_misses"] == summary["truth"]["distance_misses"] == 0
    assert all(each.vote.position.contains(each.truth.position) for each in cycles if each.vote.position)
    assert summary["passed_danger_point"] is False
    assert summary["states_s"]["safe"] == 0
    assert summary["train"]["speed_mps"] == 0
    return summary, cycles


def events(cycles, kind):
    return [event for each in cycles if "a" in each.boards for event in each.boards["a"].events if event.kind == kind]


def causes(cycles):
    return [event.details["cause"] for event in events(cycles, "intervention")]


def excluded(cycles):
    return {name for each in cycles if each.vote.speed for name in each.vote.excluded}


def test_each_has_a_test():
    assert {f"test_{name.replace('-', '_')}" for name in BUILT_IN.keys() - SERVICES} <= set(globals())


def test_demo():
    summary, cycles = run("demo")
    slide = [each for each in cycles if each.truth.slip]
    assert excluded(cycles) == {"b"}
    assert len(slide) > 100
    assert all(each.vote.state is State.DEGRADED for each in slide)
    assert sum(each.vote.slip for each in slide) > 0.7 * len(slide)
    assert not causes(cycles)
    assert abs(summary["train"]["position_m"] - 1300) < 20


@pytest.mark.long
def test_healthy():
    summary, cycles = run("healthy")
    assert not excluded(cycles)
    assert not causes(cycles)
    assert summary["slip_s"] == summary["brake_level_switches"] == 0
    assert [event.details["change"] for event in events(cycles, "authority")] == ["first", "extended"]
    stops = {round(each.truth.position, -1) for each in cycles if each.vote.standstill}
    assert stops == {0, 700, 1000}


def test_brake_level_failure():
    summary, cycles = run("brake-level-failure")
    assert summary["brake_level_switches"] == 1
    assert not causes(cycles)
    assert not any(each.brakes.spring and each.truth.speed > 5 for each in cycles)
    assert abs(summary["train"]["position_m"] - 400) < 10


def test_all_brake_levels_fail():
    summary, cycles = run("all-brake-levels-fail")
    assert summary["brake_level_switches"] == 2
    assert summary["spring_brake_applied"] is True
    assert any(each.brakes.spring and each.truth.speed > 10 for each in cycles)
    assert cycles[-1].brakes.emergency


def test_signal_overrun():
    summary, cycles = run("signal-overrun")
    assert causes(cycles)[0] == "overspeed"
    assert "passed the end of authority" in causes(cycles)
    assert 200 < summary["train"]["position_m"] < 300


def test_roll_away():
    summary, cycles = run("roll-away")
    assert causes(cycles) == ["roll-away"]
    assert 95 < summary["train"]["position_m"] < 99.5


@pytest.mark.long
def test_cold_movement():
    summary, cycles = run("cold-movement")
    results = [each.vote.cold_movement for each in cycles if each.vote.cold_movement]
    assert list(dict.fromkeys(results))[-2:] == [ColdMovement.NOT_MOVED, ColdMovement.MOVED]
    assert all(each.vote.position for each in cycles if 22 < each.truth.position < 38)
    assert not any(each.vote.position for each in cycles if 45 < each.truth.position < 138)
    assert all(each.vote.position for each in cycles if each.truth.position > 145)
    assert abs(summary["train"]["position_m"] - 180) < 5


@pytest.mark.long
def test_diverse_channels():
    _, cycles = run("diverse-channels")
    biaxial = [(each.boards["c"].result, each.truth) for each in cycles if each.tick.t > 5]
    assert sum(truth.slip for _, truth in biaxial) > 60
    assert all(result.speed.contains(truth.speed) and not result.lanes for result, truth in biaxial)
    assert not causes(cycles)
    assert not any(each.vote.excluded for each in cycles if each.tick.t > 5)


@pytest.mark.long
def test_three_estimators():
    _, cycles = run("three-estimators")
    assert sum(each.truth.slip for each in cycles) > 40
    for each in (each for each in cycles if each.tick.t > 5):
        radar = each.boards["b"].result
        assert radar.speed.contains(each.truth.speed) and radar.distance.contains(each.truth.distance)
        assert each.vote.state is State.NOMINAL
    assert not causes(cycles)


@pytest.mark.long
def test_time_supervised():
    _, cycles = run("time-supervised")
    interventions = events(cycles, "intervention")
    assert interventions[0].details["cause"] == "overspeed"
    assert interventions[0].details["position"].low > 930  # none while the driver took care
    assert max(each.truth.speed for each in cycles) > 16  # the higher limit was used, once proven


@pytest.mark.long
def test_coasting():
    summary, cycles = run("coasting")
    advice = summary["advice"]
    assert [arrival["stop"] for arrival in advice["arrivals"]] == ["Valley", "East"]
    assert all(abs(arrival["delay_s"]) < 10 for arrival in advice["arrivals"])
    assert advice["not_followed"] == 1
    assert len(events(cycles, "arrival_changed")) == 1
    assert "coast" in {event.details["action"] for event in events(cycles, "advice")}
    assert not causes(cycles)
