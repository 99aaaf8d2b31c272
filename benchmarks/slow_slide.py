"""The slowest all-axle slide under the effort gate that the stagger catches."""

import sys
from bisect import bisect_left
from math import inf

from benchmarks.consistency import GRADES
from benchmarks.pages import print_table, spread
from benchmarks.parallel import on_all_cores
from models.config import Config
from models.config.braking import Supervising
from models.config.sensors import Grade, Imu, Wheel
from models.samples import Inputs, SpeedSample
from testbed import rigs
from testbed.rigs.tamper import Tamper
from testbed.simulation import Scenario, SimulatedWorld
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.steps import Step

RATES = (0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0)  # m/s2
BRAKING_FROM_S, SLIDING_S = 55.0, 15.0


class Slide(Tamper):
    """Every wheel falls behind the train at a steady rate."""

    def __init__(self, start: float, rate: float) -> None:
        self._start, self._rate = start, rate

    @property
    def disturbs_link(self) -> bool:
        return False

    def inputs(self, board: str, t: float, inputs: Inputs) -> Inputs:
        slipping = [SpeedSample(at, speed - self._rate * max(at - self._start, 0)) for at, speed in inputs.wheel]
        return inputs._replace(wheel=slipping)


def is_caught(grade: Grade, rate: float, seed: int) -> bool:
    """Caught means flagged as slip, with the truth never outside the voted bounds. The brakes give about 0.3 m/s2."""
    start = BRAKING_FROM_S + 4 + 0.8 * seed  # at another point of the rotation each time
    supervision = Supervising(speed_without_authority=60)
    scenario = Scenario(
        duration=start + SLIDING_S,
        line=Line(stops=(0.0, 5000.0), limits=((0.0, 45.0),), balise_spacing=0),
        step=(
            Step("lever", seconds=28, lever=1.0),
            Step("lever", seconds=BRAKING_FROM_S - 28),
            Step("lever", seconds=60, lever=-0.25),
        ),
        authority=(),
        config=Config(imu=Imu(grade=grade), wheel=Wheel(tolerance=0.005), supervision=supervision),
    )
    world, flagged = SimulatedWorld(scenario, seed), False
    for cycle in rigs.run(world, world.config, seed=seed, tamper=Slide(start, rate)):
        if cycle.tick.t > start and cycle.truth:
            if not (cycle.vote.speed and cycle.vote.speed.contains(cycle.truth.speed)):
                return False
            flagged |= cycle.vote.slip
    return flagged


def slowest(grade: Grade, seed: int) -> float:
    """By bisection, which takes it that a faster slide is caught if a slower one is. Infinite if none is."""
    return (*RATES, inf)[bisect_left(RATES, True, key=lambda rate: is_caught(grade, rate, seed))]


def main(seeds: int = 3) -> None:
    rows = [(grade, spread(on_all_cores(slowest, [grade] * seeds, range(seeds)), "g", "m/s²")) for grade in GRADES]
    print_table(["Grade", f"Slowest slide caught, over {seeds} seeds"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
