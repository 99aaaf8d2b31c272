"""Takes a folder for a new run. An earlier run in it is given up only once the new one is complete."""

import fcntl
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from models.errors import InputError
from testbed.run_folder.manifest import MANIFEST, file_hash, sealed_files
from testbed.run_folder.summary import RunInfo

VOTED, SUMMARY, REPORT = "voted.csv", "summary.json", "report.html"

_OURS = (VOTED, SUMMARY, REPORT, "journal-[abc].sqlite*", "store-[abc].json*")
_BACKUP = ".earlier-run"


@contextmanager
def reserved(folder: Path, about: RunInfo) -> Iterator[None]:
    """Inside, the folder holds none of a run's files. After an exception it is as it was."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, but the output needs a folder")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        backup = _back_up(folder, _earlier_run(folder, about))
        try:
            yield
        except BaseException:
            _restore(folder, backup, about.attachments)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()
            raise
        finally:
            _remove_process_ids(folder)
        if backup.exists():
            shutil.rmtree(backup)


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


def _earlier_run(folder: Path, about: RunInfo) -> list[Path]:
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


def _back_up(folder: Path, files: Sequence[Path]) -> Path:
    backup = folder / _BACKUP
    if backup.exists():  # left by a run that was killed
        shutil.rmtree(backup)
    if files:
        backup.mkdir()
    for path in files:
        path.rename(backup / path.name)
    _remove_process_ids(folder)
    return backup


def _restore(folder: Path, backup: Path, attachments: Sequence[str]) -> None:
    for path in run_files(folder, [MANIFEST, *attachments]):
        path.unlink()
    if backup.exists():
        for path in list(backup.iterdir()):
            path.rename(folder / path.name)
        backup.rmdir()


def _remove_process_ids(folder: Path) -> None:
    """A stale one would have its reader signal a stranger."""
    for path in folder.glob("board-[abc].pid"):
        path.unlink(missing_ok=True)
