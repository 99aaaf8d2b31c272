"""The settings that all boards must share, boiled down so that a frame can carry them."""

import hashlib
from collections.abc import Mapping

import attrs

from models.config import Config

_SHARED_TABLES = ("vehicle", "odometry", "survey", "brakes", "supervision")
_PRINT_BYTES = 8


class VitalSettings:
    def __init__(self, config: Config) -> None:
        values: dict[str, object] = {"link.timeout": config.link.timeout}
        for table in _SHARED_TABLES:
            values |= {f"{table}.{key}": value for key, value in attrs.asdict(getattr(config, table)).items()}
        self._prints = {key: _fingerprint(f"{key}={_text(values[key])}".encode()) for key in sorted(values)}
        self.fingerprints = b"".join(self._prints.values())
        self.digest = _fingerprint(self.fingerprints)

    def differing(self, fingerprints: bytes) -> list[str]:
        """The names of our settings that a peer's fingerprints do not match."""
        theirs = {fingerprints[at : at + _PRINT_BYTES] for at in range(0, len(fingerprints), _PRINT_BYTES)}
        return [key for key, own in self._prints.items() if own not in theirs]


def _fingerprint(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:_PRINT_BYTES]


def _text(value: object) -> str:
    """The same for 2 and 2.0, for lists and tuples, and whatever the order of a table's keys."""
    if isinstance(value, Mapping):
        return _text(sorted(value.items()))
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    return repr(float(value)) if isinstance(value, int | float) else str(value)
