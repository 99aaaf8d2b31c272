"""A scenario or a configuration as TOML, with only the keys that differ from their defaults."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from models.config import ChannelTables, Config
from testbed.simulation.scenario.tables import Scenario

Document = dict[str, Any]


def config_text(config: Config) -> str:
    return toml_text(stated(config))


def scenario_text(scenario: Scenario) -> str:
    return toml_text(stated(scenario))


def stated(table: Any, base: Any = None) -> Document:
    """What a file must state to give this table. `base` is the table that it inherits from, if any."""
    document = {}
    for field in attrs.fields(type(table)):
        value = getattr(table, field.name)
        default = _default(field) if base is None else getattr(base, field.name)
        if isinstance(table, Config) and field.name == "channel" and value:
            document["channel"] = {name: _own_tables(own, table) for name, own in value.items()}
        elif value is not None and value != default:
            document[field.name] = _plain(value, default if base is not None else None)
    return document


def _own_tables(own: ChannelTables, shared: Config) -> Document:
    tables = attrs.asdict(own, recurse=False).items()
    return {name: stated(table, getattr(shared, name)) for name, table in tables if table is not None}


def _default(field: "attrs.Attribute[Any]") -> object:
    return getattr(field.default, "factory", lambda: field.default)()


def _plain(value: Any, base: Any = None) -> Any:
    if attrs.has(type(value)):
        return stated(value, base)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def toml_text(document: Mapping[str, Any]) -> str:
    return "\n".join(_lines(document, "")).lstrip() + "\n"


def _lines(table: Mapping[str, Any], path: str) -> Iterator[str]:
    nested = {
        key: value for key, value in table.items() if isinstance(value, Mapping) or (not path and _are_tables(value))
    }
    if path and len(nested) < len(table):
        yield f"\n[{path}]"
    yield from _pairs({key: value for key, value in table.items() if key not in nested})
    for key, value in nested.items():
        if isinstance(value, Mapping):
            yield from _lines(value, f"{path}.{_key(key)}" if path else _key(key))
        else:
            yield from (line for each in value for line in (f"\n[[{_key(key)}]]", *_pairs(each)))


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    return (f"{_key(key)} = {_value(value)}" for key, value in table.items())


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)
