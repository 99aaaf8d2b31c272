"""Drawn journeys of each service, without radar, through three boards: the promise holds and nobody is blamed."""

import pytest

from testbed import rigs
from testbed.simulation import SERVICES, SimulatedWorld, random_journey

pytestmark = pytest.mark.long


@pytest.mark.parametrize("service", SERVICES)
def test_the_bounds_hold_in_service(service):
    world = SimulatedWorld(random_journey(7, 150, service=service, radar="none"), 7)
    cycles = [(cycle.vote, cycle.truth) for cycle in rigs.run(world, world.config, seed=7) if cycle.tick.t > 5]
    assert all(vote.state == "nominal" for vote, _ in cycles)
    assert all(vote.speed.contains(truth.speed) for vote, truth in cycles)
    assert all(vote.distance.widened(0.01).contains(truth.distance) for vote, truth in cycles)
    assert not any(vote.standstill and abs(truth.speed) > 0.15 for vote, truth in cycles)
