"""Strict JSON and YAML, as values that know their place in the file."""

import json
import math
import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from attrs import frozen

from hw_adapters.files.text import code_page_hint, read_text
from models.errors import InputError

MAX_ITEMS = 100_000
_YAML_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class _Members(dict[str, object]):
    """A mapping that remembers a repeated key, so that the error can say where it is."""

    def __init__(self, pairs: Iterable[tuple[str, object]]) -> None:
        super().__init__()
        self.repeated: str | None = None
        for key, value in pairs:
            if key in self:
                self.repeated = key
            self[key] = value


class _Loader(yaml.BaseLoader):
    """YAML 1.2's numbers, and text otherwise: PyYAML's own rules read 010 as 8 and 1e3 as text."""

    def construct_scalar(self, node: Any) -> Any:
        return float(node.value) if not node.style and _YAML_NUMBER.fullmatch(node.value) else node.value

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value == "<<":
                raise yaml.MarkedYAMLError(problem="a key must be a plain name", problem_mark=key.start_mark)
        return _Members((key.value, self.construct_object(value, deep=True)) for key, value in node.value)


@frozen
class Node:
    value: object
    source: Path
    place: str = ""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {self.place or 'the file'} {cause}")

    def __contains__(self, key: str) -> bool:
        return key in self._members()

    def __getitem__(self, key: str) -> "Node":
        if key not in self:
            raise self.error(f"lacks '{key}'")
        return Node(self._members()[key], self.source, f"{self.place}.{key}".lstrip("."))

    def refuse_misspelt(self, known: Collection[str]) -> None:
        """These formats grow, so a strange key is let be. One that resembles a known key would be a silent loss."""
        for key in sorted(self._members().keys() - known):
            for meant in get_close_matches(key.strip().lower(), known, n=1, cutoff=0.85):
                if meant not in self:
                    raise self[key].error(f"is not known; did you mean '{meant}'?")

    def items(self, least: int = 1, most: int = MAX_ITEMS) -> list["Node"]:
        if not isinstance(self.value, list):
            raise self.error("must be a list")
        if not least <= len(self.value) <= most:
            raise self.error(f"must have from {least} to {most} entries, not {len(self.value)}")
        return [Node(item, self.source, f"{self.place}[{i}]") for i, item in enumerate(self.value)]

    def row(self, *columns: str) -> list["Node"]:
        if not isinstance(self.value, list) or len(self.value) != len(columns):
            raise self.error(f"must be [{', '.join(columns)}]")
        return self.items()

    def number(self, low: float, high: float, unit: float = 1.0) -> float:
        """The value times `unit`, which must lie from `low` to `high`."""
        if not isinstance(self.value, float) or not math.isfinite(self.value):
            shown = "a list or mapping" if isinstance(self.value, list | dict) else f"{self.value!r:.40}"
            raise self.error(f"must be a finite number, not {shown}")
        if not low <= self.value * unit <= high:
            raise self.error(f"must be from {low / unit:g} to {high / unit:g}, not {self.value:g}")
        return self.value * unit

    def text(self) -> str:
        if not isinstance(self.value, str | float):
            raise self.error("must be text")
        return self.value.strip() if isinstance(self.value, str) else f"{self.value:.15g}"

    def _members(self) -> dict[str, object]:
        if not isinstance(self.value, _Members):
            raise self.error("must be a mapping of names to values")
        if self.value.repeated is not None:
            raise self.error(f"has the key '{self.value.repeated}' twice")
        return self.value


def rising(nodes: Iterable[Node], low: float, high: float, unit: float = 1.0) -> list[float]:
    values: list[float] = []
    for node in nodes:
        value = node.number(low, high, unit)
        if values and value <= values[-1]:
            raise node.error(f"must be greater than the {values[-1] / unit:g} before it, not {value / unit:g}")
        values.append(value)
    return values


def read_document(path: Path) -> Node:
    text = read_text(path)
    try:
        if Path(path).suffix.lower() == ".json":
            return Node(json.loads(text, object_pairs_hook=_Members, parse_int=float), path)
        return Node(yaml.load(text, _Loader), path)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}: {place}: not JSON: {error.msg}{code_page_hint(text)}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}: line {line}: not YAML: {error.problem}{code_page_hint(text)}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not YAML: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(f"{path}: the file is nested too deeply") from None
