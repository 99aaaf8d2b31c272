"""A zip archive with one CSV file for each sensor, as phone apps export it."""

import zipfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from advisory.files.csv_table import MAX_TITLE_LINES, UNDECODED, lines_of_stream
from hw_adapters.files.text import as_text
from models.errors import InputError
from testbed.logs.formats import MAX_FILE_BYTES
from testbed.logs.formats.table import Block, Request, Table, reading
from testbed.logs.formats.text import TextTable

MAX_MEMBERS = 200
_CLOCKS = ("seconds_elapsed", "Time (s)")  # of Sensor Logger and of phyphox


def tables(path: Path, request: Request) -> list[Table]:
    with zipfile.ZipFile(path) as archive:
        members = [each for each in archive.infolist() if _is_csv(PurePosixPath(each.filename))]
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_FILE_BYTES:
        raise InputError(f"{path}: passes the limit of {MAX_MEMBERS} CSV files, or {MAX_FILE_BYTES / 1e9:g} GB in all")
    return [_Member(path, each.filename, request) for each in members if not _is_blank(path, each.filename)]


class _Member(TextTable):
    def __init__(self, path: Path, member: str, request: Request) -> None:
        request = request._replace(names=[*request.names, *_CLOCKS])
        super().__init__(f"{path}, {member}", request, partial(_lines, path, member), PurePosixPath(member).stem)
        for place in (place for clock in _CLOCKS for place in self.find(clock)):
            self.defaults["t"], self.units[place] = place, "s"
        self._located = self.find("Location.speed")

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        """A phone that does not know its speed gives a negative one."""
        for lines, columns in super().blocks(places):
            cleaned = [_known(each) if at in self._located else each for at, each in zip(places, columns, strict=True)]
            yield Block(lines, cleaned)


def _known(speeds: Any) -> Any:
    if isinstance(speeds, np.ndarray):
        return np.where(np.signbit(speeds), np.nan, speeds)
    return ["" if cell.startswith("-") else cell for cell in speeds]


def _is_csv(name: PurePosixPath) -> bool:
    return name.suffix.lower() in (".csv", ".tsv") and not name.name.startswith(".")


def _is_blank(path: Path, member: str) -> bool:
    with closing(_lines(path, member)) as lines:
        return not any(line.strip() for line in islice(lines, MAX_TITLE_LINES))


def _lines(path: Path, member: str) -> Generator[str, None, None]:
    name = f"{path}, {member}"
    with reading(name, "a file"), zipfile.ZipFile(path) as archive, archive.open(member) as raw:
        yield from lines_of_stream(as_text(raw, name, UNDECODED))
