"""Reads a journal and checks its chain on the way, without changing a byte of its folder."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from hw_adapters.checked_file import DamageError
from hw_adapters.journal import database
from hw_adapters.journal.chain import Head, Record
from models.errors import InputError
from models.results import CHANNELS

_PAGE = 1000  # records per query: a running board can write between two of them


def journal_paths(source: Path) -> list[Path]:
    """The journals in a folder, or the one journal named."""
    if source.is_file():
        return [source]
    if not source.is_dir():
        raise InputError(f"{source}: no such folder or file")
    if paths := [path for board in CHANNELS if (path := database.journal_path(source, board)).is_file()]:
        return paths
    raise InputError(f"{source}: holds no journal-a.sqlite, journal-b.sqlite or journal-c.sqlite")


def read_records(path: Path) -> Iterator[Record]:
    """Every record in order. Raises DamageError at the first break in the chain."""
    head = Head()
    for record, expected in _records_and_end(path):
        if record is None:
            _check_end(head, expected)
        elif record.number != head.number + 1:
            raise DamageError(_gap(head.number + 1, record.number))
        elif record != record.after(head):
            raise DamageError(f"record {record.number} was changed, or moved from another place")
        else:
            head = record.head
            yield record


def salvage_records(path: Path) -> Iterator[Record]:
    """Every record that can be read, chained or not."""
    return (record for record, _ in _records_and_end(path) if record)


def _gap(expected: int, found: int) -> str:
    if found < expected:
        return f"record {found} was added"
    return (
        f"record {expected} is missing" if found == expected + 1 else f"records {expected} to {found - 1} are missing"
    )


def _check_end(head: Head, expected: Head) -> None:
    if head.number < expected.number:
        raise DamageError(f"its tail was cut off: {_gap(head.number + 1, expected.number + 1)}")
    if head != expected:
        raise DamageError("does not end with the last record written")


def _records_and_end(path: Path) -> Iterator[tuple[Record | None, Head]]:
    """Each record and then None, beside the head that the file claims at that moment."""
    try:
        with ExitStack() as stack:
            connection = _open(path, stack)
            if database.is_blank(connection):
                return
            last = -(2**63)
            while True:
                connection.execute("BEGIN")
                head = database.read_head(connection)
                query = f"{database.SELECT} WHERE number > ? ORDER BY number LIMIT {_PAGE}"
                rows = connection.execute(query, (last,)).fetchall()
                connection.execute("COMMIT")
                yield from ((database.as_record(row), head) for row in rows)
                if len(rows) < _PAGE or rows[-1][0] <= last:
                    yield None, head
                    return
                last = rows[-1][0]
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
        raise DamageError(f"cannot be read ({error})") from None


def _open(path: Path, stack: ExitStack) -> sqlite3.Connection:
    """Where SQLite would have to write in order to read, as after a kill in mid-write, it is given a copy."""
    with path.open("rb") as file:
        uses_wal = file.read(19)[18:] == b"\x02"  # as some database browsers leave it
    if not uses_wal:
        connection = stack.enter_context(closing(database.connect(path, "ro")))
        try:
            database.is_blank(connection)
            return connection
        except sqlite3.OperationalError:
            if not database.rollback_log(path).exists():
                raise
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
    for suffix in ("-journal", "-wal", ""):
        if (source := path.with_name(path.name + suffix)).exists():
            shutil.copyfile(source, copy.with_name(source.name))
    return stack.enter_context(closing(database.connect(copy, "rw")))
