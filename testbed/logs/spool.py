"""Keeps a log's rows from its first reading, so that a second one need not parse the files again."""

import marshal
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO

from testbed.logs.formats.table import batches
from testbed.logs.timeline import TimedRow

MAX_BYTES = 256 * 10**6  # a longer log is parsed again, since temporary files may lie in memory
_BATCH_ROWS = 512


class Spool:
    def __init__(self, read: Callable[[], Iterable[TimedRow]]) -> None:
        self._read = read
        self._kept: tuple[IO[bytes], list[int]] | None = None
        self._is_worth_trying = True

    def __iter__(self) -> Iterator[TimedRow]:
        if self._kept:
            return self._rows(*self._kept)
        return self._keep() if self._is_worth_trying else iter(self._read())

    def _keep(self) -> Iterator[TimedRow]:
        self._is_worth_trying = False
        file = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        weakref.finalize(self, file.close)
        sizes: list[int] = []
        for batch in batches(self._read(), _BATCH_ROWS):
            if not file.closed:
                try:
                    sizes.append(file.write(marshal.dumps(batch, 2)))
                    file.flush()
                    if file.tell() > MAX_BYTES:
                        file.close()
                except OSError:  # no room
                    with suppress(OSError):
                        file.close()
            yield from batch
        if not file.closed:
            self._kept = file, sizes

    def _rows(self, file: IO[bytes], sizes: list[int]) -> Iterator[TimedRow]:
        """A method, so that the spool and its file last as long as any reader."""
        start = 0
        for size in sizes:
            file.seek(start)  # several readers may share the file
            start += size
            yield from marshal.loads(file.read(size))
