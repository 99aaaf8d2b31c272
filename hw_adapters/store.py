"""A board's calibration, parked position and restrictions, in one small file that is written off the cycle."""

import errno
import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hw_adapters.checked_file import DamageError, set_aside, write_atomically
from hw_adapters.store_format import decode, encode, read_store, store_path
from hw_adapters.write_health import WriteHealth
from models.errors import InputError
from models.events import Event
from models.stored import StoredState

_RETRY_S = 0.5
_CLOSING_S = 10.0


class Store:
    """Never raises: troubles come out of `problems`, and a failed write is tried again.

    With no folder it lives in memory. Then, or with `wait`, `save` does the writing itself, so that a rig's
    outcome does not depend on the speed of its disk.
    """

    def __init__(self, board: str, folder: Path | None, *, wait: bool = False) -> None:
        self.disk_full = False  # lets a rig fail every write
        self._board = board
        self._path = store_path(folder, board) if folder else None
        self._memory: bytes | None = None
        self._wanted = self._written = StoredState()
        self._health = WriteHealth("store")
        self._writing = threading.Lock()
        self._wake, self._closing = threading.Event(), False
        self._thread: threading.Thread | None = None
        if folder and not wait:
            self._thread = threading.Thread(target=self._keep_writing, name=f"store-{board}", daemon=True)
            self._thread.start()

    @property
    def saved(self) -> bool:
        """The last state given to `save` would survive a power cut."""
        return self._written is self._wanted

    def load(self, alter: Callable[[bytes | None], bytes | None] | None = None) -> StoredState:
        """What a starting board remembers: nothing, if the file is damaged. `alter` lets a rig damage it."""
        with self._writing:
            try:
                data = alter(self._read()) if alter else self._read()
                self._wanted = self._written = StoredState() if data is None else decode(self._board, data)
            except (DamageError, OSError) as error:
                self._discard(error)
            return self._wanted

    def save(self, state: StoredState) -> None:
        if state != self._wanted:
            self._wanted = StoredState(*state)  # a new object, so that no earlier write passes for this one
            self._wake.set()
        if self._thread is None and self._written is not self._wanted:
            self._write()

    def save_now(self, state: StoredState) -> bool:
        """Waits for the disk, so it is not for a board's cycle. Returns whether the state is on it."""
        self.save(state)
        self._write()
        return self.saved

    def problems(self, now: float) -> tuple[Event, ...]:
        return self._health.drain(now)

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        if self._thread:
            self._thread.join(_CLOSING_S)

    def _read(self) -> bytes | None:
        if self._path is None:
            return self._memory
        return read_store(self._path) if self._path.exists() else None

    def _discard(self, error: Exception) -> None:
        """A record that could not be read now must not come back at a later start."""
        self._wanted = self._written = StoredState()
        self._memory, kept_as = None, None
        try:
            if self._path and self._path.exists():
                kept_as = set_aside(self._path).name
        except OSError as failure:
            self._health.failed(str(failure))
            self._wanted = StoredState()  # not yet saved, so it will be written over the record
            self._wake.set()
        self._health.fault(f"the store {error}" if isinstance(error, DamageError) else str(error), kept_as=kept_as)

    def _keep_writing(self) -> None:
        while not self._closing:
            self._wake.wait(None if self.saved else _RETRY_S)
            self._wake.clear()
            self._write()
        self._write()

    def _write(self) -> None:
        with self._writing:
            if (state := self._wanted) is self._written:
                return
            try:
                self._put(encode(self._board, state))
            except OSError as error:
                self._health.failed(str(error))
            else:
                self._written = state
                self._health.succeeded()

    def _put(self, data: bytes) -> None:
        if self.disk_full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if self._path is None:
            self._memory = data
        else:
            write_atomically(self._path, data)


@contextmanager
def exclusive_use(folder: Path, board: str) -> Iterator[None]:
    """Of a board's store, by the running board or by a command. A folder that cannot be written needs no lock."""
    with ExitStack() as stack:
        try:
            fcntl.flock(stack.enter_context((folder / f"board-{board}.lock").open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: board {board} is running; stop it first") from None
        except OSError:
            pass
        yield
