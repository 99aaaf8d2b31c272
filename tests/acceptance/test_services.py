"""The built-in services, drawn at random, through three boards: the promise holds and nobody is blamed."""

import pytest

from testbed import rigs
from testbed.accuracy import speed_allowance
from testbed.simulation import SERVICES, SimulatedWorld, random_journey

pytestmark = pytest.mark.long


@pytest.mark.parametrize("radar", ["none", "own"])
@pytest.mark.parametrize("service", SERVICES)
def test_the_bounds_hold_in_service(service, radar):
    world = SimulatedWorld(random_journey(7, 150, service=service, radar=radar), 7)
    cycles = [(cycle.vote, cycle.truth) for cycle in rigs.run(world, world.config, seed=7) if cycle.tick.t > 5]
    assert all(vote.state == "nominal" for vote, _ in cycles)
    assert all(vote.speed.contains(truth.speed) for vote, truth in cycles)
    assert all(vote.distance.widened(0.01).contains(truth.distance) for vote, truth in cycles)
    assert not any(vote.standstill and abs(truth.speed) > 0.15 for vote, truth in cycles)
    if radar == "own":
        tight = [vote.speed.half_width <= speed_allowance(truth.speed) for vote, truth in cycles]
        assert sum(tight) >= 0.95 * len(tight)
