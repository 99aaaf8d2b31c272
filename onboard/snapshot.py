"""A board's whole state as bytes. Restoring one builds only classes that cannot reach a file, a socket or a process."""

import io
import pickle
import zlib
from enum import Enum
from typing import Any

from hw_adapters.link.codec import MalformedError
from onboard.board import Board

_MAX_BYTES = 64_000_000
_PURE_PACKAGES = ("models.", "channels.", "voter.")
_PURE_MODULES = {
    "hw_adapters.link.frame",
    "hw_adapters.link.protocol",
    "hw_adapters.link.session",
    "hw_adapters.link.vital_settings",
    "onboard.board",
    "onboard.power_on",
}
_CONTAINERS = {
    ("builtins", "slice"),
    ("collections", "Counter"),
    ("collections", "deque"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    *((f"numpy.{core}.multiarray", name) for core in ("core", "_core") for name in ("_reconstruct", "scalar")),
}


def snapshot(board: Board) -> bytes:
    return zlib.compress(pickle.dumps(board, protocol=4), 1)


def restore(data: bytes) -> Board:
    try:
        board = _PureUnpickler(io.BytesIO(zlib.decompressobj().decompress(data, _MAX_BYTES))).load()
    except Exception as error:  # damaged pickles raise nearly anything
        raise MalformedError(f"not a snapshot: {error}") from None
    if not isinstance(board, Board):
        raise MalformedError("not a snapshot of a board")
    return board


def _member(kind: object, name: str) -> Enum:
    """Stands in for `getattr`, by which some releases of Python 3.11 pickle the members of an enum."""
    if not (isinstance(kind, type) and issubclass(kind, Enum)):
        raise pickle.UnpicklingError(f"attribute {name} is no part of a board")
    return kind[name]


class _PureUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("builtins", "getattr"):
            return _member
        if (module, name) == ("_operator", "getitem"):
            return lambda generic, _: generic  # an instance of a generic class remembers its type arguments
        if (module, name) in _CONTAINERS:
            return super().find_class(module, name)
        if (module.startswith(_PURE_PACKAGES) or module in _PURE_MODULES) and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a board")
