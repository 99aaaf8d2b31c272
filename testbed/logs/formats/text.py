"""CSV, with or without a header."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, repeat
from pathlib import Path

import numpy as np

from advisory.files import csv_table
from testbed.logs.formats.table import Block, Request, Table, batches
from testbed.logs.rows import BLOCK_ROWS, EXACT
from testbed.logs.traces import Array

_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")
_TIME_UNIT = re.compile(r"[(\[]?([mnuµ]?s|sec|secs|seconds|utc|-)[)\]]?")
_NO_HEADER = (
    f"; none of its first {csv_table.MAX_TITLE_LINES:,} lines names a known column. "
    "If it has no header, give the columns by number, as in log.columns = { t = 1, wheel = 2 }"
)


def tables(path: Path, request: Request) -> list[Table]:
    return [TextTable(str(path), request)]


class TextTable(Table):
    row_word = "line"

    def __init__(self, name: str, request: Request, lines: csv_table.Lines | None = None, label: str = "") -> None:
        known = [*request.names, *(each.partition(".")[2] for each in request.names if label and "." in each)]
        self._csv = csv_table.Table(name, known, lines, numbered=request.numbered)
        super().__init__(name, self._csv.headings, label)
        self._has_gaps = False
        self.header = self.place(max(self._csv.header_line, 1))
        if not (self._csv.is_recognised or request.numbered or label):
            self.hint = _NO_HEADER

    @property
    def notes(self) -> list[str]:
        return self._csv.code_page_warnings + self._notes + self._csv.notes

    def find(self, name: str) -> list[int]:
        wanted, prefix = csv_table.normalise(name), csv_table.normalise(self.label) + "."
        return [place for place, own in enumerate(self._csv.names) if wanted in (own, self.label and prefix + own)]

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        for index, (first, lines, rows) in enumerate(self._csv.stretches(BLOCK_ROWS)):
            if (numbers := self._tidy_numbers(lines, places)) is not None:
                yield Block(range(first, first + len(lines)), list(numbers.T))
                continue
            for batch in batches(rows if index else dropwhile(lambda row: self._is_row_of_units(*row, places), rows)):
                numbered, cells = zip(*batch, strict=True)
                columns = list(zip(*cells, strict=False))  # some rows may end in spare, empty cells
                yield Block(numbered, [columns[place] for place in places])

    def numbers(self, cells: Sequence[str]) -> list[float]:
        nan = math.nan
        if self._csv.decimal_mark == ".":
            return [float(cell) if cell else nan for cell in cells]
        if self._csv.decimal_mark == ",":
            return [float(cell.replace(".", "?").replace(",", ".")) if cell else nan for cell in cells]
        return [float(int(cell)) if cell else nan for cell in cells]

    def number(self, cell: str, line: int, column: str) -> float | None:
        return self._csv.number(cell, line, column)

    def _tidy_numbers(self, lines: list[str], places: Sequence[int]) -> Array | None:
        """(lines, places), or None unless every line is a whole row and every cell wanted is a number or empty."""
        delimiter, mark, text = self._csv.delimiter, self._csv.decimal_mark, "".join(lines)
        widths = set(map(str.count, lines, repeat(delimiter)))
        if widths != {max(len(self.headings) - 1, 1)} or delimiter in (" ", mark) or "#" in text:
            return None
        if mark != ".":
            text = text.replace(".", "?").replace(",", ".") if mark else text.replace(".", "?")
        numbers = None if self._has_gaps else _parsed(lines if mark == "." else text.split("\n"), delimiter, places)
        if numbers is None:
            self._has_gaps, gap, filled = True, 2 * delimiter, f"{delimiter}nan{delimiter}"
            text = text.replace(gap, filled).replace(gap, filled).replace(f"{delimiter}\n", f"{delimiter}nan\n")
            if (numbers := _parsed(text.split("\n"), delimiter, places)) is None:
                return None
        return None if (np.abs(numbers[:, 1:]) >= EXACT).any() else numbers  # a 64-bit counter needs all its digits

    def _is_row_of_units(self, line: int, cells: list[str], places: Sequence[int]) -> bool:
        if not _TIME_UNIT.fullmatch(cells[places[0]].strip().lower()):
            return False
        if any(_NUMBER.fullmatch(cells[place]) for place in places):
            return False
        self.note(f"{self.place(line)}: this row of units is not read; any but SI must be set in log.units")
        return True


def _parsed(lines: list[str], delimiter: str, places: Sequence[int]) -> Array | None:
    try:
        return np.loadtxt(lines, delimiter=delimiter, comments=None, usecols=places, ndmin=2)
    except ValueError:
        return None
