"""Is the filter's error as large as it says? One channel through random simulated journeys, half of them slippery."""

import sys
from typing import NamedTuple

import numpy as np
from attrs import evolve

from benchmarks.lone_channel import ride
from benchmarks.pages import print_table
from benchmarks.parallel import on_all_cores
from channels.inertial import states as at
from channels.inertial.estimator import InertialEstimator
from channels.inertial.lanes import VITAL
from models.config.sensors import Grade
from testbed.simulation import random_journey

GRADES: tuple[Grade, ...] = ("industrial", "tactical", "consumer")
SECONDS = 70.0


class Consistency(NamedTuple):
    journeys_with_a_miss: int
    error_over_sigma: float  # rms while the train moves, in the vital lane, which gives the bounds
    worst_over_sigma: float
    tracking_over_sigma: float  # rms in the lane that gives the value, and may follow slip that is too slow to see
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
                widths.append(speed.half_width)
                if lanes.strapdown.time == lanes.strapdown.filter_time:
                    both = [VITAL + lanes.selected, lanes.selected]
                    errors = lanes.strapdown.speed + lanes.errors[both, at.VELOCITY] - moment.truth.speed
                    ratios.append(abs(errors) / lanes.covariances[both, at.VELOCITY, at.VELOCITY] ** 0.5)
    vital, tracking = map(float, np.sqrt(np.mean(np.square(ratios), axis=0)))
    return Consistency(len(missed), vital, float(np.max(ratios, axis=0)[0]), tracking, float(np.median(widths)))


def main(journeys: int = 20) -> None:
    print(f"Each row is {journeys} journeys of {SECONDS:g} s.\n")
    results = on_all_cores(measure, GRADES, [range(journeys)] * len(GRADES))
    rows = [
        (grade, missed, f"{rms:.2f} / {worst:.1f}", f"{tracking:.2f}", f"{width:.2f} m/s")
        for grade, (missed, rms, worst, tracking, width) in zip(GRADES, results, strict=True)
    ]
    ratios = ["Bounds: error over sigma, rms / worst", "Value: error over sigma, rms"]
    print_table(["Grade", "Journeys with a miss", *ratios, "Half-width, median"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
