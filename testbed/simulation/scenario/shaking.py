"""The `[[sensors.vibration]]` and `[[sensors.shock]]` tables: what shakes all inertial units, and not the train."""

import math
from typing import Literal

from attrs import frozen

from models.config.setting import setting

Axis = Literal["ax", "ay", "az", "gx", "gy", "gz"]


@frozen
class Vibration:
    axis: Axis = setting("az", "Named like the log's columns")
    amplitude: float = setting(1.0, "m/s2 or rad/s", low=0, high=1000)
    frequency: float = setting(20.0, "Hz", low=0.1, high=10_000)
    start: float = setting(0.0, "Seconds into the run", low=0)
    duration: float | None = setting(None, "Seconds, rounded up to whole periods; else to the end", low=0, high=1e6)

    def integral(self, t: float) -> float:
        """From the start of the run. It swings about zero, so the unit stays where it is mounted."""
        periods = max(t - self.start, 0.0) * self.frequency
        if self.duration is not None and periods >= math.ceil(self.duration * self.frequency):
            return 0.0
        return self.amplitude * math.sin(2 * math.pi * periods) / (2 * math.pi * self.frequency)


@frozen
class Shock:
    """Half a sine. The units miss its rebound, as they do when they clip."""

    axis: Axis = setting("az", "Named like the log's columns")
    peak: float = setting(50.0, "m/s2 or rad/s", low=-10_000, high=10_000)
    start: float = setting(0.0, "Seconds into the run", low=0)
    duration: float = setting(0.01, "Seconds", low=1e-4, high=1)

    def integral(self, t: float) -> float:
        part = min(max((t - self.start) / self.duration, 0.0), 1.0)
        return self.peak * self.duration * (1 - math.cos(math.pi * part)) / math.pi
