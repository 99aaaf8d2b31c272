"""What every format is read as: tables, each of which has its columns on one time axis."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from advisory.files.csv_table import normalise
from models.errors import InputError
from testbed.logs.rows import BLOCK_ROWS

T = TypeVar("T")

_READABLE = re.compile(r"(?!.*\bb['\"]|.*\\x)[ -~]*")


class Request(NamedTuple):
    """What a reader may need to know beside the path."""

    names: Collection[str]  # that a header may have
    numbered: bool  # columns are given by number, so there may be no header
    dbc: Path | None
    bus: str


class Block(NamedTuple):
    """Some rows. A column is an array of numbers or of `datetime64`, or a sequence of cells of any type."""

    lines: Sequence[int]
    columns: Sequence[Any]


class States(NamedTuple):
    """Fields of `Inputs` that no column can hold, such as the driver's desk, from `t` on."""

    t: float
    channels: str
    fields: Mapping[str, Any]


class Table(ABC):
    row_word = "row"
    is_sparse = False  # samples of one instant may come in several rows
    hint = ""  # ends the message about a missing column

    def __init__(self, name: str, headings: Sequence[str], label: str = "") -> None:
        """`name` is for messages. `label` tells the table from others in its file, as in `label.heading`."""
        self.name, self.header, self.headings, self.label = name, name, headings, label
        self.units: dict[int, str] = {}  # that the file states, by place
        self.defaults: dict[str, int] = {}  # the places of those of our columns that the format itself defines
        self._notes: list[str] = []

    @abstractmethod
    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        """From the start, each time it is called. The first of the places is that of the time."""

    def states(self) -> Iterator[States]:
        return iter(())

    @property
    def notes(self) -> list[str]:
        return self._notes

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def place(self, line: int) -> str:
        return f"{self.name}, {self.row_word} {line}"

    def full_name(self, place: int) -> str:
        return f"{self.label}.{self.headings[place]}" if self.label else self.headings[place]

    def find(self, name: str) -> list[int]:
        """The places of the columns with this name. What stands before a dot or a slash may be left out."""
        ending = _dotted(name)
        found = [place for place in range(len(self.headings)) if _dotted(self.full_name(place)).endswith(ending)]
        return [place for place in found if self.headings[place] == name] or found

    def numbers(self, cells: Sequence[Any]) -> list[float]:
        """The quick way to read tidy cells. It raises ValueError or TypeError for what must go to `number`."""
        return list(map(float, cells))

    def number(self, cell: str, line: int, column: str) -> float | None:
        try:
            return float(cell) if cell.strip() else None
        except ValueError:
            cause = f"column {column} holds {cell[:40]!r}, which is not a number"
            raise InputError(f"{self.place(line)}: {cause}") from None


def batches(items: Iterable[T], size: int = BLOCK_ROWS) -> Iterator[list[T]]:
    source = iter(items)
    return iter(lambda: list(islice(source, size)), [])


def blocks_of(rows: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Block]:
    """From each row's number and its cells."""
    for batch in batches(rows):
        lines, cells = zip(*batch, strict=True)
        yield Block(lines, list(zip(*cells, strict=True)))


@contextmanager
def reading(name: object, kind: str) -> Iterator[None]:
    """Libraries answer a damaged file with errors of every type, and some quote its bytes."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200]
        cause = cause if cause and _READABLE.fullmatch(cause) else type(error).__name__
        raise InputError(f"{name}: is damaged, cut off, or not {kind} that can be read ({cause})") from None


def _dotted(name: str) -> str:
    return "." + normalise(name).replace("/", ".").lstrip(".")
