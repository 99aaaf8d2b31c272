"""Takes a board's events in its cycle, and writes them from a thread of its own."""

import errno
import itertools
import math
import os
import threading
import time
from collections import deque
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from hw_adapters.checked_file import DamageError
from hw_adapters.config_hash import configuration_hash, effective_settings
from hw_adapters.journal import database
from hw_adapters.journal.chain import CLOSED, LOST, OPENED, Record, details_text
from hw_adapters.write_health import WriteHealth
from models.config import Config
from models.events import Event
from models.version import __version__

MAX_WAITING = 4096
_BATCH = 256
_GATHERING_S = 0.1  # spares the disk a transaction per event
_RETRY_S = 0.5
_PATIENCE_S = 30.0


class Journal:
    """Never raises: troubles come out of `problems`.

    Events wait in a bounded queue until they are on disk, so a passing fault of the disk loses none. Past the bound
    new ones are counted and dropped. With `wait`, for rigs that outrun the disk, `append` waits for room instead.
    """

    def __init__(self, board: str, folder: Path, config: Config, *, wait: bool = False) -> None:
        self.disk_full = False  # lets a rig fail every write
        self.acknowledged = 0  # the number of the last record that would survive a power cut
        self._board, self._wait = board, wait
        self._path = database.journal_path(folder, board)
        self._settings = effective_settings(config)
        self._configuration = configuration_hash(config)
        self._health = WriteHealth("journal")
        self._waiting: deque[tuple[float, Event]] = deque()
        self._lost = 0
        self._closing = False
        self._changed = threading.Condition()
        self._inspection_due = False
        self._waiting.append((time.time(), self._opening()))
        self._write_batch()
        self._inspection_due = True  # left to the thread, as a long journal would hold up the start
        self._thread = threading.Thread(target=self._keep_writing, name=f"journal-{board}", daemon=True)
        self._thread.start()

    def append(self, events: Sequence[Event]) -> None:
        if not events and not self._lost:
            return
        with self._changed:
            for event in events:
                if self._wait:
                    self._changed.wait_for(self._has_room_or_cannot_write, _PATIENCE_S)
                self._enqueue(event)
            self._admit_losses()
        if self.disk_full:
            self.settle()

    def settle(self) -> None:
        """With `wait`, let the thread finish or fail, so that a full disk shows in the same cycle of every run."""
        if self._wait:
            with self._changed:
                self._changed.wait_for(lambda: not self._waiting or self._health.failure is not None, _PATIENCE_S)

    def problems(self, now: float) -> tuple[Event, ...]:
        return self._health.drain(now)

    def close(self) -> None:
        with self._changed:
            if not self._closing:
                self._admit_losses(beyond_bound=True)
                last = (*self.problems(math.nan), Event(math.nan, CLOSED, {}))
                self._waiting.extend((time.time(), event) for event in last)
        self.abandon()

    def abandon(self) -> None:
        """Writes what is waiting and stops with no closing record, as after a crash."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(_PATIENCE_S)

    def _opening(self) -> Event:
        return Event(math.nan, OPENED, {"settings": self._settings})

    def _has_room_or_cannot_write(self) -> bool:
        return len(self._waiting) < MAX_WAITING or self._health.failure is not None

    def _enqueue(self, event: Event) -> None:
        self._admit_losses()
        if len(self._waiting) >= MAX_WAITING:
            if not self._lost:
                self._health.fault("events come faster than they can be written, and are being lost")
            self._lost += 1
            return
        self._waiting.append((time.time(), event))
        if len(self._waiting) in (1, _BATCH):
            self._changed.notify_all()

    def _admit_losses(self, *, beyond_bound: bool = False) -> None:
        if self._lost and (beyond_bound or len(self._waiting) < MAX_WAITING):
            self._waiting.append((time.time(), Event(math.nan, LOST, {"count": self._lost})))
            self._lost = 0
            self._changed.notify_all()

    def _keep_writing(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing)
                if self._health.failure is None:
                    self._changed.wait_for(lambda: len(self._waiting) >= _BATCH or self._closing, _GATHERING_S)
                else:
                    self._changed.wait_for(lambda: self._closing, _RETRY_S)
                last_chance = self._closing
            if not self._waiting or (not self._write_batch() and last_chance):
                return

    def _write_batch(self) -> bool:
        try:
            try:
                self._commit()
            except DamageError as error:
                self._begin_anew(error)
                self._commit()
        except (OSError, DamageError) as error:
            self._health.failed(str(error))
        else:
            self._health.succeeded()
        with self._changed:
            self._changed.notify_all()
        return self._health.failure is None

    def _commit(self) -> None:
        """The lock is never held while the disk is at work."""
        if self.disk_full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        with self._changed:
            batch = list(itertools.islice(self._waiting, _BATCH))
        records = [self._record(*entry) for entry in batch]
        found = database.append(self._path, self._board, records, inspect=self._inspection_due)
        if found.number < self.acknowledged:
            self._health.fault("the journal was removed or replaced", records_lost=self.acknowledged - found.number)
        self._inspection_due, self.acknowledged = False, found.number + len(records)
        with self._changed:
            for _ in batch:
                self._waiting.popleft()

    def _begin_anew(self, damage: DamageError) -> None:
        self._health.fault(f"the journal {damage}", kept_as=database.retire(self._path).name)
        self.acknowledged = 0
        with self._changed:
            if self._waiting[0][1].kind != OPENED:
                self._waiting.appendleft((time.time(), self._opening()))

    def _record(self, wall_time: float, event: Event) -> Record:
        t = float(event.t) + 0.0 if math.isfinite(event.t) else None  # SQLite keeps neither NaN nor the sign of zero
        utc = datetime.fromtimestamp(wall_time, UTC).isoformat(timespec="milliseconds")
        return Record(
            number=0,
            board=self._board,
            t=t,
            utc=utc,
            kind=event.kind,
            details=details_text(event.details),
            software=__version__,
            configuration=self._configuration,
        )
