"""An Excel workbook. Each sheet is read as the CSV file that it would be saved as, so it may be as untidy."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path

import openpyxl

from testbed.logs.formats.table import Request, Table, reading
from testbed.logs.formats.text import TextTable


def tables(path: Path, request: Request) -> list[Table]:
    with _opened(path) as book:
        titles = [sheet.title for sheet in book.worksheets]
    return [_Sheet(path, title, request) for title in titles if not _is_blank(path, title)]


class _Sheet(TextTable):
    row_word = "row"

    def __init__(self, path: Path, title: str, request: Request) -> None:
        super().__init__(f"{path}, sheet {title}", request, partial(_lines, path, title), title)


@contextmanager
def _opened(path: Path) -> Iterator[openpyxl.Workbook]:
    with reading(path, "an Excel workbook"), path.open("rb") as stream:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        with closing(book):
            yield book


def _is_blank(path: Path, title: str) -> bool:
    with closing(_lines(path, title)) as lines:
        return not any(line.strip() for line in lines)


def _lines(path: Path, title: str) -> Generator[str, None, None]:
    with _opened(path) as book:
        sheet, width = book[title], 0
        sheet.reset_dimensions()  # some programs state them wrongly
        for row in sheet.iter_rows(values_only=True):
            width = max(width, len(row))  # a row ends at its last filled cell
            yield "\t".join([*map(_text, row), *[""] * (width - len(row))]) + "\n"


def _text(value: object) -> str:
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        return '"' + " ".join(value.split()).replace('"', '""') + '"' if value.strip() else ""
    return "" if value is None else repr(value)
