"""Constants, and the factors that convert to SI at the edge."""

import math

GRAVITY = 9.81
STANDARD_GRAVITY = 9.80665  # the unit g, as data sheets define it
KMH = 1 / 3.6
MPH = 0.44704
KNOT = 1.852 * KMH
DEGREE = math.pi / 180
PER_MILLE = 1e-3
HOUR = 3600.0
