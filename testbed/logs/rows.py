"""A log is read in blocks of rows, so that numpy does the work for each row."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MICROSECONDS = 1_000_000
BLOCK_ROWS = 2048
EXACT = 2**53  # a float holds every whole number up to this


class Rows(NamedTuple):
    """The values are floats, but Python's own numbers in a block where a counter passes `EXACT`."""

    stamps: NDArray[np.float64]  # whole microseconds; NaN for none, until a `Timeline` has dropped those rows
    lines: NDArray[np.int64]
    values: NDArray[Any]  # (rows, columns); NaN where there is no sample

    @property
    def size(self) -> int:
        return len(self.stamps)

    @property
    def filled(self) -> NDArray[np.bool_]:
        """Which cells hold a sample."""
        return np.asarray(self.values == self.values)

    def take(self, which: slice | NDArray[Any]) -> "Rows":
        return Rows(self.stamps[which], self.lines[which], self.values[which])

    def split(self, count: int | np.integer[Any]) -> tuple["Rows", "Rows"]:
        return self.take(slice(count)), self.take(slice(count, None))

    def in_time_order(self) -> "Rows":
        """Rows of one instant keep their order."""
        return self.take(np.argsort(self.stamps, kind="stable")) if (np.diff(self.stamps) < 0).any() else self


def stacked(blocks: Sequence[Rows | None]) -> Rows:
    given = [block for block in blocks if block is not None]
    return given[0] if len(given) == 1 else Rows(*map(np.concatenate, zip(*given, strict=True)))


def to_stamps(times: NDArray[Any], microseconds_each: float) -> NDArray[np.float64]:
    """Whole microseconds, so that the cycle grid is exact at any origin."""
    with np.errstate(over="ignore"):
        stamps = np.rint(times * microseconds_each) + 0.0  # the sum turns -0.0 into 0.0
    return np.where(np.isfinite(stamps), stamps, np.nan)
