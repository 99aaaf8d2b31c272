"""A board's whole state as plain data. docs/link-formats.md describes the format.

Restoring it runs no code that the data chooses: it only fills in classes that cannot reach a file, socket or process.
"""

import sys
import zlib
from collections import Counter, deque
from enum import Enum
from itertools import chain
from typing import Any

import attrs
import msgpack
import numpy as np

from hw_adapters.link.codec import MalformedError
from onboard.board import Board

_MAX_BYTES = 64_000_000
_PURE = (
    *("models.", "channels.", "voter.", "onboard.board.", "onboard.relays."),
    *(f"hw_adapters.link.{module}." for module in ("frame", "protocol", "session", "vital_settings")),
)
_SCALARS = (type(None), bool, int, float, str, bytes)
_IMMUTABLE = {kind.__name__: kind for kind in (tuple, frozenset, set)}  # or at least never part of a loop
_TABLES = {kind.__name__: kind for kind in (dict, Counter)}


def snapshot(board: Board) -> bytes:
    return zlib.compress(msgpack.packb(_Writer().node(board)), 1)


def restore(data: bytes) -> Board:
    try:
        board = _Reader().value(msgpack.unpackb(zlib.decompressobj().decompress(data, _MAX_BYTES)))
    except (zlib.error, ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError) as error:
        raise MalformedError(f"not a snapshot: {error}") from None
    if not isinstance(board, Board):
        raise MalformedError("not a snapshot of a board")
    return board


class _Writer:
    def __init__(self) -> None:
        self._seen: dict[int, tuple[int, object]] = {}  # holds each object too, so that no other gets its id

    def node(self, value: Any) -> Any:
        if type(value) in _SCALARS and not (type(value) is int and value.bit_length() > 63):
            return value
        if id(value) in self._seen:
            return ["same", self._seen[id(value)][0]]
        self._seen[id(value)] = len(self._seen), value
        kind, parts = _taken_apart(value)
        return [kind, *map(self.node, parts)]


def _taken_apart(value: Any) -> tuple[str, Any]:
    kind = type(value)
    if kind is int:
        return "int", [str(value)]
    if kind is list or kind in _IMMUTABLE.values():
        return kind.__name__, value
    if kind in _TABLES.values():
        return kind.__name__, chain.from_iterable(value.items())
    if kind is deque:
        return "deque", [value.maxlen, *value]
    if kind is slice:
        return "slice", [value.start, value.stop, value.step]
    if isinstance(value, np.generic):
        return "number", [value.dtype.str, value.tobytes()]
    if kind is np.ndarray:  # the order of the bytes decides the order of later sums, and so their last bit
        order: Any = "F" if np.isfortran(value) else "C"
        return "array", [value.dtype.str, value.tobytes(order), order, *value.shape]
    name = f"{kind.__module__}.{kind.__qualname__}"
    if isinstance(value, Enum):
        return name, [value.name]
    if isinstance(value, tuple):
        return name, value
    state = attrs.asdict(value, recurse=False) if attrs.has(kind) else value.__getstate__() or {}
    if isinstance(state, tuple):  # of a class with slots
        state = (state[0] or {}) | state[1]
    return name, chain.from_iterable(item for item in state.items() if item[0] != "__orig_class__")


class _Reader:
    def __init__(self) -> None:
        self._seen: list[Any] = []

    def value(self, node: Any) -> Any:
        if type(node) in _SCALARS:
            return node
        kind, *nodes = node
        if kind == "same":
            return self._seen[nodes[0]]
        # What can be part of a loop is made empty first, so that its parts can refer to it.
        made, number = _empty(kind, nodes), len(self._seen)
        self._seen.append(made)
        parts = [self.value(each) for each in nodes]
        self._seen[number] = _whole(kind, parts) if made is None else _filled(made, parts)
        return self._seen[number]


def _empty(kind: str, nodes: list[Any]) -> Any:
    if kind in _TABLES:
        return _TABLES[kind]()
    if kind in ("list", "deque"):
        return [] if kind == "list" else deque(maxlen=nodes.pop(0))
    if "." in kind and not issubclass(ours := _pure_class(kind), Enum | tuple):
        return object.__new__(ours)
    return None


def _filled(made: Any, parts: list[Any]) -> Any:
    if isinstance(made, list | deque):
        made.extend(parts)
        return made
    for key, value in zip(parts[::2], parts[1::2], strict=True):
        if isinstance(made, dict):
            made[key] = value
        else:
            object.__setattr__(made, key, value)
    return made


def _whole(kind: str, parts: list[Any]) -> Any:
    match kind, parts:
        case "int", [digits]:
            return int(digits)
        case "slice", _:
            return slice(*parts)
        case "number", [dtype, data]:
            return np.frombuffer(data, dtype)[0]
        case "array", [dtype, data, order, *shape]:
            return np.frombuffer(data, dtype).reshape(shape, order=order).copy(order)
    if kind in _IMMUTABLE:
        return _IMMUTABLE[kind](parts)
    ours = _pure_class(kind)
    return ours[parts[0]] if issubclass(ours, Enum) else ours(*parts)


def _pure_class(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    found = getattr(sys.modules.get(module), attribute, None) if name.startswith(_PURE) else None
    if not (isinstance(found, type) and found.__module__ == module):
        raise ValueError(f"{name} is no part of a board")
    return found
