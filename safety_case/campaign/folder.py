"""A campaign's folder. Each run is on disk as soon as it ends, so a kill loses only the runs under way."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from attrs import asdict

from hw_adapters.checked_file import write_atomically
from hw_adapters.files.structure import structure
from models.errors import InputError
from safety_case.campaign.campaign import FORMAT_VERSION, READABLE_VERSIONS, Campaign, Header
from safety_case.campaign.results import Run
from safety_case.campaign.tables import as_csv, summary
from testbed.records.verification import verify
from testbed.run_folder import manifest
from testbed.run_folder.folder_lock import locked

T = TypeVar("T")

HEADER, RUNS, TABLE, SUMMARY = "campaign.json", "runs.jsonl", "runs.csv", "summary.json"


def load_campaign(folder: Path | str) -> Campaign:
    """The runs that a campaign's folder holds, be it finished or not."""
    folder = Path(folder)
    if not (folder / HEADER).is_file():
        raise InputError(f"{folder}: holds no {HEADER}, so it is no campaign's folder")
    if damage := verify(folder).damage:
        raise InputError(f"{folder / damage[0]}")
    header = _parsed((folder / HEADER).read_bytes(), Header, str(folder / HEADER))
    text = (folder / RUNS).read_bytes() if (folder / RUNS).exists() else b""
    lines = text.split(b"\n")[:-1]  # what follows the last line end was cut short by a kill
    runs = [_parsed(line, Run, f"{folder / RUNS}, line {at}") for at, line in enumerate(lines, 1)]
    return _campaign(header, {run.number: run for run in runs})


@contextmanager
def open_campaign(folder: Path, header: Header) -> Iterator["CampaignFolder"]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and a campaign needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        yield CampaignFolder(folder, header)


class CampaignFolder:
    """Nothing is written until the first run has ended, so a campaign that cannot start changes no file."""

    def __init__(self, folder: Path, header: Header) -> None:
        self._folder, self._header = folder, header
        self._begun = False
        self.runs = {run.number: run for run in _earlier_runs(folder, header)}

    def add(self, run: Run) -> None:
        self._begin()
        with (self._folder / RUNS).open("ab") as file:
            file.write(_line(run))
            file.flush()
            os.fsync(file.fileno())
        self.runs[run.number] = run

    def finish(self) -> Campaign:
        """The files are the same, byte for byte, in whatever order the runs came."""
        self._begin()
        campaign = _campaign(self._header, self.runs)
        self._write_runs()
        write_atomically(self._folder / TABLE, as_csv(campaign).encode())
        write_atomically(self._folder / SUMMARY, _document(summary(campaign)))
        manifest.seal(self._folder, [self._folder / name for name in (HEADER, RUNS, TABLE, SUMMARY)])
        return campaign

    def _begin(self) -> None:
        if self._begun:
            return
        self._begun = True
        manifest.begin(self._folder)
        write_atomically(self._folder / HEADER, _document(asdict(self._header)))
        self._write_runs()
        for stale in (TABLE, SUMMARY):
            (self._folder / stale).unlink(missing_ok=True)

    def _write_runs(self) -> None:
        write_atomically(self._folder / RUNS, b"".join(_line(self.runs[number]) for number in sorted(self.runs)))


def _earlier_runs(folder: Path, header: Header) -> tuple[Run, ...]:
    if not (folder / HEADER).exists():
        if taken := [name for name in (RUNS, TABLE, SUMMARY, "voted.csv", "index.html") if (folder / name).exists()]:
            raise InputError(f"{folder}: holds a {taken[0]} that is no campaign's; give another folder")
        return ()
    earlier = load_campaign(folder)
    if earlier.header.plan.options != header.plan.options:
        options = earlier.header.plan.options
        raise InputError(f"{folder}: holds a campaign with {options}; give those to resume, or another folder")
    if earlier.header != header:
        raise InputError(f"{folder}: holds a campaign that other code or other files made; give another folder")
    return earlier.runs


def _campaign(header: Header, runs: dict[int, Run]) -> Campaign:
    return Campaign(header, tuple(runs[number] for number in sorted(runs)))


def _line(run: Run) -> bytes:
    return json.dumps(asdict(run), allow_nan=False).encode() + b"\n"


def _document(value: object) -> bytes:
    return json.dumps(value, indent=1).encode() + b"\n"


def _parsed(data: bytes, cls: type[T], place: str) -> T:
    try:
        value = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(f"{place}: is damaged: it is not JSON") from None
    if isinstance(value, dict) and (version := value.get("version", FORMAT_VERSION)) not in READABLE_VERSIONS:
        raise InputError(f"{place}: has format version {version}, and this release reads up to {FORMAT_VERSION}")
    return structure(value, cls, place)
