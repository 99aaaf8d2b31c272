"""A channel on two biaxial accelerometers and a wheel (after EP2219931).

Without gyros, a change of slope cannot be told from a change of acceleration. So there is no filter here, but
intervals: `forces` gives the force along the track, `slope` what part of it can be gravity, `adhesion` on which side
the wheel can be believed, and `reckoning` integrates the rest and resets it to the wheel.
"""

from channels.biaxial.estimator import BiaxialEstimator

__all__ = ["BiaxialEstimator"]
