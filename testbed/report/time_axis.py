"""The time axis that the report's charts share."""

import numpy as np

from advisory.plots.drawing import Json
from testbed.report.trace import Trace

_FAR_S = 10_000  # beyond this, the run's own times would make long labels and lose digits


class TimeAxis:
    def __init__(self, trace: Trace, cycle: float) -> None:
        times = trace.first("t")
        self.origin = float(np.floor(times[0])) if abs(times[0]) > _FAR_S else 0.0
        self.starts = times - self.origin
        self.ends = np.append(self.starts[1:], trace.high("t")[-1] - self.origin + cycle)
        title = f"seconds after t = {self.origin:.0f}" if self.origin else "t, s"
        self.layout: Json = {"title": {"text": title, "standoff": 6}, "range": [self.starts[0], self.ends[-1]]}
