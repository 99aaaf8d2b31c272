"""Our values as msgpack. A named tuple is an array of its fields; decoding checks every type against the hints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import msgpack

from models.interval import Interval

T = TypeVar("T")
_Reader = Callable[[Any], Any]
_NUMBERS = frozenset((float, int))


class MalformedError(ValueError):
    """Bytes that are not a value of the expected type."""


def pack(value: object) -> bytes:
    packed: bytes = msgpack.packb(value, default=_plain)
    return packed


def unpack(cls: type[T], data: bytes, *, lenient: bool = False) -> T:
    """Numbers come back as they were sent, NaN included: their ranges are for the receiver to judge.

    With `lenient`, bool, int and float pass for one another, as they do in Python. A named tuple may then also lack
    its last fields if they have defaults, as it does when an earlier release wrote it.
    """
    read = _reader(cls, lenient)  # type: ignore[arg-type]
    try:
        value: T = read(msgpack.unpackb(data, use_list=False, strict_map_key=False))
    except (KeyError, ValueError, TypeError, msgpack.UnpackException) as error:
        raise MalformedError(f"not a {cls.__name__}: {error}") from None
    return value


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):  # numpy's scalars and arrays
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, Sequence) else str(value)  # no odd value in an event may stop a board


@cache
def _reader(hint: Any, lenient: bool) -> _Reader:
    def readers(hints: Iterable[Any]) -> list[_Reader]:
        return [_reader(each, lenient) for each in hints]

    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        (other,) = readers(argument for argument in arguments if argument is not NoneType)
        return lambda value: None if value is None else other(value)
    if origin is Mapping:
        key, item = readers(arguments)
        return lambda value: {key(k): item(v) for k, v in _table(value).items()}
    if origin is Sequence or Ellipsis in arguments:
        element = _reader(arguments[0], lenient)
        return lambda value: tuple(map(element, _array(value)))
    if origin is tuple:
        return _record(lambda *fields: fields, readers(arguments), lenient=False)
    if issubclass(hint, Enum):
        return {member.value: member for member in hint}.__getitem__
    if hint is Interval:
        return _interval
    if issubclass(hint, tuple):
        return _record(hint, readers(get_type_hints(hint).values()), lenient)
    if hint is object:
        return lambda value: value
    if lenient and hint in (float, int, bool):
        return _exactly(float, int, bool)
    return _exactly(float, int) if hint is float else _exactly(hint)


def _record(make: Callable[..., Any], readers: list[_Reader], lenient: bool) -> _Reader:
    def read(value: Any) -> Any:
        present = readers[: len(_array(value))] if lenient else readers
        return make(*[read(field) for read, field in zip(present, _array(value), strict=True)])

    return read


def _interval(value: Any) -> Interval:
    """A reader of its own, for speed: most of a result is intervals."""
    if not _NUMBERS.issuperset(map(type, _array(value))):
        raise TypeError("an interval of other things than numbers")
    return Interval(*value)


def _exactly(*types: type) -> _Reader:
    def read(value: object) -> object:
        if type(value) not in types:
            raise TypeError(f"{type(value).__name__} in place of {types[0].__name__}")
        return value

    return read


_array, _table = _exactly(tuple), _exactly(dict)
