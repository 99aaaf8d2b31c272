"""A scripted train as a rig's world, and ways to look at what came of it."""

import math
from pathlib import Path

from attrs import evolve

from benchmarks.live_rig.train import Sensors, motion
from models.config import Config
from models.config.sensors import Odometry
from models.results import CHANNELS
from testbed.world import Tick, Truth

CONFIG = evolve(Config(), odometry=Odometry(probation=0.5))
CYCLE = CONFIG.odometry.cycle


class Line:
    """The train leaves at `departure`. `edit` may change each tick."""

    progress = 0.0

    def __init__(self, seconds, departure=2.0, edit=lambda tick: tick):
        self._times = (round(count * CYCLE, 6) for count in range(round(seconds / CYCLE)))
        self._departure, self._edit = departure, edit
        self._sensors = {name: Sensors(name) for name in CHANNELS}

    def sense(self):
        if (t := next(self._times, None)) is None:
            return None
        acceleration, speed, distance = motion(t - self._departure)
        self.truth = Truth(speed, acceleration, distance, distance)
        inputs = {name: each.read(t, lambda t: t - self._departure) for name, each in self._sensors.items()}
        return self._edit(Tick(t, inputs))

    def act(self, cycle):
        pass


def between(cycles, start, end=math.inf):
    chosen = [cycle for cycle in cycles if start <= cycle.tick.t < end]
    assert chosen
    return chosen


def states(cycles):
    return {cycle.vote.state for cycle in cycles}


def misses(cycles):
    return [
        cycle.tick.t
        for cycle in cycles
        if cycle.vote.speed
        and not (cycle.vote.speed.contains(cycle.truth.speed) and cycle.vote.distance.contains(cycle.truth.distance))
    ]


def events(cycles, board, kind):
    outputs = [cycle.boards[board] for cycle in cycles if board in cycle.boards]
    return [event for output in outputs for event in output.events if event.kind == kind]


def children_of(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False
