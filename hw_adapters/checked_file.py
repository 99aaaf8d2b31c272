"""Small JSON files that carry their format, version and checksum, and are replaced whole or not at all."""

import hashlib
import itertools
import json
import os
from pathlib import Path
from typing import Any


class DamageError(Exception):
    """A stored file is not what was written. The message gives the cause, and the caller adds the file."""


def digest(value: object) -> str:
    """SHA-256 of a JSON value, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def pack(kind: str, version: int, content: object) -> bytes:
    body = {"format": kind, "version": version, "content": content}
    return json.dumps(body | {"sha256": digest(body)}, indent=1).encode() + b"\n"


def unpack(kind: str, version: int, data: bytes) -> Any:
    """The content, in that version or an earlier one."""
    try:
        body = json.loads(data)
    except (ValueError, RecursionError):
        raise DamageError("is cut short or is not JSON") from None
    if not isinstance(body, dict) or body.get("format") != kind:
        raise DamageError(f"is not a {kind}")
    if body.pop("sha256", None) != digest(body):
        raise DamageError("does not match its checksum")
    if body.get("version") not in range(1, version + 1):
        raise DamageError(f"has format version {body.get('version')}, and this release reads up to version {version}")
    return body.get("content")


def write_atomically(path: Path, data: bytes) -> None:
    """On return the data survives a power cut. Until then the old file does."""
    draft = path.with_name(path.name + ".new")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    sync_name(path)


def sync_name(path: Path) -> None:
    """A new name is only durable once its folder is."""
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def set_aside(path: Path) -> Path:
    """Moves a damaged file out of the way, to a name that no earlier one has."""
    names = (path.with_name(f"{path.name}.damaged-{number}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))
