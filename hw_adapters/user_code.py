"""Finds a user's own class or function by its name: `package.module:Name`, or `path/to/file.py:Name`."""

import hashlib
import sys
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

_loaded: dict[str, bytes] = {}  # the source of each file that was named, by its path
_received: dict[str, bytes] = {}  # the same from another process, which may be on another machine


class UserCodeError(Exception):
    """The message gives the cause, and the caller adds where the name was given."""


def find(name: str, folder: Path = Path()) -> Any:
    """A relative path is looked for in `folder`, and then in the working directory."""
    place, _, attribute = beside(name, folder).rpartition(":")
    try:
        return getattr(_module(place), attribute)
    except ModuleNotFoundError as error:
        hint = "; name a file as path/to/file.py:Name" if f"{place}.".startswith(f"{error.name}.") else ""
        raise UserCodeError(f"{error}{hint}") from None
    except OSError as error:
        raise UserCodeError(f"{error.filename}: {error.strerror}") from None
    except Exception as error:  # importing runs the user's code, which may raise anything
        raise UserCodeError(f"{type(error).__name__}: {error}") from None


def beside(name: str, folder: Path) -> str:
    """The name as it must be given away from the folder of the file that states it."""
    place, _, attribute = name.rpartition(":")
    return f"{folder / place}:{attribute}" if place.endswith(".py") and (folder / place).is_file() else name


def anchored(name: str, folder: Path) -> str:
    """The name with an absolute path, which means the same in any working directory. A module's name is kept."""
    place, _, attribute = name.rpartition(":")
    return f"{(folder / place).absolute()}:{attribute}" if place.endswith(".py") else name


def read_file(name: str) -> dict[str, bytes]:
    """For `receive_files`: the file that a name is in, without running it. Empty for a module's name."""
    place = name.rpartition(":")[0]
    try:
        return {place: Path(place).read_bytes()} if place.endswith(".py") else {}
    except OSError as error:
        raise UserCodeError(f"{place}: {error.strerror}") from None


def by_content(name: str) -> str:
    """The name with its file's SHA-256 in place of the folder. A module's name is kept."""
    try:
        for source in read_file(name).values():
            return f"{Path(name).name} (SHA-256 {hashlib.sha256(source).hexdigest()})"
    except UserCodeError:
        return f"{Path(name).name} (unreadable)"
    return name


def source_of(name: str) -> bytes:
    """The text of the module that a name was found in, or none if it has no file."""
    place = name.rpartition(":")[0]
    file = getattr(sys.modules.get(place), "__file__", None) or place
    return _loaded.get(file) or (Path(file).read_bytes() if Path(file).is_file() else b"")


def loaded_files() -> dict[str, bytes]:
    return dict(_loaded)


def receive_files(files: Mapping[str, bytes]) -> None:
    """Take another process's `loaded_files`, so that its names, and its pickles, mean the same here."""
    for path, source in files.items():
        if source != _loaded.get(path):
            _received[path] = source
            _module(path)


def _module(place: str) -> ModuleType:
    if not place.endswith(".py"):
        return import_module(place)
    source = _received[place] if place in _received else Path(place).read_bytes()
    name = f"user_file_{hashlib.sha256(source).hexdigest()[:16]}"  # so that a `models.py` hides nothing
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = place
        try:
            exec(compile(source, place, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    _loaded[place] = source
    return sys.modules[name]
