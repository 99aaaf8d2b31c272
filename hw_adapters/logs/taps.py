"""Make one sensor's samples out of a cycle's rows."""

import math
from collections.abc import Sequence

from hw_adapters.logs.columns import Feed
from hw_adapters.logs.timeline import MICROSECONDS, TimedRow

Reading = tuple[float, ...]  # the time in seconds, then the sensor's columns

MAX_SPREAD = 0.5  # seconds over which the axes of one inertial sample may arrive


class Tap:
    """A reading is a row that fills all the sensor's columns."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        self.feed = feed
        self._first = columns.index(feed.columns[0])
        self._places = [columns.index(column) for column in feed.columns]

    def read(self, rows: Sequence[TimedRow]) -> list[Reading]:
        first = self._first
        if len(self._places) == 1:
            return [(stamp / MICROSECONDS, value) for stamp, _, values in rows if (value := values[first]) is not None]
        return [
            (stamp / MICROSECONDS, *(values[place] or 0.0 for place in self._places))
            for stamp, _, values in rows
            if values[first] is not None
        ]


class InertialTap(Tap):
    """Axes may come on separate rows and at different rates: a reading is the mean of each, once all are heard."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self._heard: list[list[float]] = []
        self._since = -math.inf

    def read(self, rows: Sequence[TimedRow]) -> list[Reading]:
        readings: list[Reading] = []
        places = self._places
        for stamp, _, values in rows:
            axes = [value for place in places if (value := values[place]) is not None]
            if len(axes) == len(places):
                readings.append((stamp / MICROSECONDS, *axes))
                self._since = -math.inf
            elif axes:
                readings += self._gather(stamp / MICROSECONDS, [values[place] for place in places])
        return readings

    def _gather(self, t: float, axes: list[float | None]) -> list[Reading]:
        if t - self._since > MAX_SPREAD:
            self._heard, self._since = [[] for _ in axes], t
        for heard, value in zip(self._heard, axes, strict=True):
            heard += [] if value is None else [value]
        if not all(self._heard):
            return []
        self._since = -math.inf
        return [(t, *(sum(heard) / len(heard) for heard in self._heard))]
