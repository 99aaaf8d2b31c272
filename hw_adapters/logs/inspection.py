"""All that can be said about a log without running it."""

from hw_adapters.logs.census import Census
from hw_adapters.logs.log import Log
from hw_adapters.logs.mistakes import find_mistakes
from models.config import Config
from models.errors import InputError

_SENSOR_NAMES = {"imu": "IMU", "biaxial": "biaxial unit", "pulses": "tachometer", "gnss": "GNSS receiver"}
_SENSOR_NAMES |= {"standstill": "standstill signal", "balise": "balise reader"}


class Inspection:
    """Reads the whole log once. A cell that is no number is an InputError here, before anything has been written."""

    def __init__(self, log: Log, config: Config) -> None:
        self.census = Census(log, config)
        findings = find_mistakes(self.census, config)
        self.mistakes = [finding.text for finding in findings if finding.refuses and config.log.check]
        self.warnings = log.notes + [finding.text for finding in findings if finding.text not in self.mistakes]
        rows = self.census.rows
        if rows.interval and rows.gap > max(1.0, 5 * rows.interval):
            start = self.census.start + rows.gap_start
            self.warnings.append(f"{log.name}: has no row for {rows.gap:g} s after t = {start:.3f}")
        self.common_causes = [
            f"One {_SENSOR_NAMES.get(sensor, sensor)} ({', '.join(columns)}) feeds channels {', '.join(channels)}."
            for sensor, columns, channels in log.feeds
            if len(channels) > 1
        ]

    def refuse_mistakes(self) -> None:
        if self.mistakes:
            raise InputError("\n".join([*self.mistakes, "If the log is right as it stands, set log.check = false."]))
