"""`tercet journal`"""

import math
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError
from models.results import CHANNELS
from tercet.console import CHECK_FAILED, say, warn

if TYPE_CHECKING:
    from testbed.records.journal_export import Entry


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def command(
    source: Annotated[Path, typer.Argument(help="A run folder, a board's folder or one journal.", show_default=False)],
    board: Annotated[list[str] | None, typer.Option(metavar="a|b|c", help="Only this board. May be repeated.")] = None,
    kind: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this kind. May be repeated.")] = None,
    since: Annotated[float | None, typer.Option(metavar="T", help="Only from this time, in seconds.")] = None,
    until: Annotated[float | None, typer.Option(metavar="T", help="Only up to this time, in seconds.")] = None,
    form: Annotated[Format, typer.Option("--format", help="csv and json hold every field in full.")] = Format.TABLE,
) -> None:
    """List, filter and export the boards' journals.

    A damaged journal is listed as far as it can be read, and the exit status is 1.
    """
    from testbed.records import journal_export as export
    from testbed.records.journal_reader import journal_paths

    if unknown := [name for name in board or () if name not in CHANNELS]:
        raise InputError(f"--board {unknown[0]}: no such board; they are a, b and c")
    first, last = -math.inf if since is None else since, math.inf if until is None else until
    if not first <= last:
        raise InputError(f"--since {first:g} --until {last:g}: no time lies between them")
    paths, damage, kinds = journal_paths(source), list[str](), set[str]()

    def wanted() -> Iterator["Entry"]:
        for entry in export.timeline(paths, damage.append):
            record = entry.record
            kinds.add(record.kind)
            in_time = since is None and until is None if record.t is None else not (record.t < first or record.t > last)
            if in_time and (not board or record.board in board) and (not kind or record.kind in kind):
                yield entry

    write = {Format.TABLE: export.as_table, Format.CSV: export.as_csv, Format.JSON: export.as_json}[form]
    for line in write(wanted()):
        say(line)
    if absent := sorted(set(kind or ()) - kinds):
        warn(f"no record is of kind {' or '.join(absent)}; there are: {', '.join(sorted(kinds)) or 'none'}")
    for cause in damage:
        warn(cause)
    raise typer.Exit(CHECK_FAILED if damage else 0)
