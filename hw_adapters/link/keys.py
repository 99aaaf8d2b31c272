"""A secret key for each pair of boards. A board holds only its own two, so it cannot forge what the others exchange."""

import os
import secrets
import stat
import tomllib
from itertools import combinations
from pathlib import Path

from hw_adapters.files.text import read_text
from hw_adapters.link.protocol import peers_of
from models.errors import InputError
from models.results import CHANNELS

_VERSION = 1
_KEY_BYTES = 32


def key_file(folder: Path, name: str) -> Path:
    return folder / f"board-{name}.keys"


def new_keys() -> dict[str, dict[str, bytes]]:
    """For each board, the key that it shares with each peer."""
    pairs = {frozenset(pair): secrets.token_bytes(_KEY_BYTES) for pair in combinations(CHANNELS, 2)}
    return {name: {peer: pairs[frozenset((name, peer))] for peer in peers_of(name)} for name in CHANNELS}


def write_keys(folder: Path) -> list[Path]:
    paths = [key_file(folder, name) for name in CHANNELS]
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: already exists, and keys are never overwritten; name another folder")
    keys = new_keys()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name, path in zip(CHANNELS, paths, strict=True):
            lines = [f"version = {_VERSION}", f'board = "{name}"']
            lines += [f'{peer} = "{key.hex()}"' for peer, key in keys[name].items()]
            path.touch(mode=0o600, exist_ok=False)
            path.write_text("\n".join(lines) + "\n", encoding="ascii")
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot write the keys: {error.strerror}") from None
    return paths


def load_keys(folder: Path, name: str) -> dict[str, bytes]:
    """The key that a board shares with each peer. No message quotes the file."""
    path = key_file(folder, name)
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError:
        table = {}
    if table.get("version") != _VERSION or table.get("board") != name:
        raise InputError(f"{path}: is not a version {_VERSION} key file for board {name}; `tercet keys` makes one")
    if path.stat().st_mode & stat.S_IRWXO:
        raise InputError(f"{path}: is open to every user of this machine; run `chmod o= {path}`")
    return {peer: _key(path, peer, table.get(peer)) for peer in peers_of(name)}


def _key(path: Path, peer: str, text: object) -> bytes:
    try:
        key = bytes.fromhex(str(text))
    except ValueError:
        key = b""
    if len(key) != _KEY_BYTES or not any(key):
        raise InputError(f"{path}: key {peer} must be {2 * _KEY_BYTES} hexadecimal digits, not all 0")
    return key
