"""Takes a folder for a new run. An earlier run in it is given up only once the new one is complete."""

import fcntl
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from hw_adapters.manifest import MANIFEST, file_hash, sealed_files
from models.errors import InputError
from tercet.run_folder.about import About

VOTED, SUMMARY, REPORT = "voted.csv", "summary.json", "report.html"

_OURS = (VOTED, SUMMARY, REPORT, "journal-[abc].sqlite*", "store-[abc].json*")
_SHELF = ".earlier-run"


@contextmanager
def claimed(folder: Path, about: About) -> Iterator[None]:
    """Inside, the folder holds none of a run's files. After an exception it is as it was."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, but the output needs a folder")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        shelf = _shelve(folder, _earlier_run(folder, about))
        try:
            yield
        except BaseException:
            _restore(folder, shelf, about.attachments)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()
            raise
        finally:
            _remove_process_ids(folder)
        if shelf.exists():
            shutil.rmtree(shelf)


def run_files(folder: Path, attachments: Sequence[str]) -> list[Path]:
    """All of a run's files but its manifest."""
    ours = {path for pattern in _OURS for path in folder.glob(pattern)}
    return sorted(ours | {folder / name for name in attachments if (folder / name).exists()})


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing to this folder") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(descriptor)


def _earlier_run(folder: Path, about: About) -> list[Path]:
    files = run_files(folder, [MANIFEST, *about.attachments])
    inputs = {path.resolve() for path in about.inputs}
    for path in files:
        if path.resolve() in inputs:
            raise InputError(f"{path}: is an input, and the run would overwrite it; choose another folder")
    if files and not (folder / VOTED).is_file() and VOTED not in sealed_files(folder):
        raise InputError(f"{folder}: holds {files[0].name}, but no earlier run; choose another folder")
    attached = [path for path in _attached(folder) if path not in files]
    in_use = any(path.resolve() in inputs for path in attached)  # an exported log keeps its truth and configuration
    return files if in_use else files + attached


def _attached(folder: Path) -> Iterator[Path]:
    """What else the earlier run wrote, unless the user has changed it since."""
    for name, digest in sealed_files(folder).items():
        path = folder / name
        if not any(map(path.match, _OURS)) and path.parent == folder and path.is_file() and file_hash(path) == digest:
            yield path


def _shelve(folder: Path, files: Sequence[Path]) -> Path:
    shelf = folder / _SHELF
    if shelf.exists():  # left by a run that was killed
        shutil.rmtree(shelf)
    if files:
        shelf.mkdir()
    for path in files:
        path.rename(shelf / path.name)
    _remove_process_ids(folder)
    return shelf


def _restore(folder: Path, shelf: Path, attachments: Sequence[str]) -> None:
    for path in run_files(folder, [MANIFEST, *attachments]):
        path.unlink()
    if shelf.exists():
        for path in list(shelf.iterdir()):
            path.rename(folder / path.name)
        shelf.rmdir()


def _remove_process_ids(folder: Path) -> None:
    """A stale one would have its reader signal a stranger."""
    for path in folder.glob("board-[abc].pid"):
        path.unlink(missing_ok=True)
