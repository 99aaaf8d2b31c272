"""Reads a journal and checks its chain on the way, without changing a byte of its folder."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from hw_adapters.checked_file import DamageError
from hw_adapters.journal import database
from hw_adapters.journal.chain import Head, Record
from models.errors import InputError
from models.results import CHANNELS

_PAGE = 1000  # records per query: a running board can write between two of them
_GREATEST_NUMBER = 2**63 - 1
_SQLITE = b"SQLite format 3\0"


def journals_in(folder: Path) -> list[Path]:
    return [path for board in CHANNELS if (path := database.journal_path(folder, board)).is_file()]


def journal_paths(source: Path) -> list[Path]:
    """The journals in a folder, or the one journal named. Refuses a source that has none."""
    if source.is_file():
        with source.open("rb") as file:
            if ".sqlite" not in source.name and file.read(len(_SQLITE)) != _SQLITE:
                raise InputError(f"{source}: is no journal; give a journal-a.sqlite or the folder that holds it")
        return [source]
    if not source.is_dir():
        raise InputError(f"{source}: no such folder or file")
    if paths := journals_in(source):
        return paths
    raise InputError(f"{source}: holds no journal-a.sqlite, journal-b.sqlite or journal-c.sqlite")


def read_records(path: Path, on_damage: Callable[[str], None] | None = None) -> Iterator[Record]:
    """Every record in order. The first break in the chain raises DamageError.

    With `on_damage`, that is called instead, once, and whatever else can be read follows unchecked.
    """
    head, intact = Head(), True
    for item in _contents(path):
        if intact and (damage := _damage(head, item)):
            if on_damage is None:
                raise DamageError(damage)
            intact = False
            on_damage(damage)
        if isinstance(item, Record):
            head = item.head
            yield item


def _damage(head: Head, item: Record | Head | DamageError) -> str | None:
    """Why `item` cannot follow a chain that ends in `head`."""
    if isinstance(item, DamageError):
        return str(item)
    if isinstance(item, Head):
        if head.number < item.number:
            return f"its tail was cut off: {_gap(head.number + 1, item.number + 1)}"
        return None if item == head else "does not end with the last record written"
    if item.number != head.number + 1:
        return _gap(head.number + 1, item.number)
    return None if item == item.after(head) else f"record {item.number} was changed, or moved from another place"


def _gap(expected: int, found: int) -> str:
    if found < expected:
        return f"record {found} was added"
    return (
        f"record {expected} is missing" if found == expected + 1 else f"records {expected} to {found - 1} are missing"
    )


def _contents(path: Path) -> Iterator[Record | Head | DamageError]:
    """Each record, and at last either the head that the file claims or the reason why reading stopped."""
    page: list[Record] = []
    try:
        with ExitStack() as stack:
            connection = _open(path, stack)
            head = Head() if database.is_blank(connection) else None
            if head is None:
                database.check_format(connection)
            first = -_GREATEST_NUMBER - 1
            while head is None:
                connection.execute("BEGIN")
                query = f"{database.SELECT} WHERE number >= ? ORDER BY number LIMIT {_PAGE}"
                page.extend(map(database.as_record, connection.execute(query, (first,))))
                if len(page) < _PAGE or not first <= page[-1].number < _GREATEST_NUMBER:
                    head = database.read_head(connection)
                else:
                    first = page[-1].number + 1
                connection.execute("COMMIT")
                yield from page
                page.clear()
            yield head
    except (sqlite3.Error, OSError, UnicodeDecodeError, DamageError) as error:
        yield from page
        yield error if isinstance(error, DamageError) else DamageError(f"cannot be read ({error})")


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
