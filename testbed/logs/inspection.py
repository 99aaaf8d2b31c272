"""All that can be said about a log without running it."""

from collections.abc import Iterator
from typing import Any

from models.config import Config
from models.errors import InputError
from testbed.logs.log import Log
from testbed.logs.mistakes import find_mistakes
from testbed.logs.statistics import LogStatistics, Series

_SENSOR_NAMES = {"imu": "IMU", "biaxial": "biaxial unit", "pulses": "tachometer", "gnss": "GNSS receiver"}
_SENSOR_NAMES |= {"standstill": "standstill signal", "balise": "balise reader", "demand": "demand signal"}


class Inspection:
    """Reads the whole log once. A cell that is no number is an InputError here, before anything has been written."""

    def __init__(self, log: Log, config: Config) -> None:
        self.statistics = LogStatistics(log, config)
        findings = find_mistakes(self.statistics, config)
        self.mistakes = [finding.text for finding in findings if finding.refuses and config.log.check]
        self.warnings = log.notes + [finding.text for finding in findings if finding.text not in self.mistakes]
        self.warnings += self._gaps(log)
        self.common_causes = [
            f"One {_SENSOR_NAMES.get(sensor, sensor)} ({', '.join(columns)}) feeds channels {', '.join(channels)}."
            for sensor, columns, channels in log.feeds
            if len(channels) > 1
        ]

    def refuse_mistakes(self) -> None:
        if self.mistakes:
            raise InputError("\n".join([*self.mistakes, "If the log is right as it stands, set log.check = false."]))

    def description(self) -> dict[str, Any]:
        statistics = self.statistics
        return {
            "rows": statistics.rows.count,
            "start_s": statistics.start,
            "duration_s": statistics.duration,
            "columns": {column: self._describe(column, series) for column, series in statistics.series.items()},
            "ignored": statistics.log.ignored,
            "common_causes": self.common_causes,
            "warnings": self.warnings,
            "mistakes": self.mistakes,
        }

    def _describe(self, column: str, series: Series) -> dict[str, object]:
        feeds = (feed.channels for feed in self.statistics.log.feeds if column in feed.columns)
        values = {"first_s": self.statistics.start + series.first, "last_s": self.statistics.start + series.last}
        values |= {"least": series.low, "mean": series.total / max(series.count, 1), "greatest": series.high}
        return {
            "channels": "".join(sorted("".join(feeds))),
            "samples": series.count,
            "rate_hz": series.interval and 1 / series.interval,
            "longest_gap_s": round(series.gap, 6),
            "gap_after_s": round(self.statistics.start + series.gap_start, 6),
            **(values if series.count else dict.fromkeys(values)),
        }

    def _gaps(self, log: Log) -> Iterator[str]:
        """Of the whole log, and of the sensors that a channel cannot do without."""
        statistics, rows = self.statistics, self.statistics.rows
        if _is_hole(rows, rows.gap):
            yield f"{log.name}: has no row {self._during(rows.gap, rows.gap_start)}"
        for feed in log.feeds:
            if feed.sensor in ("imu", "biaxial", "wheel", "pulses"):
                holes: dict[str, tuple[float, float, str]] = {}  # the worst of the sensor's columns, by kind
                for column in feed.columns:
                    series = statistics.series[column]
                    found = {"start": (series.first, 0.0), "end": (statistics.duration - series.last, series.last)}
                    found["within"] = (series.gap, series.gap_start) if series.gap - rows.gap > 0.5 else (0.0, 0.0)
                    for kind, (length, start) in found.items():
                        if _is_hole(series, length) and length > holes.get(kind, (0.0,))[0]:
                            holes[kind] = length, start, column
                for kind, (length, start, column) in holes.items():
                    ending = {"start": ", when the log begins", "end": ", until the log ends"}.get(kind, "")
                    yield f"{log.home(column)}, column {column}: has no sample {self._during(length, start)}{ending}"

    def _during(self, length: float, start: float) -> str:
        return f"for {round(length, 3):g} s after t = {self.statistics.start + start:.3f}"


def _is_hole(series: Series, length: float) -> bool:
    return series.interval is not None and length > max(1.0, 5 * series.interval)
