"""Reads a recording from its first byte on, so a file that a crash cut short gives all that it has."""

import io
import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mcap.exceptions import McapError
from mcap.records import Channel, Message, Metadata
from mcap.stream_reader import StreamReader
from mcap.writer import MCAP0_MAGIC

from hw_adapters.link.codec import pack, unpack
from hw_adapters.recorder.entries import FORMAT, PROFILE, READABLE_FORMATS, Entry, Sensed, Topic
from models.brakes import BrakeCommand
from models.errors import InputError
from models.events import Event
from models.results import Vote
from models.samples import Inputs

_MAX_RECORD_BYTES = 64_000_000
_TAIL_BYTES = 65_536
_ANY_FIELDS = tuple[object, ...]  # a channel's result and the limits may change from one release to the next


class _WholeReads(io.BufferedReader):
    """The MCAP library would take half a record for a whole one. The zeros that a power cut leaves count as lost."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._end = self.seek(0, io.SEEK_END)
        while self._end:
            start = self.seek(max(self._end - _TAIL_BYTES, 0))
            self._end = start + len(super().read(self._end - start).rstrip(b"\0"))
            if self._end > start:
                break
        self.seek(0)

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= _MAX_RECORD_BYTES:
            raise ValueError("a length is out of range")
        if self.tell() + size > self._end:
            raise EOFError
        return super().read(size)


class RecordedCycle(NamedTuple):
    """What every release can read of a cycle, whichever one recorded it."""

    t: float
    inputs: Inputs
    vote: Vote
    brakes: BrakeCommand
    events: tuple[Event, ...]


class Recording:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.software = ""  # the version that wrote it; known from the first entry on
        self.cut_short = False  # known once the entries have been read

    def __iter__(self) -> Iterator[Entry]:
        try:
            with _WholeReads(self.path) as stream:
                try:
                    if not MCAP0_MAGIC.startswith(stream.peek()[: len(MCAP0_MAGIC)].rstrip(b"\0")):
                        raise ValueError("it is no MCAP file")
                    yield from self._entries(stream)
                except InputError:
                    raise
                except (McapError, ValueError, KeyError, struct.error) as error:
                    raise InputError(
                        f"{self.path}: byte {stream.tell()}: damaged, or not a board's recording ({error})"
                    ) from None
        except EOFError:
            self.cut_short = True
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None

    def cycles(self) -> Iterator[RecordedCycle]:
        inputs = Inputs()
        for topic, t, data in self:
            try:
                if topic is Topic.SENSED:
                    inputs = unpack(Sensed, data, lenient=True).inputs
                elif topic is Topic.OUTPUT:
                    now, _, vote, brakes, _, _, _, events, *_ = unpack(_ANY_FIELDS, data)
                    yield unpack(RecordedCycle, pack((now, inputs, vote, brakes, events)), lenient=True)
            except ValueError as error:
                raise InputError(f"{self.path}: at {t:.3f} s: damaged: {error}") from None

    def _entries(self, stream: io.BufferedReader) -> Iterator[Entry]:
        topics: dict[int, Topic] = {}
        for record in StreamReader(stream, validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES).records:
            if isinstance(record, Metadata) and record.name == PROFILE:
                self.software, found = record.metadata["software"], record.metadata["format"]
                if found not in READABLE_FORMATS:
                    raise InputError(f"{self.path}: has format {found}, and this release reads up to {FORMAT}")
            elif isinstance(record, Channel):
                topics[record.id] = Topic(record.topic)
            elif isinstance(record, Message):
                yield Entry(topics[record.channel_id], record.log_time / 1e9, record.data)


def plain(value: Any) -> object:
    """A recorded value as JSON, with the names of its fields. JSON has no NaN or infinity, so those become text."""
    value = value._asdict() if hasattr(value, "_asdict") else value
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(map(plain, value))
    is_json = math.isfinite(value) if isinstance(value, float) else isinstance(value, int | str | None)
    return value if is_json else str(value)
