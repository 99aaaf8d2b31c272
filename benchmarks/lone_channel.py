"""One channel on the simulated train, without the other boards."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from channels.channel import Channel
from models.brakes import RELEASED
from models.events import Event, EventLog
from models.interval import around
from models.results import ChannelResult, State, Vote
from testbed.fault import Impairment
from testbed.simulation import Scenario, SimulatedWorld
from testbed.world import Cycle, Truth

GOOD_RAIL = Impairment()
GOOD_FOR_S = 30.0  # at most


class Moment(NamedTuple):
    truth: Truth
    result: ChannelResult
    events: tuple[Event, ...]
    channel: Channel  # the live one, which moves on with the next moment

    @property
    def missed(self) -> bool:
        truth, result = self.truth, self.result
        pairs = (result.speed, truth.speed), (result.distance, truth.distance), (result.position, truth.position)
        return any(bounds and not bounds.contains(true) for bounds, true in pairs)


def ride(scenario: Scenario, seed: int, rail: Impairment = GOOD_RAIL) -> Iterator[Moment]:
    """Channel a alone, on a rail that is good at first. The driver is shown the true speed, and nothing intervenes."""
    world, events = SimulatedWorld(scenario, seed), EventLog()
    slippery_from = Random(seed).uniform(0, GOOD_FOR_S)
    channel = Channel("a", world.config, events)
    while (tick := world.sense()) and world.truth:
        yield Moment(world.truth, channel.step(tick.t, tick.inputs["a"]), events.drain(tick.t), channel)
        if tick.t >= slippery_from:
            world.impair(rail)
        speed, cab = world.truth.speed, tick.inputs["a"].cab
        holding = cab is not None and cab.lever < 0 and abs(speed) < world.config.brakes.spring_speed
        world.act(Cycle(tick, {}, Vote(State.NOMINAL, {}, around(speed, 0.0)), RELEASED._replace(spring=holding)))
