"""The bytes on the link: a fixed header, a body, and a keyed code over both. See docs/link-formats.md."""

import hmac
import math
import struct
from enum import IntEnum, StrEnum
from typing import NamedTuple

VERSION = 2
MAX_FRAME_BYTES = 1024
CODE_BYTES = 16
_HEADER = struct.Struct(">BBccQQdQdd8s")
MAX_BODY_BYTES = MAX_FRAME_BYTES - _HEADER.size - CODE_BYTES


class Kind(IntEnum):
    GREETING = 0  # no body
    RESULT = 1  # a ChannelResult and a Decision, in msgpack
    SETTINGS = 2  # a fingerprint per vital setting, for a peer whose settings differ


class Refusal(StrEnum):
    SIZE = "size"
    CODE = "code"
    VERSION = "version"
    MALFORMED = "malformed"
    ADDRESS = "address"
    EPOCH = "epoch"
    SEQUENCE = "sequence"
    SETTINGS = "settings"
    STALE = "stale"


class RefusedError(Exception):
    def __init__(self, reason: Refusal) -> None:
        super().__init__(reason)
        self.reason = reason


class Echo(NamedTuple):
    """A frame of the other board's: its epoch and stamp, and when it arrived on the clock of the board that echoes."""

    epoch: int = 0  # 0 until one has arrived
    stamp: float = 0.0
    arrival: float = 0.0


class Frame(NamedTuple):
    kind: Kind
    source: str
    destination: str
    epoch: int
    sequence: int
    stamp: float  # the start of the sender's cycle, on its own clock
    echo: Echo
    settings: bytes
    body: bytes


def seal(frame: Frame, key: bytes) -> bytes:
    names = frame.source.encode(), frame.destination.encode()
    header = _HEADER.pack(
        VERSION, frame.kind, *names, frame.epoch, frame.sequence, frame.stamp, *frame.echo, frame.settings
    )
    return signed(header + frame.body, key)


def signed(content: bytes, key: bytes) -> bytes:
    return content + hmac.digest(key, content, "sha256")[:CODE_BYTES]


def unseal(data: bytes, key: bytes) -> Frame:
    """Nothing is decoded until the code is found right."""
    if not _HEADER.size + CODE_BYTES <= len(data) <= MAX_FRAME_BYTES:
        raise RefusedError(Refusal.SIZE)
    if not hmac.compare_digest(signed(data[:-CODE_BYTES], key), data):
        raise RefusedError(Refusal.CODE)
    version, kind, source, destination, epoch, sequence, stamp, *rest, settings = _HEADER.unpack_from(data)
    if version != VERSION:
        raise RefusedError(Refusal.VERSION)
    echo = Echo(*rest)
    if kind > Kind.SETTINGS or epoch == 0 or not math.isfinite(abs(stamp) + abs(echo.stamp) + abs(echo.arrival)):
        raise RefusedError(Refusal.MALFORMED)
    return Frame(
        kind=Kind(kind),
        source=source.decode("latin-1"),
        destination=destination.decode("latin-1"),
        epoch=epoch,
        sequence=sequence,
        stamp=stamp,
        echo=echo,
        settings=settings,
        body=data[_HEADER.size : -CODE_BYTES],
    )
