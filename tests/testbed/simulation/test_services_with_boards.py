"""The three boards keep their promise on each service, with their brake commands acting on the train."""

import pytest
from attrs import evolve

from models.results import Reason, State
from testbed import rigs
from testbed.accuracy import speed_allowance
from testbed.simulation import SERVICES, SimulatedWorld, load_scenario
from tests.testbed.simulation.bench import ticks

pytestmark = pytest.mark.long


@pytest.mark.parametrize("radar", ["own", "none"])
@pytest.mark.parametrize("name", SERVICES)
def test_the_bounds_hold_and_the_train_gets_through(name, radar):
    scenario = load_scenario(name)
    scenario = evolve(scenario, sensors=evolve(scenario.sensors, radar=radar))
    train, tight, slipping = SimulatedWorld(scenario), [], 0
    for cycle in rigs.run(train, train.config):
        vote, truth = cycle.vote, cycle.truth
        assert set(vote.excluded.values()) <= {Reason.STARTING}, cycle.tick.t
        if vote.state is State.STARTING:
            continue
        assert vote.speed.contains(truth.speed), cycle.tick.t
        assert vote.distance.contains(truth.distance), cycle.tick.t
        assert not (vote.standstill and abs(truth.speed) > 0.15), cycle.tick.t
        tight.append(vote.speed.half_width <= speed_allowance(truth.speed))
        slipping += truth.slip
    assert vote.standstill
    if radar == "own":
        assert sum(tight) > 0.95 * len(tight)

    # Supervision has not spared the odometry the hard part.
    unsupervised = [truth for _, truth in ticks(SimulatedWorld(scenario))]
    assert truth.distance == pytest.approx(unsupervised[-1].distance, rel=0.1)
    assert slipping >= 0.8 * sum(each.slip for each in unsupervised)
