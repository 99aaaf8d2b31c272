"""One channel on the biaxial unit, through random simulated journeys: do its bounds hold, and how wide are they?"""

import sys
from functools import partial
from random import Random
from statistics import median

from attrs import evolve

from benchmarks.lone_channel import ride
from benchmarks.pages import print_table
from benchmarks.parallel import on_all_cores
from models.config.biaxial import Biaxial
from testbed.fault import Impairment
from testbed.simulation import Scenario, random_journey

JOURNEYS, SECONDS = 5, 60.0
RAILS = {
    "good": Impairment(),
    "slippery, with slide protection": Impairment(friction=0.05),
    "slippery, wheels lock": Impairment(friction=0.05, slide_protection=False),
    "too slippery for the effort gate": Impairment(friction=0.03, slide_protection=False),
}


def biaxial_journey(seed: int, surveyed: bool) -> Scenario:
    """With the unit at any angles, anywhere along the car."""
    rng, journey = Random(seed), random_journey(seed, SECONDS, six_axis=True, slippery=False)
    up, down, left, right = (rng.uniform(15, 75) for _ in range(4))
    config = evolve(
        journey.config,
        imu=evolve(journey.config.imu, kind="biaxial"),
        biaxial=Biaxial((up, down, left, right), offset=rng.uniform(-8, 8)),
    )
    line, drive = evolve(journey.line, surveyed=surveyed), journey.step[0]
    return evolve(journey, config=config, line=line, step=(drive,), duration=2 * SECONDS)


def main(journeys: int = JOURNEYS) -> None:
    print(f"Each row is {journeys} journeys of about {SECONDS:g} s.\n")
    header = ["Rail", "Survey", "Journeys with a miss", "Available", "Speed error, rms", "Half-width, median / widest"]
    rails, surveys = [name for name in RAILS for _ in range(2)], [True, False] * len(RAILS)
    print_table(header, on_all_cores(partial(_row, journeys), rails, surveys))


def _row(journeys: int, rail: str, surveyed: bool) -> list[object]:
    missed, cycles, errors, widths = 0, 0, [], []
    for seed in range(journeys):
        moments = list(ride(biaxial_journey(seed, surveyed), seed, RAILS[rail]))
        missed, cycles = missed + any(moment.missed for moment in moments), cycles + len(moments)
        speeds = [(each.result.speed, each.truth.speed) for each in moments if each.result.speed]
        errors += [(speed.value - true) ** 2 for speed, true in speeds]
        widths += [speed.half_width for speed, true in speeds if true]
    error, width = f"{(sum(errors) / len(errors)) ** 0.5:.2f} m/s", f"{median(widths):.1f} / {max(widths):.1f} m/s"
    return [rail, "yes" if surveyed else "no", missed, f"{len(errors) / cycles:.1%}", error, width]


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
