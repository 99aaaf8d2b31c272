"""One pass over a whole log before anything is written: it finds bad cells, and measures rates, gaps and ranges."""

import math

import numpy as np

from models.config import Config
from models.errors import InputError
from testbed.logs.columns import OPTIONAL, QUANTITY_OF, Feed
from testbed.logs.log import Log
from testbed.logs.rows import MICROSECONDS, Rows, stacked
from testbed.logs.traces import STEP, Array, Trace, counter_speeds, trace_of

MAX_DURATION = 7 * 86400.0
STRETCH_ROWS = 1024  # at least, in a stretch of whole seconds that counts as in motion or at rest
KEPT_INTERVALS = 2000
KEPT_SECONDS = {True: 3600, False: 300}  # of evidence, in motion and at rest
ABSURD = 1e30  # beyond this a value is counted as bad, and cannot overflow a sum


class Series:
    """The good samples of one column. Times are seconds from the log's first row."""

    def __init__(self) -> None:
        self.count = 0
        self.low, self.high, self.total = math.inf, -math.inf, 0.0
        self.first = self.last = 0.0
        self.gap, self.gap_start = 0.0, 0.0  # the longest between two samples
        self._intervals: Array = np.zeros(0)

    @property
    def interval(self) -> float | None:
        """The usual time from one sample to the next. A mean, since stamps are rounded, but without the gaps."""
        intervals = self._intervals
        return float(intervals[intervals < 3 * np.median(intervals)].mean()) if len(intervals) else None

    def add(self, times: Array, values: Array) -> None:
        good = ~np.isnan(values)
        if not good.any():
            return
        times, values = times[good], values[good]
        if not self.count:
            self.first = self.last = self.gap_start = float(times[0])
        steps = times - np.concatenate([[self.last], times[:-1]])
        if round(steps.max() - self.gap, 6) > 0:
            self.gap, self.gap_start = float(steps.max()), float((times - steps)[steps.round(6).argmax()])
        if room := KEPT_INTERVALS - len(self._intervals):
            self._intervals = np.concatenate([self._intervals, steps[steps > 0][:room]])
        self.count, self.last = self.count + len(values), float(times[-1])
        self.low, self.high = min(self.low, float(values.min())), max(self.high, float(values.max()))
        self.total += float(values.sum())


class LogStatistics:
    def __init__(self, log: Log, config: Config) -> None:
        self.log = log
        self._config = config
        self.rows = Series()
        self.series = {column: Series() for column in log.columns}
        self._origin = 0.0
        self._seconds: list[tuple[Array, Array]] = []
        self._steps: list[tuple[Array, Array]] = []  # mean times and values
        self._room = dict(KEPT_SECONDS)
        rest: Rows | None = None
        for rows in log.blocks():
            rest = self._keep_stretches(stacked([rest, self._add(rows)]))
        if rest is None:
            raise InputError(f"{log.parts[0].header}: no rows of data follow the header")
        self._keep_evidence(rest.stamps, rest.values)
        self.start, self.duration = self._origin / MICROSECONDS, self.rows.last

    def means(self, column: str) -> Array:
        """The mean in each second kept as evidence; NaN for none, and between stretches. A counter gives m/s."""
        place, pieces, end = self.log.columns.index(column), [], -1.0
        for seconds, means in self._seconds:
            pieces += [np.full(8, np.nan)] if seconds[0] > end + 1 else []
            pieces.append(means[:, place])
            end = seconds[-1]
        return np.concatenate(pieces)

    def trace(self, column: str) -> Trace:
        """The same evidence in tenths of a second, with times from the log's first row."""
        place = self.log.columns.index(column)
        times, values = (np.concatenate([step[part][:, place] for step in self._steps]) for part in (0, 1))
        is_counter = QUANTITY_OF[column] == "pulses"  # its speed is that of half way between two readings
        return trace_of(times - is_counter * (self.series[column].interval or 0) / 2, values)

    def _add(self, rows: Rows) -> Rows:
        """Returns the rows without their bad values."""
        self._origin = self._origin if self.rows.count else float(rows.stamps[0])
        times = (rows.stamps - self._origin) / MICROSECONDS
        if times[-1] > MAX_DURATION:
            place = self.log.place(self.log.columns[0], rows, int(np.argmax(times > MAX_DURATION)))
            cause = (
                f"the log passes the limit of {MAX_DURATION / 86400:g} days; if t is not in seconds, set log.units.time"
            )
            raise InputError(f"{place}: {cause}")
        values = good_values(rows)
        self.rows.add(times, times)
        for series, column in zip(self.series.values(), values.T, strict=True):
            series.add(times, column)
        for feed in self.log.feeds:
            if feed.sensor.startswith(("balise", "bogie")):
                self._require_whole_rows(feed, rows)
        return rows._replace(values=values)

    def _require_whole_rows(self, feed: Feed, rows: Rows) -> None:
        names = [name for name in feed.columns if QUANTITY_OF[name] not in OPTIONAL]
        filled = rows.filled[:, [self.log.columns.index(name) for name in names]]
        for row in np.flatnonzero(filled.any(axis=1) & ~filled.all(axis=1))[:1]:
            cause = f"column {names[filled[row].argmin()]} is empty, but a sample needs all of {', '.join(names)}"
            raise InputError(f"{self.log.place(feed.columns[0], rows, row)}: {cause}")

    def _keep_stretches(self, rows: Rows) -> Rows:
        """Returns the rows that do not make a whole stretch yet."""
        while rows.size > STRETCH_ROWS:
            seconds = rows.stamps // MICROSECONDS
            end = np.searchsorted(seconds, seconds[STRETCH_ROWS - 1], "right")
            if end == rows.size:
                break
            stretch, rows = rows.split(end)
            self._keep_evidence(stretch.stamps, stretch.values)
        return rows

    def _keep_evidence(self, stamps: Array, values: Array) -> None:
        times = stamps / MICROSECONDS
        wheels = [feed for feed in self.log.feeds if feed.sensor in ("wheel", "pulses")]
        places = [self.log.columns.index(feed.columns[0]) for feed in wheels]
        for feed, place in zip(wheels, places, strict=True):
            if feed.sensor == "pulses":
                wheel = self._config.for_channel(feed.channels[0]).wheel
                values[:, place] = counter_speeds(times, values[:, place], wheel)
        moving = bool((np.abs(values[:, places]) > 1).any())
        if self._room[moving] <= 0:
            return
        seconds, means = _means(np.floor(times), values)
        means[np.diff(seconds, prepend=seconds[0]) > 1] = np.nan  # no difference may be taken across a hole
        self._seconds.append((seconds, means))
        self._room[moving] -= len(seconds)
        steps, moments = stamps // (STEP * MICROSECONDS), (times - self._origin / MICROSECONDS)[:, None] + 0 * values
        self._steps.append((_means(steps, moments)[1], _means(steps, values)[1]))


def good_values(rows: Rows) -> Array:
    """As floats, with NaN for those that are infinite or absurd."""
    values = np.asarray(rows.values, dtype=float)
    return np.where(np.abs(values) < ABSURD, values, np.nan)


def _means(keys: Array, values: Array) -> tuple[Array, Array]:
    """Each of the rising keys, and each column's mean over the rows that have it."""
    starts, known = np.flatnonzero(np.diff(keys, prepend=-np.inf)), ~np.isnan(values)
    counts = np.add.reduceat(known, starts, dtype=float)
    return keys[starts], np.add.reduceat(np.where(known, values, 0), starts) / np.where(counts > 0, counts, np.nan)
