"""Sensor logs. A row goes from `sheet` (one file) through `timeline` and `log` (all files) to `world`."""

from hw_adapters.logs.log import Log, log_of_arrays, open_log
from hw_adapters.logs.world import LogWorld

__all__ = ["Log", "LogWorld", "log_of_arrays", "open_log"]
