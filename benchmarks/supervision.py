"""The running time that recomputing the curve over time wins back, and what supervision costs per cycle."""

import time
from typing import NamedTuple

from models.authority import Authority
from models.brakes import BrakeFeedback, Cab
from models.config import Config
from models.config.braking import Supervising
from models.events import EventLog
from models.interval import ZERO, around
from models.results import State, Vote
from models.samples import Inputs
from voter.protection import Protection

POWER, BRAKE = 0.8, 1.2  # m/s2
SPEED_DOUBT, POSITION_DOUBT = 0.2, 10.0
ARRIVED_M = 40.0
GIVE_UP_S = 3600.0

LINES = {
    "2 km, limits 20, 30, 10 m/s": Authority(
        1, 2000.0, 2100.0, ((0.0, 20.0), (600.0, 30.0), (1500.0, 10.0)), ((0.0, 0.0),)
    ),
    "12 km, six limits, gradients": Authority(
        1,
        12_000.0,
        12_100.0,
        ((0.0, 11.0), (400.0, 33.0), (4000.0, 17.0), (4800.0, 44.0), (9000.0, 28.0), (11_400.0, 11.0)),
        ((0.0, 0.0), (2000.0, 0.012), (5000.0, -0.015), (9500.0, 0.0)),
    ),
}
WAYS = {
    "Over time, recomputed only at rest": Supervising(over="time", recompute=86_400.0),
    **{f"Over time, every {seconds} s": Supervising(over="time", recompute=seconds) for seconds in (60, 10, 1)},
    "Over distance": Supervising(over="distance"),
}


class Run(NamedTuple):
    seconds: float
    interventions: int
    cpu_per_cycle_s: float


def vote(speed: float, position: float) -> Vote:
    place = around(position, POSITION_DOUBT)
    return Vote(State.NOMINAL, {}, around(speed, SPEED_DOUBT), ZERO, place, place, standstill=speed == 0)


def drive(line: Authority, settings: Supervising) -> Run:
    """A point mass whose driver holds the permitted speed."""
    config, events = Config(supervision=settings), EventLog()
    protection, cycle = Protection(config, events), config.odometry.cycle
    inputs = Inputs(cab=Cab(), brake=BrakeFeedback(0.0, 0.0, True), authorities=(line,))
    now = speed = position = cpu = 0.0
    interventions = 0
    while position < line.end - ARRIVED_M and now < GIVE_UP_S:
        voted, started = vote(speed, position), time.process_time()
        _, shown = protection.step(now, voted, inputs)
        cpu += time.process_time() - started
        interventions += sum(event.kind == "intervention" for event in events.drain(now))
        speed = min(max(shown.permitted if shown else 0.0, speed - BRAKE * cycle), speed + POWER * cycle)
        now, position = now + cycle, position + speed * cycle
    return Run(now, interventions, cpu / (now / cycle))


def unsupervised_cost_s(cycles: int = 50_000) -> float:
    protection, voted, inputs = Protection(Config(), EventLog(), first_start=True), vote(20.0, 0.0), Inputs()
    started = time.process_time()
    for index in range(cycles):
        protection.step(index * 0.05, voted, inputs)
    return (time.process_time() - started) / cycles


def main() -> None:
    print("| Line | Supervision | Running time, s | Won back, s | Interventions | CPU per cycle, µs |")
    print("|---|---|---:|---:|---:|---:|")
    for name, line in LINES.items():
        runs = {way: drive(line, settings) for way, settings in WAYS.items()}
        slowest = next(iter(runs.values())).seconds
        for way, run in runs.items():
            won = f"{slowest - run.seconds:.0f} ({1 - run.seconds / slowest:.0%})"
            cost = f"{run.cpu_per_cycle_s * 1e6:.0f}"
            print(f"| {name} | {way} | {run.seconds:.0f} | {won} | {run.interventions} | {cost} |")
    print(f"\nWith no cab and no authority, as in a replay: {unsupervised_cost_s() * 1e6:.1f} µs per cycle.")


if __name__ == "__main__":
    main()
