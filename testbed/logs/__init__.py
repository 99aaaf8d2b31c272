"""Sensor logs. A block of `rows` goes from `formats` through `log_file`, `timeline` and `log` (all files) to `world`.

Before that, `inspection` reads the log once: `statistics` measures it, and `mistakes` judges its units and axes.
"""

from testbed.logs.inspection import Inspection
from testbed.logs.log import Log, log_of_arrays, open_log
from testbed.logs.world import LogWorld

__all__ = ["Inspection", "Log", "LogWorld", "log_of_arrays", "open_log"]
