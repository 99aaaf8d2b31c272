"""Constants, and the factors that convert to SI at the edge."""

import math

GRAVITY = 9.81
KMH = 1 / 3.6
DEGREE = math.pi / 180
PER_MILLE = 1e-3
HOUR = 3600.0
