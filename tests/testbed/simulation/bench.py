"""Runs the simulated train with no boards, under brake commands that the test gives."""

import tomllib

from hw_adapters.files.structure import structure
from models.brakes import RELEASED
from models.interval import ZERO
from models.results import State, Vote
from testbed.simulation import Scenario, SimulatedWorld
from testbed.world import Cycle

_VOTE = Vote(State.NOMINAL, {}, ZERO)


def scenario(text):
    return structure(tomllib.loads(text), Scenario, "test")


def world(text, seed=0):
    return SimulatedWorld(scenario(text), seed)


def ticks(train, command=None):
    """Each tick with its truth. Without a command, the spring brake takes over where the electric brake fades."""
    while tick := train.sense():
        yield tick, train.truth
        faded = abs(train.truth.speed) < 1.5 and tick.inputs["a"].cab.lever < 0
        train.act(Cycle(tick, {}, _VOTE, command(tick.t) if command else RELEASED._replace(spring=faded), train.truth))


def samples(run, field, board="a"):
    return [sample for tick, _ in run for sample in getattr(tick.inputs[board], field)]
