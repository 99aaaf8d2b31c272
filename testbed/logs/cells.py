"""From a column of cells, of whatever type a format has, to numbers. An empty cell gives NaN."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from advisory.files.csv_table import normalise
from models.errors import InputError
from testbed.logs.formats.table import Table
from testbed.logs.rows import EXACT, to_stamps
from testbed.logs.units import MICROSECONDS_IN

_FLAGS = {"true": 1.0, "false": 0.0}
_NO_SAMPLE = {"na", "n/a", "#n/a", "<na>", "null", "none"}  # as R, spreadsheets, pandas and databases write it
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class ColumnReader:
    def __init__(self, table: Table, name: str, *, is_flag: bool = False) -> None:
        self._table, self._name, self._is_flag = table, name, is_flag

    def numbers(self, cells: Any, lines: Sequence[int]) -> NDArray[np.float64]:
        if isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "fiub":
            with np.errstate(invalid="ignore"):  # a signalling NaN
                return cells.astype(float)
        with suppress(ValueError, TypeError, OverflowError):
            if not isinstance(cells, np.ndarray):
                return np.array(self._table.numbers(cells))
        return np.array([self._number(cell, line) for cell, line in zip(cells, lines, strict=True)])

    def counts(self, cells: Any, lines: Sequence[int]) -> NDArray[Any]:
        """Floats, unless those would lose the low bits of a 64-bit counter."""
        numbers = self.numbers(cells, lines)
        if not (np.abs(numbers) >= EXACT).any():
            return numbers
        cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
        return np.array([self._count(cell, line) for cell, line in zip(cells, lines, strict=True)], dtype=object)

    def stamps(self, cells: Any, lines: Sequence[int], unit: str) -> NDArray[np.float64]:
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "mM":
            ticks = cells.astype(f"{cells.dtype.kind}8[us]").astype(np.int64)
            return to_stamps(np.where(np.isnat(cells), np.nan, ticks), 1.0)
        if unit == "iso":
            return np.array([self._iso_stamp(cell, line) for cell, line in zip(cells, lines, strict=True)], dtype=float)
        return to_stamps(self.numbers(cells, lines), MICROSECONDS_IN[unit])

    def _count(self, cell: Any, line: int) -> float:
        with suppress(ValueError):
            if isinstance(cell, int | str) and abs(count := int(cell)) <= 2**64:
                return count
        return self._number(cell, line)

    def _number(self, cell: Any, line: int) -> float:
        if cell is None or isinstance(cell, Number | np.bool_):
            return math.nan if cell is None else float(cell)  # type: ignore[arg-type]
        if not isinstance(cell, str):
            raise self._error(line, f"values of the type {type(cell).__name__}, which are not numbers")
        if self._name != "t" and cell.strip().lower() in _NO_SAMPLE:
            return math.nan
        if self._is_flag and normalise(cell) in _FLAGS:
            return _FLAGS[normalise(cell)]
        if self._name == "t" and ":" in cell:
            raise self._error(line, f'{cell[:40]!r}, which is not a number; for ISO 8601 set log.units.time = "iso"')
        number = self._table.number(cell, line, self._name)
        return math.nan if number is None else number

    def _iso_stamp(self, cell: Any, line: int) -> int | None:
        text = "" if cell is None else str(cell).strip()
        if not text:
            return None
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            shown = repr(text[:40]) if isinstance(cell, str | Number) else "a value"
            raise self._error(line, f"{shown}, which is not an ISO 8601 time") from None
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // _MICROSECOND

    def _error(self, line: int, what: str) -> InputError:
        return InputError(f"{self._table.place(line)}: column {self._name} holds {what}")
