"""How a configuration key is declared: its default, its meaning and the values it may take, in one place."""

import math
from typing import Any, TypeVar

import attrs

T = TypeVar("T")


class SettingError(ValueError):
    """A value that a key cannot take. The loader adds the file and the line."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause

    def __str__(self) -> str:
        return f"{self.key} {self.cause}"


def setting(default: T, doc: str, *, low: float = -math.inf, high: float = math.inf) -> T:
    """An attrs field for a key. A number must be finite and lie from `low` to `high`."""

    def check(_: object, key: "attrs.Attribute[Any]", value: object) -> None:
        if isinstance(value, int | float) and not (math.isfinite(value) and low <= value <= high):
            raise SettingError(key.name, f"must be a finite number from {low:g} to {high:g}, not {value}")

    return attrs.field(default=default, validator=check, metadata={"doc": doc, "low": low, "high": high})


def check_code_name(key: str, name: str) -> None:
    place, _, attribute = name.rpartition(":")
    if not (attribute.isidentifier() and (place.endswith(".py") or all(map(str.isidentifier, place.split("."))))):
        raise SettingError(key, f"must look like file.py:Name or package.module:Name, not {name!r}")
