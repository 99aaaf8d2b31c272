"""How campaigns and searches keep their runs: a header, and a line for each run, on disk as soon as it ends."""

import json
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from attrs import asdict

from hw_adapters.checked_file import write_atomically
from hw_adapters.files.structure import structure
from models.errors import InputError
from testbed.records.verification import verify
from testbed.run_folder import manifest

H = TypeVar("H")
R = TypeVar("R")

RUNS = "runs.jsonl"

_OF_OTHERS = (RUNS, "runs.csv", "summary.json", "voted.csv", "index.html")


def read_ledger(
    folder: Path, name: str, header: type[H], record: type[R], versions: Collection[int]
) -> tuple[H, list[R]]:
    """`name` is the header's file."""
    if not (folder / name).is_file():
        raise InputError(f"{folder}: holds no {name}, so it is no {Path(name).stem}'s folder")
    if damage := verify(folder).damage:
        raise InputError(f"{folder / damage[0]}")
    stated = _parsed((folder / name).read_bytes(), str(folder / name))
    if isinstance(stated, dict) and (version := stated.get("version", max(versions))) not in versions:
        raise InputError(f"{folder / name}: has format version {version}, and this release reads up to {max(versions)}")
    text = (folder / RUNS).read_bytes() if (folder / RUNS).exists() else b""
    lines = text.split(b"\n")[:-1]  # what follows the last line end was cut short by a kill
    places = (f"{folder / RUNS}, line {at}" for at in range(1, len(lines) + 1))
    records = [structure(_parsed(line, place), record, place) for line, place in zip(lines, places, strict=True)]
    return structure(stated, header, str(folder / name)), records


class Ledger(Generic[R]):
    """Nothing is written until the first run has ended, so a command that cannot start changes no file."""

    def __init__(self, folder: Path, name: str, header: Any, derived: Collection[str]) -> None:
        """`derived` are the files that `finish` writes."""
        self._folder, self._name, self._header, self._derived = folder, name, header, derived
        self._noun, self._begun = Path(name).stem, False
        self.records: dict[int, R] = {}
        self.is_resumed = (folder / name).exists()
        if not self.is_resumed and (taken := [each for each in _OF_OTHERS if (folder / each).exists()]):
            raise InputError(f"{folder}: holds a {taken[0]} that is no {self._noun}'s; give another folder")

    def refuse_another(self, earlier: object, its_options: str, options: str) -> None:
        holds = f"{self._folder}: holds a {self._noun}"
        if its_options != options:
            raise InputError(f"{holds} with {its_options}; give those to resume, or another folder")
        if earlier != self._header:
            raise InputError(f"{holds} that other code or other files made; give another folder")

    def begin(self) -> None:
        if self._begun:
            return
        self._begun = True
        manifest.begin(self._folder)
        write_atomically(self._folder / self._name, as_document(asdict(self._header)))
        self._write_runs()
        for stale in self._derived:
            (self._folder / stale).unlink(missing_ok=True)

    def add(self, number: int, record: R) -> None:
        self.begin()
        with (self._folder / RUNS).open("ab") as file:
            file.write(_line(record))
            file.flush()
            os.fsync(file.fileno())
        self.records[number] = record

    def finish(self, derived: Mapping[str, bytes], others: Iterable[Path] = ()) -> None:
        """The runs are put in order, in whatever order they came."""
        self.begin()
        self._write_runs()
        for name, data in derived.items():
            write_atomically(self._folder / name, data)
        manifest.seal(self._folder, [*(self._folder / name for name in (self._name, RUNS, *derived)), *others])

    def _write_runs(self) -> None:
        write_atomically(self._folder / RUNS, b"".join(_line(self.records[number]) for number in sorted(self.records)))


def as_document(value: object) -> bytes:
    return json.dumps(value, indent=1).encode() + b"\n"


def _line(record: Any) -> bytes:
    return json.dumps(asdict(record), allow_nan=False).encode() + b"\n"


def _parsed(data: bytes, place: str) -> object:
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(f"{place}: is damaged: it is not JSON") from None
