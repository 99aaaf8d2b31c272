"""What a sensor at rest should read, and how far it is from that.

A bias along the track looks like a gradient, and one across it like cant. So those two residuals are known only as
closely as the line is, while the length of the gravity vector and the biaxial unit's parity need no survey.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from channels.self_test.thresholds import Thresholds, gyro_limit, thresholds
from channels.surveyed_line import SurveyedLine
from models.biaxial import BiaxialUnit
from models.config import Config
from models.interval import ZERO, Interval, around
from models.units import GRAVITY

Array = NDArray[np.float64]
ANY_GRAVITY = around(GRAVITY, 0.045)  # from a high line on the equator to the poles
KNOWN_GRAVITY_ERROR = 0.002  # m/s2 by which gravity changes along a line


class Residual(NamedTuple):
    name: str
    error: Interval  # reading less expectation, as wide as the expectation is uncertain
    noise: float  # bound on what shaking has added to it
    limits: Thresholds
    referenced: bool  # False for a gyro, and for x and y off the survey

    @property
    def proven(self) -> float:
        """The least error that can explain the reading, signed."""
        return max(self.error.low - self.noise, 0.0) + min(self.error.high + self.noise, 0.0)

    @property
    def observable(self) -> bool:
        """Whether taking this residual off the sensor is sure to do more good than harm."""
        low, value, high = self.error
        return self.referenced and max(high - value, value - low) + self.noise <= self.limits.correct


class Residuals:
    def __init__(self, config: Config) -> None:
        self._line = SurveyedLine(config)
        self._surveyed = {"x": bool(config.survey.gradients), "y": bool(config.survey.cant)}
        self._sigmas = config.odometry.sigmas
        local = config.self_test.gravity
        self._gravity = ANY_GRAVITY if local is None else around(local, KNOWN_GRAVITY_ERROR)
        self._names = ["x", "y", "z"]
        # `_to_checks` is (checks, axes): how a sample makes each quantity that is checked.
        if config.imu.kind == "biaxial":
            unit = BiaxialUnit(config.biaxial.angles)
            self._to_checks = np.vstack([unit.solver, unit.parity])
            self._names.append("parity")
        else:
            self._to_checks = np.eye(6)
            self._names += ["gx", "gy", "gz"]
        gyro = gyro_limit(config)
        self._limits = [
            Thresholds(gyro, gyro) if name[0] == "g" else thresholds(config, tilted=name in "xy", gain=math.hypot(*row))
            for name, row in zip(self._names, self._to_checks.tolist(), strict=True)
        ]

    @property
    def axes(self) -> int:
        return len(self._names)

    def of(self, blocks: Array, position: Interval | None, orientation: int) -> list[Residual]:
        """`blocks` is (blocks, axes): mean readings over successive short times."""
        checks = blocks @ self._to_checks.T
        means = checks.mean(axis=0).tolist()
        noises = (self._sigmas * checks.std(axis=0, ddof=1) / math.sqrt(len(checks))).tolist()
        x, y, z = means[:3]
        means[2] = math.copysign(math.hypot(x, y, z), z)  # which neither slope, cant nor mounting changes
        expected = [self._line.slope(position, orientation), self._line.cant(position, orientation), self._gravity]
        expected += [ZERO] * (self.axes - 3)
        referenced = {"z", "parity", *(name for name in "xy" if self._surveyed[name] and position is not None)}
        return [
            Residual(name, around(means[n], 0.0).plus(expected[n].times(-1)), noises[n], limits, name in referenced)
            for n, (name, limits) in enumerate(zip(self._names, self._limits, strict=True))
        ]

    def on_axes(self, errors: Array) -> Array:
        """The offsets of the sensor's axes that make these errors of the checked quantities."""
        return np.asarray(np.linalg.solve(self._to_checks, errors), dtype=np.float64)
