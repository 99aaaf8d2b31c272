"""Make one sensor's samples out of a log's rows, and hand them out cycle by cycle."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise, repeat
from struct import iter_unpack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.samples import BaliseSample, BiaxialSample, BogieSample, DemandSample, ImuSample, PulseSample, SpeedSample
from testbed.logs.columns import Feed
from testbed.logs.rows import MICROSECONDS, Rows
from testbed.logs.traces import Array

MAX_SPREAD = 0.5  # seconds over which the axes of one inertial sample may arrive
SIGNAL_LIFETIME = 1.5  # seconds for which a standstill signal holds without being repeated

Sample = tuple[Any, ...]


class ColumnSource:
    """`read` gives the values of `field` in a board's `Inputs`. A sample is built only when it is read."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        self.field, self.channels = feed.sensor, feed.channels
        self._places = [columns.index(column) for column in feed.columns]
        self._times: list[float] = []
        self._next = 0  # in `_times`
        self._waiting: Iterator[Sample] = iter(())

    def add(self, rows: Rows) -> None:
        times, values = self._readings(rows.stamps / MICROSECONDS, rows.values[:, self._places])
        self._times, self._next = self._times[self._next :] + times.tolist(), 0
        self._waiting = chain(list(self._waiting), self._samples(_tuples(times, values)))

    def read(self, cycles: Sequence[float]) -> list[Any]:
        """A value for each of these times."""
        first = self._next
        ends = [bisect_right(self._times, now, first) - first for now in cycles]
        samples, self._next = tuple(islice(self._waiting, ends[-1])), first + ends[-1]
        return [samples[start:end] for start, end in pairwise([0, *ends])]

    def _readings(self, times: Array, values: NDArray[Any]) -> tuple[Array, NDArray[Any]]:
        """The rows that make a sample: those in which the first of the sensor's columns is finite."""
        chosen = np.isfinite(values[:, 0].astype(float))
        return times[chosen], values[chosen]

    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return readings


class _Speed(ColumnSource):
    def _readings(self, times: Array, values: NDArray[Any]) -> tuple[Array, NDArray[Any]]:
        chosen = values[:, 0] == values[:, 0]  # an infinite speed is left for the channel to refuse
        return times[chosen], values[chosen]

    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return as_named(SpeedSample, readings)


class _Counter(ColumnSource):
    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return (PulseSample(t, int(count)) for t, count in readings)


class _Demand(ColumnSource):
    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return as_named(DemandSample, readings)


class _Balises(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field = "balises"

    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return (
            BaliseSample(t, int(identity), location, accuracy, virtual == [1])
            for t, identity, location, accuracy, *virtual in readings
        )


class _Bogie(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field, self._number = "bogies", int(feed.sensor.removeprefix("bogie"))

    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return (BogieSample(t, self._number, speed, sigma) for t, speed, sigma in readings)


class _Signal(ColumnSource):
    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self.field, self._last = "standstill_signal", (-math.inf, 0.0)

    def read(self, cycles: Sequence[float]) -> list[bool | None]:
        return list(map(self._level, cycles, super().read(cycles)))

    def _level(self, now: float, samples: Sequence[Sample]) -> bool | None:
        t, level = self._last = samples[-1] if samples else self._last
        return bool(level) if level in (0, 1) and now - t <= SIGNAL_LIFETIME else None


class _Inertial(ColumnSource):
    """Axes may come on separate rows and at different rates: a sample is the mean of each, once all are heard."""

    def __init__(self, feed: Feed, columns: Sequence[str]) -> None:
        super().__init__(feed, columns)
        self._kind = ImuSample if feed.sensor == "imu" else BiaxialSample
        self._heard: list[list[float]] = []
        self._since = -math.inf

    def _readings(self, times: Array, values: NDArray[Any]) -> tuple[Array, NDArray[Any]]:
        filled = values == values
        heard = filled.any(axis=1)
        if self._since == -math.inf and filled[heard].all():
            return times[heard], values[heard]
        gathered = list(self._gathered(times[heard].tolist(), values[heard].tolist()))
        readings: Array = np.array(gathered).reshape(len(gathered), 1 + len(self._places))
        return readings[:, 0], readings[:, 1:]

    def _samples(self, readings: Iterator[Sample]) -> Iterator[Sample]:
        return as_named(self._kind, readings)

    def _gathered(self, times: list[float], rows: list[list[float]]) -> Iterator[Sample]:
        for t, axes in zip(times, rows, strict=True):
            if t - self._since > MAX_SPREAD:
                self._heard, self._since = [[] for _ in axes], t
            for heard, value in zip(self._heard, axes, strict=True):
                if value == value:
                    heard.append(value)
            if all(self._heard):
                self._since = -math.inf
                yield t, *[sum(heard) / len(heard) for heard in self._heard]


def _tuples(times: Array, values: NDArray[Any]) -> Iterator[Sample]:
    if values.dtype == np.float64:
        return iter_unpack(f"{1 + values.shape[1]}d", np.column_stack([times, values]).tobytes())
    return zip(times.tolist(), *values.T.tolist(), strict=True)


def as_named(kind: type[Sample], readings: Iterable[Sample]) -> Iterator[Any]:
    """As `kind._make` does, but with no Python call for each sample."""
    return map(tuple.__new__, repeat(kind), readings)


_SOURCES: dict[str, type[ColumnSource]] = {
    "imu": _Inertial,
    "biaxial": _Inertial,
    "wheel": _Speed,
    "gnss": _Speed,
    "radar": _Speed,
    "demand": _Demand,
    "pulses": _Counter,
    "balise": _Balises,
    "standstill": _Signal,
}


def source_for(feed: Feed, columns: Sequence[str]) -> ColumnSource:
    return _SOURCES.get(feed.sensor, _Bogie)(feed, columns)
