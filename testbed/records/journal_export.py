"""Several boards' records as one timeline, and as lines of text, CSV or JSON."""

import csv
import heapq
import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hw_adapters.journal.chain import Record
from testbed.records.journal_reader import read_records

_COLUMNS = (*Record._fields, "verified")
_MAX_SUMMARY = 200  # characters


class Entry(NamedTuple):
    record: Record
    verified: bool  # the chain is whole from its start to this record


def timeline(paths: Sequence[Path], on_damage: Callable[[str], None]) -> Iterator[Entry]:
    """All that can be read, by time. Each board's records keep their order, whatever its clock did."""
    merged = heapq.merge(*(_timed(path, on_damage) for path in paths), key=lambda timed: timed[0])
    return (entry for _, entry in merged)


def _timed(path: Path, on_damage: Callable[[str], None]) -> Iterator[tuple[float, Entry]]:
    t, causes = -math.inf, list[str]()
    for record in read_records(path, causes.append):
        t = t if record.t is None else record.t
        yield t, Entry(record, verified=not causes)
    for cause in causes:
        on_damage(f"{path}: {cause}")


def as_table(entries: Iterable[Entry]) -> Iterator[str]:
    row = "{:>12}  {:<5} {:>7}{} {:<22} {}".format
    yield row("t", "board", "number", " ", "kind", "details")
    for record, verified in entries:
        t = "-" if record.t is None else f"{record.t:.2f}"
        line = row(t, record.board, record.number, " " if verified else "?", record.kind, _summary(record))
        yield line.replace("\n", " ").rstrip()


def as_csv(entries: Iterable[Entry]) -> Iterator[str]:
    yield csv_line(_COLUMNS)
    for record, verified in entries:
        yield csv_line((*record, int(verified)))


def as_json(entries: Iterable[Entry]) -> Iterator[str]:
    """One array, with a record on each line."""
    yield "["
    for index, (record, verified) in enumerate(entries):
        t = record.t if record.t is not None and math.isfinite(record.t) else None
        fields = record._asdict() | {"t": t, "details": _details(record), "verified": verified}
        yield ("," if index else " ") + json.dumps(fields)
    yield "]"


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_inert, cells))
    return line.getvalue().removesuffix("\r\n")


def _details(record: Record) -> dict[str, object]:
    try:
        return record.values
    except (ValueError, TypeError, RecursionError):
        return {"unreadable": record.details}


def _summary(record: Record) -> str:
    text = " ".join(f"{key}={_brief(value)}" for key, value in _details(record).items())
    return text if len(text) <= _MAX_SUMMARY else text[: _MAX_SUMMARY - 3] + "..."


def _brief(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list):
        return f"[{' '.join(map(_brief, value))}]"
    if isinstance(value, dict):
        return "{" + " ".join(f"{key}={_brief(item)}" for key, item in value.items()) + "}"
    return value if isinstance(value, str) else json.dumps(value)


def _inert(cell: object) -> object:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe marks it as text."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
    return f"'{cell}" if is_formula else cell
