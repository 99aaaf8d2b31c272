"""Random journeys under supervision: reckless drivers with a fault in one board, and careful drivers with none."""

import math
import sys
from contextlib import closing
from random import Random
from typing import Literal, NamedTuple

from attrs import evolve

from benchmarks.pages import print_table, spread
from benchmarks.parallel import on_all_cores
from models.results import CHANNELS
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import KINDS, Injection
from testbed.faults.kind import Need, Scope
from testbed.simulation import Scenario, SimulatedWorld, random_journey
from testbed.simulation.driver.script import PREPARATION

Way = Literal["distance", "time"]

WAYS: tuple[Way, ...] = ("distance", "time")
CHANNEL_FAULTS = [
    name for name, kind in KINDS.items() if kind.group in ("sensor", "computation") and kind.scope is Scope.BOARDS
]


class Outcome(NamedTuple):
    room: float  # the least that was left to the danger point, m
    braked: bool  # by the service or the emergency brake
    excess: float  # the most by which the shown speed was over the permitted one, m/s
    slid: bool
    struck: bool  # every fault took effect


def drive_recklessly(seed: int, seconds: float, over: Way, kind: str) -> Outcome:
    """With a fault of this kind in one board. Half of the trains have no service brake for the boards to use."""
    rng, needs = Random(f"fault {seed}"), KINDS[kind].needs
    journey = random_journey(seed, seconds, over=over, six_axis=needs is Need.GYROS or None, reckless=True)
    brakes = evolve(journey.config.brakes, service_interface=rng.random() < 0.5)
    parameters = {name: parameter.draw(rng) for name, parameter in KINDS[kind].parameters.items()}
    fault = Fault(kind, rng.choice(CHANNELS), round(rng.uniform(3, seconds / 2), 1), None, parameters)
    return drive(evolve(journey, config=evolve(journey.config, brakes=brakes)), seed, fault)


def drive(scenario: Scenario, seed: int, *faults: Fault) -> Outcome:
    train = SimulatedWorld(scenario, seed)
    world = Injection(train, faults, train.config, seed)
    room, excess, braked, slid = math.inf, -math.inf, False, False
    with closing(rigs.run(world, train.config, seed=seed, tamper=world.tamper)) as cycles:
        for tick, boards, vote, brakes, truth, _ in cycles:
            if truth is None or truth.danger_point is None or tick.t < PREPARATION:
                continue
            room, slid = min(room, truth.danger_point - truth.position), slid or truth.slip
            braked = braked or brakes.emergency or brakes.service
            if vote.speed and truth.speed and (shown := [each.supervision for each in boards.values()]):
                excess = max(excess, vote.speed.value - min((each.permitted for each in shown if each), default=0.0))
    return Outcome(room, braked, excess, slid, not world.warnings())


def main(runs: int = 10) -> None:
    rows: list[list[object]] = []
    for way, over in enumerate(WAYS):
        seeds, kinds = range(way * runs, (way + 1) * runs), Random(over).choices(CHANNEL_FAULTS, k=runs)
        reckless = on_all_cores(drive_recklessly, seeds, map(_seconds, seeds), [over] * runs, kinds)
        careful = on_all_cores(_drive_carefully, seeds[: runs // 2], [over] * runs)
        rows += _row(over, "reckless, one board faulty", reckless), _row(over, "careful", careful)
    header = ["Over", "Driver", "Runs", "With slip", "Too fast", "Braked", "Braked though not too fast"]
    print_table([*header, "Past the danger point", "Room left"], rows)


def _drive_carefully(seed: int, over: Way) -> Outcome:
    return drive(random_journey(seed, _seconds(seed), over=over), seed)


def _seconds(seed: int) -> float:
    return (45, 70, 110)[seed % 3]


def _row(over: str, driver: str, outcomes: list[Outcome]) -> list[object]:
    return [
        over,
        driver,
        len(outcomes),
        sum(each.slid for each in outcomes),
        sum(each.excess > 0 for each in outcomes),
        sum(each.braked for each in outcomes),
        sum(each.braked and each.excess <= 0 for each in outcomes),
        sum(each.room < 0 for each in outcomes),
        spread((each.room for each in outcomes), ".0f", "m"),
    ]


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
