"""The configuration that is being written: the user's own keys, the measured ones, and a comment for each of those."""

import copy
import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from hw_adapters.files.structure import structure
from models.config import Config
from models.text import printable
from testbed.simulation.scenario.writing import toml_text

_WIDTH = 118


class Entry(NamedTuple):
    key: str
    value: Any
    reason: str


class Document:
    def __init__(self, tables: Mapping[str, Any], name: str) -> None:
        self._given, self._name = tables, name
        self.tables: dict[str, Any] = copy.deepcopy(dict(tables))
        self.entries: dict[str, Entry] = {}
        self.unknowns: list[str] = []  # what the log could not show

    @property
    def config(self) -> Config:
        return structure(self.tables, Config, self._name)

    def is_given(self, key: str) -> bool:
        """Whether the user stated it, for this channel or for all."""
        found: Any = self._given
        for part in key.split("."):
            found = found.get(part) if isinstance(found, Mapping) else None
        return found is not None or (key.startswith("channel.") and self.is_given(key.split(".", 2)[2]))

    def set(self, key: str, value: Any, reason: str) -> None:
        *path, name = key.split(".")
        table = self.tables
        for part in path:
            table = table.setdefault(part, {})
        table[name] = value
        self.entries[key] = Entry(key, value, reason)

    def lacks(self, text: str) -> None:
        if text not in self.unknowns:
            self.unknowns.append(text)

    def text(self, preface: list[str]) -> str:
        return "\n".join([*(line for text in preface for line in _comment(text)), "", *self._lines()]) + "\n"

    def _lines(self) -> Iterator[str]:
        table, last_reason = "", ""
        for line in toml_text(self.tables).rstrip("\n").split("\n"):
            table = line.strip("[]") if line.startswith("[") else table
            entry = self.entries.get(f"{table}.{line.partition(' = ')[0]}")
            if entry and entry.reason != last_reason:
                yield from _comment(entry.reason)
            last_reason = entry.reason if entry else ""
            yield line


def rounded_up(value: float, low: float, high: float) -> float:
    """To two significant digits, and within a key's range."""
    value = min(max(value, low), high)
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value else 1.0
    return min(float(f"{math.ceil(value / step - 1e-9) * step:.2g}"), high)


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(printable(text), _WIDTH, subsequent_indent="  " * text.startswith("- "))
    return [f"# {line}" for line in lines] or ["#"]
