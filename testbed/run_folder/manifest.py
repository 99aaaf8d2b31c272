"""The list of hashes that seals a run folder or an evidence pack."""

import hashlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from hw_adapters.checked_file import DamageError, digest, pack, unpack, write_atomically
from hw_adapters.journal.database import PATTERN, settle

MANIFEST = "manifest.json"
_FORMAT, _VERSION = "tercet manifest", 1


def begin(folder: Path) -> None:
    """Marks the folder as unfinished, so that an interrupted run is not taken for one whose seal was removed."""
    write_atomically(folder / MANIFEST, pack(_FORMAT, _VERSION, {"files": None}))


def seal(folder: Path, files: Iterable[Path] | None = None) -> str:
    """Covers the given files, or all under the folder. Returns the digest that stands for them all."""
    paths = sorted(contents(folder) if files is None else files)
    for path in paths:
        if path.match(PATTERN):
            settle(path)
    hashes = {path.relative_to(folder).as_posix(): file_hash(path) for path in paths if path.is_file()}
    write_atomically(folder / MANIFEST, pack(_FORMAT, _VERSION, {"files": hashes}))
    return digest(hashes)


def read_manifest(folder: Path) -> dict[str, str] | None:
    """Each sealed file's hash by its name, or None if the folder was begun and never sealed."""
    match unpack(_FORMAT, _VERSION, (folder / MANIFEST).read_bytes()):
        case {"files": None}:
            return None
        case {"files": dict(hashes)} if hashes and all(map(_stays_inside, hashes)):
            return hashes
    raise DamageError("is not a list of files inside its folder")


def sealed_files(folder: Path) -> dict[str, str]:
    """The same, for replacing a folder's files: empty if there is no sound seal."""
    try:
        return read_manifest(folder) or {}
    except (DamageError, OSError):
        return {}


def contents(folder: Path) -> list[Path]:
    """The files that a seal can cover. A board's process id is no part of the record."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pid")
    return sorted(path for path in files if path not in (folder / MANIFEST, folder / f"{MANIFEST}.new"))


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stays_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts and "\0" not in name
