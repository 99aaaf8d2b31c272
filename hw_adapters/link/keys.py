"""A secret key for each pair of the boards and the trackside sender. None can forge what two others exchange."""

import os
import secrets
import stat
import tomllib
from itertools import combinations
from pathlib import Path

from hw_adapters.files.text import read_text
from models.errors import InputError
from models.results import CHANNELS

TRACKSIDE = "trackside"
_PARTIES = (*CHANNELS, TRACKSIDE)
_VERSION = 1
_KEY_BYTES = 32


def key_file(folder: Path, name: str) -> Path:
    return folder / (f"{name}.keys" if name == TRACKSIDE else f"board-{name}.keys")


def new_keys() -> dict[str, dict[str, bytes]]:
    """For each party, the key that it shares with each other."""
    pairs = {frozenset(pair): secrets.token_bytes(_KEY_BYTES) for pair in combinations(_PARTIES, 2)}
    return {name: {peer: pairs[frozenset((name, peer))] for peer in _others(name)} for name in _PARTIES}


def write_keys(folder: Path) -> list[Path]:
    paths = [key_file(folder, name) for name in _PARTIES]
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: already exists, and keys are never overwritten; name another folder")
    keys = new_keys()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name, path in zip(_PARTIES, paths, strict=True):
            lines = [f"version = {_VERSION}", f'board = "{name}"']
            lines += [f'{peer} = "{key.hex()}"' for peer, key in keys[name].items()]
            path.touch(mode=0o600, exist_ok=False)
            path.write_text("\n".join(lines) + "\n", encoding="ascii")
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot write the keys: {error.strerror}") from None
    return paths


def load_keys(folder: Path, name: str, *, trackside: bool = False) -> dict[str, bytes]:
    """The key that a party shares with each other board, and if asked with the sender. No message quotes the file."""
    path = key_file(folder, name)
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError:
        table = {}
    if table.get("version") != _VERSION or table.get("board") != name:
        raise InputError(f"{path}: is not a version {_VERSION} key file for board {name}; `tercet keys` makes one")
    if path.stat().st_mode & stat.S_IRWXO:
        raise InputError(f"{path}: is open to every user of this machine; run `chmod o= {path}`")
    if trackside and TRACKSIDE not in table:
        raise InputError(f"{path}: has no key for link.trackside; make a new set with `tercet keys`")
    return {peer: _key(path, peer, table.get(peer)) for peer in _others(name) if trackside or peer != TRACKSIDE}


def _others(name: str) -> list[str]:
    return [party for party in _PARTIES if party != name]


def _key(path: Path, peer: str, text: object) -> bytes:
    try:
        key = bytes.fromhex(str(text))
    except ValueError:
        key = b""
    if len(key) != _KEY_BYTES or not any(key):
        raise InputError(f"{path}: key {peer} must be {2 * _KEY_BYTES} hexadecimal digits, not all 0")
    return key
