"""Checks a run folder, an evidence pack or a board's own folder for damage. It only reads."""

from pathlib import Path

from attrs import Factory, define

from hw_adapters import store_format
from hw_adapters.checked_file import DamageError, digest
from hw_adapters.journal import database
from hw_adapters.journal.chain import CLOSED, LOST, OPENED
from hw_adapters.journal.database import journal_path
from models.errors import InputError
from models.results import CHANNELS
from testbed.records.journal_reader import read_records
from testbed.run_folder.manifest import MANIFEST, contents, file_hash, read_manifest

_ALWAYS_SEALED = ("voted.csv", "summary.json", "report.html", "index.html")
_JOURNAL, _STORE = database.PATTERN, store_format.PATTERN


@define
class Verdict:
    damage: list[str] = Factory(list)  # each begins with the file's name
    notes: list[str] = Factory(list)  # what was found sound, and what could not be checked
    seal: str | None = None  # the digest that stands for all the sealed files
    interrupted: bool = False

    @property
    def intact(self) -> bool:
        return not self.damage


def verify(folder: Path, seal: str | None = None) -> Verdict:
    """`seal` is the digest noted when the folder was sealed. Raises InputError if there is nothing to check."""
    if not folder.is_dir():
        raise InputError(
            f"{folder}: {'is a file; give the folder that holds it' if folder.exists() else 'no such folder'}"
        )
    verdict = Verdict()
    if (folder / MANIFEST).exists():
        _check_manifest(folder, verdict)
    elif any((folder / name).exists() for name in _ALWAYS_SEALED):
        verdict.damage.append(f"{MANIFEST}: is missing, so nothing vouches for the other files")
    elif not any(folder.glob(f"{_JOURNAL}*")) and not any(folder.glob(_STORE)):
        raise InputError(f"{folder}: holds no {MANIFEST}, journal or store, so it is no run folder or evidence pack")
    for path in contents(folder) if verdict.seal else sorted(filter(Path.is_file, folder.iterdir())):
        _check_file(path, path.relative_to(folder).as_posix(), verdict)
    if verdict.interrupted and _has_rows(folder / "voted.csv"):
        _require_journals(folder, verdict)
    if seal is not None and seal != verdict.seal:
        verdict.damage.append(f"{MANIFEST}: does not carry the given seal")
    return verdict


def _check_manifest(folder: Path, verdict: Verdict) -> None:
    try:
        hashes = read_manifest(folder)
    except (DamageError, OSError) as error:
        verdict.damage.append(f"{MANIFEST}: {_cause(error)}")
        return
    if hashes is None:
        verdict.interrupted = True
        return
    verdict.seal = digest(hashes)
    changes = [f"{name}: {change}" for name in hashes if (change := _change(folder / name, hashes[name]))]
    verdict.damage += changes
    verdict.notes.append(f"{MANIFEST}: {len(hashes) - len(changes)} of {len(hashes)} sealed files are unchanged")
    for path in contents(folder):
        if (name := path.relative_to(folder).as_posix()) in hashes:
            continue
        if any(map(path.match, (_JOURNAL, f"{_JOURNAL}-journal", _STORE))):
            verdict.damage.append(f"{name}: was added after the folder was sealed")
        else:
            verdict.notes.append(f"{name}: is not under the seal, so it was not checked")


def _change(path: Path, sealed_hash: str) -> str | None:
    try:
        if not path.is_file():
            return "is missing"
        return None if file_hash(path) == sealed_hash else "was changed after the folder was sealed"
    except OSError as error:
        return _cause(error)


def _check_file(path: Path, name: str, verdict: Verdict) -> None:
    try:
        if path.match(_JOURNAL):
            verdict.notes.append(f"{name}: {_check_journal(path)}")
        elif path.match(_STORE):
            store_format.decode(path.stem[-1], store_format.read_store(path))
            verdict.notes.append(f"{name}: matches its checksum")
        elif path.match(f"{_JOURNAL}.damaged-*"):
            raise DamageError("was found damaged by its board, which set it aside and began a new journal")
        elif path.match(f"{_STORE}.damaged-*"):
            verdict.notes.append(f"{name}: was found damaged by its board, which did not use it")
    except (DamageError, OSError) as error:
        verdict.damage.append(f"{name}: {_cause(error)}")


def _check_journal(path: Path) -> str:
    last, starts, closes, lost = None, 0, 0, 0
    for last in read_records(path):
        if last.board != path.stem[-1]:
            raise DamageError(f"belongs to board {last.board}")
        if last.number == 1 and last.kind != OPENED:
            raise DamageError("has lost its beginning: it was removed while its board ran")
        starts += last.kind == OPENED
        closes += last.kind == CLOSED
        lost += last.kind == LOST
    if last is None:
        return "is empty: its board stopped before the first record"
    remarks = [f"{last.number} records chained, ending in {last.hash[:16]}"]
    remarks.append("closed" if last.kind == CLOSED else "not closed: its board was cut off, or is still running")
    if unclosed := starts - closes - (last.kind != CLOSED):
        remarks.append(f"restarts after a crash or power cut: {unclosed}")
    if lost:
        remarks.append(f"gaps where its board could not write (see `{LOST}`): {lost}")
    return "; ".join(remarks)


def _has_rows(table: Path) -> bool:
    try:
        with table.open("rb") as file:
            return bool(file.readline() and file.readline())
    except OSError:
        return False


def _require_journals(folder: Path, verdict: Verdict) -> None:
    """A board begins its journal before its first cycle."""
    for board in CHANNELS:
        path = journal_path(folder, board)
        if not path.is_file() or not path.stat().st_size:
            verdict.damage.append(f"{path.name}: is missing or empty, though the run had begun")


def _cause(error: Exception) -> str:
    return f"cannot be read ({error.strerror})" if isinstance(error, OSError) else str(error)
