"""One cycle's measurements, kept until it is known whether the wheel was slipping in it."""

from collections.abc import Iterable
from typing import NamedTuple

from models.interval import ZERO, Interval


class Step(NamedTuple):
    t: float  # at its end
    duration: float
    force: Interval  # along the track, with every error but offset and noise
    line: Interval  # the part of it that is gravity, by the survey or the vehicle's limits
    gain: Interval  # of speed, but for noise
    variance: float  # that noise adds to the speed
    wheel: Interval | None  # the rim's speed at `t` if there was a sample, with its noise and latency
    resting: bool = False


def total(steps: Iterable[Step]) -> tuple[Interval, float]:
    """The gain of speed over some steps, and its variance."""
    gain, variance = ZERO, 0.0
    for step in steps:
        gain, variance = gain.plus(step.gain), variance + step.variance
    return gain, variance
