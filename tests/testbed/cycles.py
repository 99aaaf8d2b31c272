"""Made-up cycles, for what records a run."""

from models.brakes import RELEASED, BrakeCommand
from models.cycle import BoardOutput
from models.interval import around
from models.results import CHANNELS, ChannelResult, Health, State, Vote
from models.samples import Inputs, SpeedSample
from testbed.world import Cycle, Tick


def cycle(t, speed=10.0, *, state="nominal", excluded=None, brakes=None, supervision=None, events=(), **more):
    """`more` may hold `truth`, `notices` and `wheel`."""
    vote = Vote(State(state), excluded or {})
    if state in ("nominal", "degraded"):
        distance = around(10 * t, 2)
        vote = Vote(vote.state, vote.excluded, around(speed, 0.5), around(0, 1), distance, distance, selected="a")
    brakes = brakes or (RELEASED if vote.speed else BrakeCommand())
    result = ChannelResult(Health.OK, vote.speed, lanes="SFA")
    output = BoardOutput(t, result, vote, brakes, supervision, events=events)
    inputs = dict.fromkeys(CHANNELS, Inputs(wheel=(SpeedSample(t, more.get("wheel", speed)),)))
    tick = Tick(t, inputs, notices=more.get("notices", ()))
    return Cycle(tick, dict.fromkeys(CHANNELS, output), vote, brakes, more.get("truth"))


def run_of(*cycles):
    yield from cycles
