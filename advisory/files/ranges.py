"""What a railway's figures can be, in SI. A value outside is nearly always in the wrong unit."""

LOCATION = (-1e7, 1e7)
SPEED = (0.5, 170.0)
GRADIENT = (-0.2, 0.2)
MASS = (1e3, 1e8)
LENGTH = (0.0, 1e4)
FORCE = (0.0, 1e8)
POWER = (1e3, 1e8)
ACCELERATION = (0.02, 10.0)
