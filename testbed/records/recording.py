"""Reads a recording from its first byte on, so a file that a crash cut short gives all that it has."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

from mcap.exceptions import McapError
from mcap.records import Channel, Message, Metadata
from mcap.stream_reader import StreamReader
from mcap.writer import MCAP0_MAGIC

from hw_adapters.recorder.entries import FORMAT, PROFILE, Entry, Topic
from models.errors import InputError

_MAX_RECORD_BYTES = 64_000_000


class _WholeReads(io.BufferedReader):
    """The MCAP library would take half a record for a whole one."""

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= _MAX_RECORD_BYTES:
            raise ValueError("a length is out of range")
        data = super().read(size)
        if len(data) < size:
            raise EOFError
        return data


class Recording:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.software = ""  # the version that wrote it; known from the first entry on
        self.cut_short = False  # known once the entries have been read

    def __iter__(self) -> Iterator[Entry]:
        try:
            with _WholeReads(io.FileIO(self.path)) as stream:
                try:
                    if not MCAP0_MAGIC.startswith(stream.peek()[: len(MCAP0_MAGIC)]):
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

    def _entries(self, stream: io.BufferedReader) -> Iterator[Entry]:
        topics: dict[int, Topic] = {}
        for record in StreamReader(stream, validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES).records:
            if isinstance(record, Metadata) and record.name == PROFILE:
                self.software, found = record.metadata["software"], record.metadata["format"]
                if found != FORMAT:
                    raise InputError(f"{self.path}: has format {found}, and this release reads format {FORMAT}")
            elif isinstance(record, Channel):
                topics[record.id] = Topic(record.topic)
            elif isinstance(record, Message):
                yield Entry(topics[record.channel_id], record.log_time / 1e9, record.data)
