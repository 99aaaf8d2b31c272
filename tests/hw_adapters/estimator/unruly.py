"""An estimator on the wheel, which from a given time on runs a line of Python in place of its answer."""

import os  # noqa: F401
import sys  # noqa: F401
import time  # noqa: F401

from tercet import Interval, SpeedEstimate  # noqa: F401


class Unruly:
    def __init__(self, config, does="", start=0.0, end=1e9, at_start=""):
        self.does, self.start, self.end, self.speed, self.steps = does, start, end, None, 0
        exec(at_start)

    def step(self, now, inputs):
        self.steps += 1
        self.speed = inputs.wheel[-1].speed if inputs.wheel else self.speed
        names = {"self": self, "inputs": inputs}
        names["answer"] = None if self.speed is None else Interval(self.speed - 0.5, self.speed, self.speed + 0.5)
        if self.start <= now < self.end:
            exec(self.does, globals(), names)
        return names["answer"]


class Stepless:
    pass
