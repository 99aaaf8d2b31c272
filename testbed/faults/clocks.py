"""Faults of a board's monotonic clock."""

from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Kind, Parameter, Timing


class Jump(Injector):
    def clock(self, age: float) -> float:
        return self.parameters["size"]


class Drift(Injector):
    def clock(self, age: float) -> float:
        return self.parameters["rate"] * age


class Stop(Injector):
    def clock(self, age: float) -> float:
        return -age


_SIZE = {"size": Parameter(5.0, "s", (0.01, 1e6), signed=True)}
_RATE = {"rate": Parameter(0.05, "s per s", (0.001, 0.5), signed=True)}
_SIGNS = (EXCLUSION, "frame_refused", "link")

KINDS = (
    Kind("clock_jump", "clock", "The board's clock steps", Jump, _SIZE, timing=Timing.INSTANT, signs=_SIGNS),
    Kind("clock_drift", "clock", "The board's clock runs fast or slow", Drift, _RATE, signs=_SIGNS),
    Kind("clock_stop", "clock", "The board's clock stands still", Stop, signs=_SIGNS, deadline=0.5),
)
