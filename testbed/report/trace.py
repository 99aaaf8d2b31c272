"""The signals of a run in bounded memory. A long run is kept in buckets of cycles, each with its extremes."""

from collections.abc import Sequence
from struct import Struct

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MAX_BUCKETS = 8192
BLOCK_ROWS = 2048


class Trace:
    """NaN stands for no value. Call `fold` after the last row."""

    def __init__(self, names: Sequence[str]) -> None:
        self._places = {name: place for place, name in enumerate(names)}
        self._pack = Struct(f"{len(names)}d").pack  # several times quicker than numpy's reading of nested lists
        self._pending: list[bytes] = []
        self._rows = 0
        self._starts = np.zeros(0, dtype=np.int64)  # the number of each bucket's first row
        self._first = self._low = self._high = np.zeros((0, len(names)))
        self.stride = 1  # rows per bucket

    def add(self, row: Sequence[float]) -> None:
        self._pending.append(self._pack(*row))
        if len(self._pending) == BLOCK_ROWS:
            self.fold()

    def fold(self) -> None:
        if not self._pending:
            return
        block = np.frombuffer(bytearray().join(self._pending)).reshape(len(self._pending), -1)
        block[np.isinf(block)] = np.nan
        numbers = np.concatenate([self._starts, self._rows + np.arange(len(block))])
        self._rows, self._pending = self._rows + len(block), []
        while self._rows > MAX_BUCKETS * self.stride:
            self.stride *= 2
        heads = np.flatnonzero(numbers % self.stride == 0)
        self._starts = numbers[heads]
        first = np.concatenate([self._first, block])
        if self.stride == 1:
            self._first = self._low = self._high = first
        else:
            self._first = first[heads]
            self._low = np.fmin.reduceat(np.concatenate([self._low, block]), heads)
            self._high = np.fmax.reduceat(np.concatenate([self._high, block]), heads)

    def first(self, name: str) -> Array:
        return self._first[:, self._places[name]]

    def low(self, name: str) -> Array:
        return self._low[:, self._places[name]]

    def high(self, name: str) -> Array:
        return self._high[:, self._places[name]]

    def has(self, name: str) -> bool:
        return not np.isnan(self.high(name)).all()
