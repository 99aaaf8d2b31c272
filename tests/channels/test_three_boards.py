"""Self-test and diverse channels, with three boards on the simulated train."""

from itertools import groupby

import pytest

from models.config import ChannelTables, Config
from models.config.self_test import SelfTest
from models.config.sensors import Imu
from models.results import Health, State
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from testbed.simulation import Scenario, SimulatedWorld, load_scenario
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.steps import Step


def hops(kind, count):
    """Every stop is on a gradient, in a canted curve."""
    line = Line(gradients=((0, 15),), curves=((0, 1500),), limits=((0, 15),), surveyed=True)
    steps = [step for n in range(count) for step in (Step(to=20 * (n + 1), braking=0.9), Step("wait", seconds=7))]
    config = Config(channel={"b": ChannelTables(imu=Imu(kind=kind))}, self_test=SelfTest(stops=3))
    return Scenario(line=line, step=tuple(steps), config=config)


def run(scenario, *faults):
    world = SimulatedWorld(scenario, seed=1)
    cycles = list(rigs.run(Injection(world, faults, world.config, 1), world.config, mode="single"))
    for cycle in cycles:
        assert cycle.vote.state is not State.SAFE
        assert cycle.vote.speed is None or cycle.vote.speed.contains(cycle.truth.speed)
        assert cycle.vote.distance is None or cycle.vote.distance.contains(cycle.truth.distance)
    return cycles


def by_stop(cycles, name):
    """What one board's self-test did at each stop after the start."""
    stops = [list(stop) for moving, stop in groupby(cycles, lambda cycle: bool(cycle.truth.speed)) if not moving]
    return [
        [
            event.details.get("result", "corrected")
            for cycle in stop
            for event in cycle.boards[name].events
            if event.kind in ("self_test", "calibration")
        ]
        for stop in stops[1:]
    ]


@pytest.mark.long
@pytest.mark.parametrize("kind", ["six_axis", "biaxial"])
def test_a_drifting_accelerometer_is_corrected_after_the_set_number_of_stops(kind):
    drifting = Fault("imu_drift", "b", 6.0, duration=10.0, parameters={"rate": 0.035})
    cycles = run(hops(kind, 4), drifting, Fault("imu_bias", "b", drifting.end, parameters={"size": 0.35}))
    assert by_stop(cycles, "b") == [["suspect"], ["suspect"], ["suspect", "corrected"], ["passed"]]
    assert by_stop(cycles, "a") == [["passed"]] * 4
    assert cycles[-1].boards["b"].result.health is Health.OK
    assert cycles[-1].vote.state is State.NOMINAL


@pytest.mark.parametrize("kind", ["six_axis", "biaxial"])
def test_a_broken_accelerometer_is_failed_at_the_next_stop(kind):
    cycles = run(hops(kind, 1), Fault("imu_bias", "b", start=9.0, parameters={"size": 2.5}))
    assert by_stop(cycles, "b") == [["failed"]]
    assert cycles[-1].boards["b"].result.health is Health.SELF_TEST_FAILED
    assert (cycles[-1].vote.state, list(cycles[-1].vote.excluded)) == (State.DEGRADED, ["b"])


@pytest.mark.long
def test_diverse_channels_agree_through_a_slide():
    cycles = [cycle for cycle in run(load_scenario("diverse-channels")) if cycle.vote.speed and cycle.tick.t > 4]
    biaxial = [(cycle.boards["c"].result, cycle.truth) for cycle in cycles]
    assert all(cycle.tick.inputs["c"].biaxial and cycle.tick.inputs["a"].imu for cycle in cycles)
    assert {cycle.vote.state for cycle in cycles} == {State.NOMINAL}
    assert all(result.speed.contains(truth.speed) for result, truth in biaxial)
    assert any(result.slip and truth.slip for result, truth in biaxial)
    assert biaxial[-1][0].standstill
