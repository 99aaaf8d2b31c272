"""Where a key stands in a TOML file, for messages. `tomllib` keeps no positions."""

import re
from collections.abc import Iterator

from attrs import frozen

from models.errors import InputError

Key = tuple[str | int, ...]  # the path to a value: names, and indices into lists

_PART = r"""[\w-]+|"[^"]*"|'[^']*'"""
_DOTTED = rf"(?:{_PART})(?:\s*\.\s*(?:{_PART}))*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")


@frozen
class Source:
    name: str
    text: str = ""

    def error(self, key: Key, cause: str) -> InputError:
        line = self._line_of(key)
        place = f"{self.name}, line {line}" if line else self.name
        return InputError(f"{place}: {spell(key)} {cause}" if key else f"{place}: {cause}")

    def _line_of(self, key: Key) -> int | None:
        """The first line that states the key, or else as much of its path as any line does."""
        best, best_length = None, 0
        for number, stated in _stated_keys(self.text):
            length = min(len(key), len(stated))
            if length > best_length and stated[:length] == key[:length]:
                best, best_length = number, length
        return best


def spell(key: Key) -> str:
    """Lists count from 1, as people do."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def _stated_keys(text: str) -> Iterator[tuple[int, Key]]:
    table: Key = ()
    latest: dict[Key, int] = {}  # the index of the open entry in each array of tables
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            *parents, last = _parts(header[2])
            table = ()
            for part in parents:
                table += (part,)
                table += (latest[table],) if table in latest else ()
            table += (last,)
            if header[1] == "[[":
                latest[table] = latest.get(table, -1) + 1
                table += (latest[table],)
            yield number, table
        elif assignment := _ASSIGNMENT.match(line):
            yield number, (*table, *_parts(assignment[1]))


def _parts(dotted: str) -> list[str]:
    return [part.strip("\"'") for part in re.findall(_PART, dotted)]
