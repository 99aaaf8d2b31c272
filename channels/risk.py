"""From the tolerated risk to the multiple of sigma that a channel's bounds allow."""

import math
from statistics import NormalDist

from models.config.sensors import Odometry

DRAWS_PER_HOUR = 900  # a lane's error is new with each turn of the stagger, about every 4 s
WAYS_TO_MISS = 6  # the voted bounds miss if any of three pairs of channels does, on either side


def sigma_multiple(odometry: Odometry) -> float:
    """With a one-sided tail p for each channel, the vote misses 6 p^2 times a draw."""
    tail = math.sqrt(odometry.integrity_risk / (WAYS_TO_MISS * DRAWS_PER_HOUR))
    return odometry.drift_sigmas or -NormalDist().inv_cdf(tail)
