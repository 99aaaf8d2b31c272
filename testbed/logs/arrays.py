"""A log held in memory: one array per column, in SI, with NaN where there is no sample."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from models.errors import InputError
from testbed.logs.columns import QUANTITY_OF
from testbed.logs.rows import BLOCK_ROWS, MICROSECONDS, Rows, to_stamps


class ArrayFile:
    name = header = "arrays"
    is_sparse, hint = False, ""

    def __init__(self, arrays: Mapping[str, ArrayLike]) -> None:
        names = list(arrays.keys())
        self._arrays = {name: _column(name, arrays[name]) for name in names if name == "t" or name in QUANTITY_OF}
        self.columns = [name for name in self._arrays if name != "t"]
        self.ignored = [str(name) for name in names if name not in self._arrays]
        self.has_time = "t" in self._arrays
        self.notes: list[str] = []
        for name, array in self._arrays.items():
            if self.has_time and len(array) != len(self._arrays["t"]):
                raise InputError(f"arrays: {name} has {len(array)} values where t has {len(self._arrays['t'])}")

    def place(self, line: int) -> str:
        return f"arrays, index {line}"

    def blocks(self, columns: Sequence[str]) -> Iterator[Rows]:
        for first in range(0, len(self._arrays["t"]), BLOCK_ROWS):
            block = np.column_stack([self._arrays[name][first : first + BLOCK_ROWS] for name in ("t", *columns)])
            yield Rows(to_stamps(block[:, 0], MICROSECONDS), np.arange(first, first + len(block)), block[:, 1:])


def _column(name: str, values: ArrayLike) -> np.ndarray:
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise ValueError("give times in seconds")
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"arrays: {name} must hold numbers: {error}") from None
    if array.ndim != 1:
        raise InputError(f"arrays: {name} must have one dimension, not the shape {array.shape}")
    return array
