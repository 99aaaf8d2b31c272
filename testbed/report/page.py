"""Gathers a run's cycles, and writes them as one HTML file that needs no other."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from advisory.plots.template import rendered
from hw_adapters.config_hash import effective_settings
from models.config import Config
from testbed.report import wording
from testbed.report.charts import Charts
from testbed.report.events import Events, spell_value
from testbed.report.signals import SIGNALS, SignalReader
from testbed.report.time_axis import TimeAxis
from testbed.report.trace import Trace
from testbed.world import Cycle

_HERE = Path(__file__).parent


class Report:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._signals, self._trace, self._events = SignalReader(config), Trace(SIGNALS), Events()

    def add(self, cycle: Cycle) -> None:
        self._trace.add(self._signals.read(cycle))
        self._events.add(cycle)

    def write(self, path: Path, summary: wording.Summary, results: Sequence[str]) -> None:
        """`results` are the keys of the summary that the run's command added."""
        trace, cycle = self._trace, self._config.odometry.cycle
        trace.fold()
        axis = TimeAxis(trace, cycle) if summary["cycles"] else None
        charts = list(Charts(trace, axis, summary)) if axis else []
        page = rendered(
            _HERE / "page.html",
            {"span": wording.span, "reason": wording.reason, "label": wording.label, "spelt": spell_value},
            summary=summary,
            headlines=list(wording.headlines(summary)),
            results={key: summary[key] for key in results},
            captions=wording.CAPTIONS,
            charts=charts,
            drawn={chart.name: chart.figure | {"onTime": chart.on_time} for chart in charts},
            origin=axis.origin if axis else 0,
            bucket_s=trace.stride * cycle if trace.stride > 1 else None,
            events=self._events,
            settings=dict(_changes(effective_settings(self._config), effective_settings(Config()))),
            script=(_HERE / "page.js").read_text(encoding="utf-8"),
        )
        with path.open("w", encoding="utf-8", errors="replace") as file:
            file.writelines(page)


def _changes(settings: Mapping[str, Any], defaults: Any, prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        default = defaults.get(name) if isinstance(defaults, Mapping) else None
        if isinstance(value, Mapping):
            yield from _changes(value, default, f"{prefix}{name}.")
        elif value != default:
            yield prefix + name, value
