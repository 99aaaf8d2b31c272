"""Writes recordings on a thread of its own, so that a slow or full disk never delays a cycle."""

import os
import queue
import re
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mcap.writer import Writer

from hw_adapters.checked_file import sync_name
from hw_adapters.recorder.entries import FORMAT, PROFILE, Entry, Topic
from models.config.link import Storage
from models.version import __version__

_BACKLOG_CYCLES = 200
_RETRY_S = 10.0
_CLOSE_TIMEOUT_S = 5.0
_ENTRY_OVERHEAD_BYTES = 31


class Recorder:
    """A recording has no holes: after a lost cycle nothing is written until the next snapshot begins a new file."""

    def __init__(self, folder: Path, name: str, limits: Storage) -> None:
        self._folder, self._name, self._limits = folder, name, limits
        self._room = 0.0
        self._not_before = float("-inf")
        self._file: _File | None = None
        self._troubles: queue.Queue[str] = queue.Queue(1)
        self._backlog: queue.Queue[Sequence[Entry] | None] = queue.Queue(_BACKLOG_CYCLES)
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    def wants_snapshot(self, now: float) -> bool:
        return self._limits.recordings > 0 and self._room <= 0 and now >= self._not_before

    def write(self, entries: Sequence[Entry]) -> str | None:
        """Take one cycle's entries. Returns the cause if the recording has been broken off."""
        if entries[0].topic is Topic.SNAPSHOT:
            self._room = self._limits.recording_size * 1e6
        if self._room <= 0:
            return None
        self._room -= sum(len(entry.data) + _ENTRY_OVERHEAD_BYTES for entry in entries)
        try:
            self._backlog.put_nowait(entries)
            cause = self._troubles.get_nowait()
        except queue.Empty:
            return None
        except queue.Full:
            cause = "the disk does not keep up"
        self._room, self._not_before = 0.0, entries[-1].t + _RETRY_S
        return cause

    def close(self) -> None:
        with suppress(queue.Full):
            self._backlog.put(None, timeout=_CLOSE_TIMEOUT_S)
            self._thread.join(_CLOSE_TIMEOUT_S)

    def _work(self) -> None:
        while entries := self._backlog.get():
            try:
                if entries[0].topic is Topic.SNAPSHOT:
                    self._finish()
                    self._file = _File(self._next_path(), self._name, self._limits.sync_interval)
                if self._file:
                    self._file.add(entries)
            except OSError as error:
                self._finish()
                with suppress(queue.Full):
                    self._troubles.put_nowait(str(error))
        self._finish()

    def _finish(self) -> None:
        file, self._file = self._file, None
        if file:
            with suppress(OSError):  # a file without its summary still plays back
                file.finish()

    def _next_path(self) -> Path:
        """Files are numbered on from earlier starts, and the oldest make room."""
        pattern = re.compile(rf"recording-{self._name}-(\d+)\.mcap")
        kept = sorted(
            (int(found[1]), path) for path in self._folder.iterdir() if (found := pattern.fullmatch(path.name))
        )
        for _, path in kept[: max(len(kept) + 1 - self._limits.recordings, 0)]:
            path.unlink()
        return self._folder / f"recording-{self._name}-{kept[-1][0] + 1 if kept else 1:06}.mcap"


class _File:
    def __init__(self, path: Path, name: str, sync_interval: float) -> None:
        self._sync_interval, self._synced_at = sync_interval, float("-inf")
        self._stream = path.open("xb")
        sync_name(path)
        self._writer = Writer(self._stream, use_chunking=False, enable_data_crcs=True)  # a crash would cost a chunk
        self._writer.start(PROFILE)
        self._writer.add_metadata(PROFILE, {"format": FORMAT, "software": __version__, "board": name})
        self._channels = {
            topic: self._writer.register_channel(topic, "msgpack+zlib" if topic is Topic.SNAPSHOT else "msgpack", 0)
            for topic in Topic
        }

    def add(self, entries: Sequence[Entry]) -> None:
        for topic, t, data in entries:
            nanoseconds = max(round(t * 1e9), 0)
            self._writer.add_message(self._channels[topic], nanoseconds, data, nanoseconds)
        self._stream.flush()
        if time.monotonic() - self._synced_at >= self._sync_interval:
            self._sync()

    def finish(self) -> None:
        with self._stream:
            self._writer.finish()  # type: ignore[no-untyped-call]
            self._stream.flush()
            self._sync()

    def _sync(self) -> None:
        self._synced_at = time.monotonic()
        os.fsync(self._stream.fileno())
