"""Keeps a log's rows from its first reading, so that a second one need not parse the files again."""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO

from testbed.logs.rows import Rows

MAX_BYTES = 256 * 10**6  # a longer log is parsed again, since temporary files may lie in memory


class Spool:
    def __init__(self, read: Callable[[], Iterable[Rows]]) -> None:
        self._read = read
        self._kept: tuple[IO[bytes], list[int]] | None = None
        self._is_worth_trying = True

    def __iter__(self) -> Iterator[Rows]:
        if self._kept:
            return self._blocks(*self._kept)
        return self._keep() if self._is_worth_trying else iter(self._read())

    def _keep(self) -> Iterator[Rows]:
        self._is_worth_trying = False
        file = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        weakref.finalize(self, file.close)
        sizes: list[int] = []
        for rows in self._read():
            if not file.closed:
                try:
                    sizes.append(file.write(pickle.dumps(rows, pickle.HIGHEST_PROTOCOL)))
                    file.flush()
                    if file.tell() > MAX_BYTES:
                        file.close()
                except OSError:  # no room
                    with suppress(OSError):
                        file.close()
            yield rows
        if not file.closed:
            self._kept = file, sizes

    def _blocks(self, file: IO[bytes], sizes: list[int]) -> Iterator[Rows]:
        """A method, so that the spool and its file last as long as any reader. The file has no name to be found by."""
        start = 0
        for size in sizes:
            file.seek(start)  # several readers may share the file
            start += size
            yield pickle.loads(file.read(size))
