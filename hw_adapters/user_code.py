"""Finds a user's own class or function by its name: `package.module:Name`, or `path/to/file.py:Name`.

A file may import the modules beside it. They are hashed and sent to other processes with it, and hide nothing from
any other code, since their folder is never put on `sys.path`.
"""

import ast
import builtins
import hashlib
import sys
from collections.abc import Mapping
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

_loaded: dict[str, bytes] = {}  # the source of each file that was named or imported, by its path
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
    """For `receive_files`: the file that a name is in and those that it imports, without running any."""
    place = name.rpartition(":")[0]
    try:
        return _sources(place) if place.endswith(".py") else {}
    except OSError as error:
        raise UserCodeError(f"{error.filename}: {error.strerror}") from None


def by_content(name: str) -> str:
    """The name with its files' SHA-256 in place of the folder. A module's name is kept."""
    try:
        sources = read_file(name)
    except UserCodeError:
        return f"{Path(name).name} (unreadable)"
    return f"{Path(name).name} (SHA-256 {hashlib.sha256(_joined(sources)).hexdigest()})" if sources else name


def source_of(name: str) -> bytes:
    """The text of the files that a name was found in, or none if it has no file."""
    place = name.rpartition(":")[0]
    if place in _loaded:
        return _joined(_sources(place, _loaded))
    file = getattr(sys.modules.get(place), "__file__", None) or place
    return Path(file).read_bytes() if Path(file).is_file() else b""


def loaded_files() -> dict[str, bytes]:
    return dict(_loaded)


def receive_files(files: Mapping[str, bytes]) -> None:
    """Take another process's `loaded_files`, so that its names, and its pickles, mean the same here."""
    if all(source == _loaded.get(path) for path, source in files.items()):
        return
    _received.update(files)
    imported = set[str]()
    for path in files:
        if path not in imported:  # those run when their importer asks for them, if it ever does
            _module(path)
            imported.update(_sources(path))


def _module(place: str) -> ModuleType:
    if not place.endswith(".py"):
        return import_module(place)
    sources = _sources(place)
    module = _run(place, sources)
    _loaded.update(sources)
    return module


def _run(place: str, files: Mapping[str, bytes]) -> ModuleType:
    sources = _sources(place, files)
    name = f"user_file_{hashlib.sha256(_joined(sources)).hexdigest()[:16]}"  # so that a `models.py` hides nothing
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = place
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": partial(_import, place, sources)}
        try:
            exec(compile(sources[place], place, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _import(place: str, sources: Mapping[str, bytes], name: str, *more: Any, **options: Any) -> ModuleType:
    path = _neighbour(place, name)
    return _run(path, sources) if path in sources and path != place else __import__(name, *more, **options)


def _sources(place: str, files: Mapping[str, bytes] | None = None) -> dict[str, bytes]:
    """A file, and all that it imports from beside it. They are taken from `files`, or as received, or from the disk."""
    files = _received if files is None and place in _received else files
    sources, waiting = {}, [place]
    for path in waiting:
        sources[path] = Path(path).read_bytes() if files is None else files[path]
        for other in (_neighbour(place, name) for name in _imports(sources[path])):
            if other not in waiting and (Path(other).is_file() if files is None else other in files):
                waiting.append(other)
    return sources


@cache
def _imports(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # running it will say so
        return []
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module}
    return sorted(name for name in names if "." not in name)


def _neighbour(place: str, name: str) -> str:
    return f"{place.removesuffix(Path(place).name)}{name}.py"


def _joined(sources: Mapping[str, bytes]) -> bytes:
    return b"\0".join(sources.values())
