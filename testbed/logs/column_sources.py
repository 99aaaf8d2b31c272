"""Make one sensor's samples out of a cycle's rows."""

import math
from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from models.samples import BaliseSample, BiaxialSample, BogieSample, DemandSample, ImuSample, PulseSample, SpeedSample
from testbed.logs.columns import Feed
from testbed.logs.timeline import MICROSECONDS, TimedRow

MAX_SPREAD = 0.5  # seconds over which the axes of one inertial sample may arrive
SIGNAL_LIFETIME = 1.5  # seconds for which a standstill signal holds without being repeated


class ColumnSource:
    """`read` gives the value of `field` in a board's `Inputs`."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        self.field, self.channels = feed.sensor, feed.channels
        self._places = [columns.index(column) for column in feed.columns]

    def read(self, rows: Sequence[TimedRow], now: float) -> Any:
        (place,) = self._places
        return [SpeedSample(stamp / MICROSECONDS, v) for stamp, _, values in rows if (v := values[place]) == v]

    def _readings(self, rows: Sequence[TimedRow]) -> list[list[float]]:
        """The time and the sensor's columns, from each row in which the first of them is finite."""
        return [
            [stamp / MICROSECONDS, *(values[place] for place in self._places)]
            for stamp, _, values in rows
            if math.isfinite(values[self._places[0]])
        ]


class _Counter(ColumnSource):
    def read(self, rows: Sequence[TimedRow], now: float) -> list[PulseSample]:
        return [PulseSample(t, int(count)) for t, count in self._readings(rows)]


class _Demand(ColumnSource):
    def read(self, rows: Sequence[TimedRow], now: float) -> list[DemandSample]:
        return [DemandSample(t, share) for t, share in self._readings(rows)]


class _Balises(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field = "balises"

    def read(self, rows: Sequence[TimedRow], now: float) -> list[BaliseSample]:
        return [
            BaliseSample(t, int(identity), location, accuracy, virtual == [1])
            for t, identity, location, accuracy, *virtual in self._readings(rows)
        ]


class _Bogie(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field, self._number = "bogies", int(feed.sensor.removeprefix("bogie"))

    def read(self, rows: Sequence[TimedRow], now: float) -> list[BogieSample]:
        return [BogieSample(t, self._number, speed, sigma) for t, speed, sigma in self._readings(rows)]


class _Signal(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field, self._last = "standstill_signal", [-math.inf, 0.0]

    def read(self, rows: Sequence[TimedRow], now: float) -> bool | None:
        t, level = self._last = [self._last, *self._readings(rows)][-1]
        return bool(level) if level in (0, 1) and now - t <= SIGNAL_LIFETIME else None


class _Inertial(ColumnSource):
    """Axes may come on separate rows and at different rates: a sample is the mean of each, once all are heard."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self._pick = itemgetter(*self._places)
        self._sample = partial(tuple.__new__, ImuSample if feed.sensor == "imu" else BiaxialSample)  # a quick `_make`
        self._heard: list[list[float]] = []
        self._since = -math.inf

    def read(self, rows: Sequence[TimedRow], now: float) -> list[tuple[float, ...]]:
        samples = []
        for stamp, _, values in rows:
            axes = self._pick(values)
            if math.isnan(sum(axes)) or self._since > -math.inf:
                axes = self._gather(stamp / MICROSECONDS, axes)
            if axes:
                samples.append(self._sample((stamp / MICROSECONDS, *axes)))
                self._since = -math.inf
        return samples

    def _gather(self, t: float, axes: Sequence[float]) -> list[float]:
        if all(map(math.isnan, axes)):
            return []
        if t - self._since > MAX_SPREAD:
            self._heard, self._since = [[] for _ in axes], t
        for heard, value in zip(self._heard, axes, strict=True):
            heard += [] if math.isnan(value) else [value]
        return [sum(heard) / len(heard) for heard in self._heard] if all(self._heard) else []


_SOURCES: dict[str, type[ColumnSource]] = {
    "imu": _Inertial,
    "biaxial": _Inertial,
    "wheel": ColumnSource,
    "gnss": ColumnSource,
    "radar": ColumnSource,
    "demand": _Demand,
    "pulses": _Counter,
    "balise": _Balises,
    "standstill": _Signal,
}


def source_for(feed: Feed, columns: Sequence[str]) -> ColumnSource:
    return _SOURCES.get(feed.sensor, _Bogie)(feed, columns)
