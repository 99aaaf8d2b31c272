"""Read a TOML file into frozen attrs classes."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from hw_adapters.files.source import Source
from hw_adapters.files.structure import structure
from hw_adapters.files.text import code_page_hint, read_text
from models.config import Config
from models.errors import InputError

T = TypeVar("T")

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")


def load_config(path: Path | str | None = None) -> Config:
    """The configuration in a TOML file, or the defaults without one."""
    return Config() if path is None else load(path, Config)


def load(path: Path | str, cls: type[T]) -> T:
    data, source = read(path)
    return structure(data, cls, source)


def read(path: Path | str) -> tuple[dict[str, Any], Source]:
    return parse(read_text(path), str(path))


def parse(text: str, name: str) -> tuple[dict[str, Any], Source]:
    try:
        return tomllib.loads(text), Source(name, text)
    except RecursionError:
        raise InputError(f"{name}: is not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        place = _PLACE.search(str(error))
        line = int(place[1]) if place and place[1] else text.rstrip().count("\n") + 1
        cause = _PLACE.sub("", str(error)) + code_page_hint(text)
        raise InputError(f"{name}, line {line}: is not valid TOML: {cause}") from None
