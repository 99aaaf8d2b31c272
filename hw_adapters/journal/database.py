"""The journal's SQLite file.

It uses a rollback log rather than WAL, so that it is one plain file at rest and can be read without being touched.
The `head` table changes in the same transaction as the records, so a cut-off tail shows even after a crash.
"""

import math
import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from hw_adapters.checked_file import DamageError, set_aside
from hw_adapters.journal.chain import Head, Record

VERSION = 1
PATTERN = "journal-?.sqlite"  # matches every board's file
SELECT = f"SELECT {', '.join(Record._fields)} FROM records"
_APPLICATION_ID = int.from_bytes(b"TRCT")
_BUSY_S = 2.0
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
    """CREATE TABLE records (
        number INTEGER PRIMARY KEY, board TEXT NOT NULL, t REAL, utc TEXT NOT NULL, kind TEXT NOT NULL,
        details TEXT NOT NULL, software TEXT NOT NULL, configuration TEXT NOT NULL, hash TEXT NOT NULL)""",
    "CREATE TABLE head (number INTEGER NOT NULL, hash TEXT NOT NULL)",
    f"INSERT INTO head VALUES (0, '{Head().hash}')",
)
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)


def journal_path(folder: Path, board: str) -> Path:
    return folder / f"journal-{board}.sqlite"


def rollback_log(path: Path) -> Path:
    return path.with_name(path.name + "-journal")


def connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=_BUSY_S, isolation_level=None)
    connection.text_factory = lambda data: data.decode(errors="replace")  # the hash tells of the damage
    return connection


def is_blank(connection: sqlite3.Connection) -> bool:
    """What a board leaves if it is killed before its first record."""
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def check_format(connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
        raise DamageError("is not a tercet journal")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) != VERSION:
        raise DamageError(f"has format version {version}, and this release reads version {VERSION}")


def read_head(connection: sqlite3.Connection) -> Head:
    match connection.execute("SELECT number, hash FROM head LIMIT 2").fetchall():
        case [(int(number), str(last_hash))]:
            return Head(number, last_hash)
    raise DamageError("has lost the note of its last record")


def as_record(row: tuple[object, ...]) -> Record:
    """SQLite lets any column hold any type. A wrong one becomes a wrong value, which the hash tells of."""
    number, board, t, *texts = row
    if not isinstance(number, int):
        raise DamageError("holds a record without a number")
    return Record(number, str(board), t if t is None or isinstance(t, float) else math.nan, *map(str, texts))


def append(path: Path, board: str, records: Sequence[Record], *, inspect: bool = False) -> Head:
    """Chains the records on in one transaction, which survives a power cut on return. Gives the head it found.

    `inspect` first looks at every page of the file, and so takes longer as the journal grows.
    """
    try:
        with closing(connect(path, "rwc")) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE")
            if inspect and connection.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
                raise DamageError("is corrupt")
            found = head = _end_of_chain(connection, board)
            for record in records:
                chained = record.after(head)
                connection.execute("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", chained)
                head = chained.head
            connection.execute("UPDATE head SET number = ?, hash = ?", head)
            connection.execute("COMMIT")
            return found
    except UnicodeDecodeError:
        raise DamageError("is corrupt") from None
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE_CODES:
            raise DamageError(f"is corrupt ({error})") from None
        raise OSError(str(error)) from None


def _end_of_chain(connection: sqlite3.Connection, board: str) -> Head:
    """Looks at the last record alone, so the cost does not grow with the journal."""
    if is_blank(connection):
        for statement in _SCHEMA:
            connection.execute(statement)
    check_format(connection)
    head = read_head(connection)
    row = connection.execute(f"{SELECT} ORDER BY number DESC LIMIT 1").fetchone()
    last = as_record(row) if row else None
    if (last.head if last else Head()) != head:
        raise DamageError("does not end with the last record written")
    if last and last.board != board:
        raise DamageError(f"belongs to board {last.board}")
    return head


def retire(path: Path) -> Path:
    """Sets a damaged journal aside, with any rollback log, which would otherwise be played into its successor."""
    kept = set_aside(path)
    with suppress(FileNotFoundError):
        rollback_log(path).rename(rollback_log(kept))
    return kept


def settle(path: Path) -> None:
    """Undoes a write that a killed board left half done, so that opening the file will not change it again."""
    if rollback_log(path).exists():
        with suppress(sqlite3.Error), closing(connect(path, "rw")) as connection:
            connection.execute("BEGIN EXCLUSIVE")
            rollback_log(path).unlink(missing_ok=True)  # by now it is spent, or was never complete
