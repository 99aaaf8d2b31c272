"""Is the filter's error as large as it says? One channel through random simulated journeys, half of them slippery."""

import sys
from typing import NamedTuple

import numpy as np
from attrs import evolve

from benchmarks.lone_channel import ride
from channels.inertial import states as at
from channels.inertial.estimator import InertialEstimator
from models.config.sensors import Grade
from testbed.simulation import random_journey

GRADES: tuple[Grade, ...] = ("industrial", "tactical", "consumer")
SECONDS = 70.0


class Consistency(NamedTuple):
    journeys_with_a_miss: int
    error_over_sigma: float  # rms, while the train moves
    worst_over_sigma: float
    median_half_width: float


def measure(grade: Grade, seeds: range, seconds: float = SECONDS) -> Consistency:
    missed, ratios, widths = set(), [], []
    for seed in seeds:
        journey = random_journey(seed, seconds, six_axis=True)
        config = evolve(journey.config, imu=evolve(journey.config.imu, grade=grade))
        for moment in ride(evolve(journey, config=config, step=journey.step[:1]), seed):
            estimator, speed = moment.channel.estimator, moment.result.speed
            if moment.missed:
                missed.add(seed)
            if speed and moment.truth.speed and isinstance(estimator, InertialEstimator) and estimator.filter:
                lanes = estimator.filter.lanes
                variance = lanes.covariances[lanes.selected, at.VELOCITY, at.VELOCITY]
                pending = lanes.errors[lanes.selected, at.VELOCITY]  # from a balise since the last update
                ratios.append(abs(lanes.strapdown.speed + pending - moment.truth.speed) / variance**0.5)
                widths.append(speed.half_width)
    return Consistency(len(missed), float(np.sqrt(np.mean(np.square(ratios)))), max(ratios), float(np.median(widths)))


def main(journeys: int = 60) -> None:
    print(f"{journeys} journeys of {SECONDS:g} s a row.\n")
    print(
        "| Grade | Journeys with a miss | Error over sigma, rms | Worst | Half-width, median |\n|---|---|---|---|---|"
    )
    for grade in GRADES:
        missed, rms, worst, width = measure(grade, range(journeys))
        print(f"| {grade} | {missed} | {rms:.2f} | {worst:.1f} | {width:.2f} m/s |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
