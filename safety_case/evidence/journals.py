"""Checks a run folder that the user gave, and puts its journals into the pack."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from models.text import printable
from safety_case.evidence.pack.evidence import RunFolder
from testbed.records.journal_export import Entry, as_csv, as_json, as_table, timeline
from testbed.records.journal_reader import journal_paths, journals_in
from testbed.records.verification import verify
from testbed.run_folder.folder_lock import SUMMARY

_EXCERPT = 60  # records


def take_in(folder: Path, pack: Path, place: str) -> RunFolder:
    """As text, which holds every hash: a damaged journal copied whole would make the pack itself look damaged."""
    verdict = verify(folder)
    paths = journal_paths(folder) if verdict.intact else journals_in(folder)  # a damaged folder may have lost them

    def entries() -> Iterator[Entry]:
        return timeline(paths, on_damage=lambda _: None)  # the verdict has it

    (pack / place).mkdir(parents=True)
    _write(pack / place / "journal.csv", as_csv(entries()))
    _write(pack / place / "journal.json", as_json(entries()))
    counts = Counter(entry.record.kind for entry in entries())
    excerpt = tuple(map(printable, as_table(islice(entries(), _EXCERPT))))
    return RunFolder(
        name=printable(folder.resolve().name),
        title=_title(folder),
        place=place,
        seal=verdict.seal,
        damage=tuple(map(printable, verdict.damage)),
        notes=tuple(map(printable, verdict.notes)),
        counts=counts,
        excerpt=excerpt,
    )


def _title(folder: Path) -> str:
    try:
        return printable(str(json.loads((folder / SUMMARY).read_bytes())["title"]))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return ""  # a board's folder has no summary, and the verdict names a damaged one


def _write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(f"{line}\n" for line in lines)
