"""Turn parsed TOML or JSON into frozen attrs classes, led by their annotations."""

import math
from collections.abc import Mapping
from enum import Enum
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import attrs

from hw_adapters.files.source import Key, Source, spell
from hw_adapters.user_code import anchored
from models.config import Config
from models.config.estimator import Estimator
from models.config.setting import SettingError
from models.errors import InputError
from models.text import nearest

T = TypeVar("T")

_SCALARS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_LARGEST_INTEGER = 2**64


def structure(data: object, cls: type[T], source: Source | str) -> T:
    """Build `cls`, or raise an InputError that names the file, the line, the key and the cause."""
    return cast(T, _convert(data, cls, (), Source(source) if isinstance(source, str) else source))


@cache
def field_types(cls: type) -> dict[str, Any]:
    hints = get_type_hints(cls)
    return {field.name: hints[field.name] for field in attrs.fields(cls) if field.init}


def _convert(value: object, kind: Any, key: Key, source: Source) -> object:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _one_of(value, arguments, key, source)
    if origin is Literal:
        return _choice(value, {option: option for option in arguments}, key, source)
    if origin is tuple:
        return _tuple(value, arguments, key, source)
    if origin in (Mapping, dict):
        entries = _table(value, key, source).items()
        return {name: _convert(entry, arguments[1], (*key, name), source) for name, entry in entries}
    if attrs.has(kind):
        return value if isinstance(value, kind) else _instance(_table(value, key, source), kind, key, source)
    if issubclass(kind, Enum):
        return _choice(value, {member.value: member for member in kind}, key, source)
    return _scalar(value, kind, key, source)


def _one_of(value: object, kinds: tuple[Any, ...], key: Key, source: Source) -> object:
    if value is None and NoneType in kinds:
        return None
    errors = []
    for kind in (kind for kind in kinds if kind is not NoneType):
        try:
            return _convert(value, kind, key, source)
        except InputError as error:
            errors.append(error)
    raise errors[-1] if isinstance(value, Mapping | list) else errors[0]


def _choice(value: object, options: Mapping[Any, object], key: Key, source: Source) -> object:
    for option, meaning in options.items():
        if type(option) is type(value) and option == value:
            return meaning
    raise source.error(key, f"must be one of {', '.join(map(_show, options))}, not {_show(value)}")


def _scalar(value: object, kind: type, key: Key, source: Source) -> object:
    value = value.item() if hasattr(value, "item") and not hasattr(value, "__len__") else value  # a numpy scalar
    if type(value) is int and abs(value) > _LARGEST_INTEGER:
        raise source.error(key, "is too large")
    if isinstance(value, float) and not math.isfinite(value):
        raise source.error(key, f"must be finite, not {value}")
    if kind is float and type(value) is int:
        return float(value)
    if kind is int and isinstance(value, float) and value.is_integer():
        return int(value)
    if not isinstance(value, kind) or (isinstance(value, bool) and kind in (int, float)):
        raise source.error(key, f"must be {_SCALARS.get(kind, kind.__name__)}, not {_show(value)}")
    return value


def _tuple(value: object, kinds: tuple[Any, ...], key: Key, source: Source) -> tuple[object, ...]:
    if not isinstance(value, list | tuple):
        hint = f": write [[{spell(key)}]]" if isinstance(value, Mapping) else ""
        raise source.error(key, f"must be a list, not {_show(value)}{hint}")
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(value)
    if len(kinds) != len(value):
        raise source.error(key, f"must hold {len(kinds)} values, not {len(value)}")
    return tuple(_convert(entry, kinds[index], (*key, index), source) for index, entry in enumerate(value))


def _table(value: object, key: Key, source: Source) -> Mapping[str, object]:
    if not isinstance(value, Mapping):
        raise source.error(key, f"must be a table, not {_show(value)}")
    return value


def _instance(table: Mapping[str, object], cls: type, key: Key, source: Source) -> object:
    kinds = field_types(cls)
    for name in table:
        if name not in kinds:
            raise source.error((*key, name), f"is not a known key{_suggestion(str(name), cls)}")
    for field in attrs.fields(cls):
        if field.init and field.default is attrs.NOTHING and field.name not in table:
            raise source.error((*key, field.name), "is missing")
    if cls is Config:
        table = _with_inheritance(table)
    # In the class's order, so that a fault in [imu] is found there and not in a table that inherits it.
    values = {name: _convert(table[name], kind, (*key, name), source) for name, kind in kinds.items() if name in table}
    if cls is Estimator and "factory" in values:  # a source that is no file counts as in the working directory
        values["factory"] = anchored(str(values["factory"]), Path(source.name).parent)
    try:
        return cls(**values)
    except SettingError as error:
        raise source.error((*key, *error.key.split(".")), error.cause) from None


def _suggestion(name: str, cls: type) -> str:
    """A right key under the wrong heading is as common as a misspelt one."""
    kinds = field_types(cls)
    homes = [table for table, kind in kinds.items() if attrs.has(kind) and name in field_types(kind)]
    return f"; did you mean {homes[0]}.{name}?" if homes else nearest(name, kinds)


def _with_inheritance(config: Mapping[str, Any]) -> Mapping[str, object]:
    """`[channel.a.imu]` starts from the keys of `[imu]`."""
    channels = config.get("channel")
    if not isinstance(channels, Mapping):
        return config
    inherited = {
        name: {table: _overlay(config.get(table), keys) for table, keys in own.items()}
        for name, own in channels.items()
        if isinstance(own, Mapping)
    }
    return {**config, "channel": {**channels, **inherited}}


def _overlay(base: object, own: object) -> object:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return {**base, **{name: _overlay(base.get(name), value) for name, value in own.items()}}


def _show(value: object) -> str:
    if isinstance(value, Mapping | list):
        return "a table" if isinstance(value, Mapping) else "a list"
    if isinstance(value, str):
        return f'"{value[:60]}"'
    return str(value).lower() if isinstance(value, bool) else str(value)
