"""Sensor logs. A row goes from `sheet` (one file) through `timeline` and `log` (all files) to `world`.

Before that, `inspection` reads the log once: `census` measures it, and `mistakes` judges its units and axes.
"""

from hw_adapters.logs.inspection import Inspection
from hw_adapters.logs.log import Log, log_of_arrays, open_log
from hw_adapters.logs.world import LogWorld

__all__ = ["Inspection", "Log", "LogWorld", "log_of_arrays", "open_log"]
