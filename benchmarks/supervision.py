"""The running time that recomputing the curve over time wins back."""

from typing import NamedTuple

from benchmarks.pages import print_table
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
    "2 km, three limits": Authority(1, 2000.0, 2100.0, ((0.0, 20.0), (600.0, 30.0), (1500.0, 10.0)), ((0.0, 0.0),)),
    "12 km, six limits and gradients": Authority(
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


def vote(speed: float, position: float) -> Vote:
    place = around(position, POSITION_DOUBT)
    return Vote(State.NOMINAL, {}, around(speed, SPEED_DOUBT), ZERO, place, place, standstill=speed == 0)


def drive(line: Authority, settings: Supervising) -> Run:
    """A point mass whose driver holds the permitted speed."""
    config, events = Config(supervision=settings), EventLog()
    protection, cycle = Protection(config, events), config.odometry.cycle
    inputs = Inputs(cab=Cab(), brake=BrakeFeedback(0.0, 0.0, True), authorities=(line,))
    now = speed = position = 0.0
    interventions = 0
    while position < line.end - ARRIVED_M and now < GIVE_UP_S:
        _, shown = protection.step(now, vote(speed, position), inputs)
        interventions += sum(event.kind == "intervention" for event in events.drain(now))
        speed = min(max(shown.permitted if shown else 0.0, speed - BRAKE * cycle), speed + POWER * cycle)
        now, position = now + cycle, position + speed * cycle
    return Run(now, interventions)


def main() -> None:
    runs = {way: [drive(line, settings) for line in LINES.values()] for way, settings in WAYS.items()}
    rows = [
        (way, *(f"{run.seconds:.0f} s" for run in each), sum(run.interventions for run in each))
        for way, each in runs.items()
    ]
    print_table(["Supervision", *LINES, "Interventions"], rows)


if __name__ == "__main__":
    main()
