"""A log: the rows of all its files, in time order, with the columns that the channels read."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path

from numpy.typing import ArrayLike

from advisory.files.csv_table import normalise
from models.config import Config
from models.errors import InputError
from testbed.logs.arrays import ArrayFile
from testbed.logs.columns import MissingColumnError, find_feeds, resembles
from testbed.logs.log_file import LogFile
from testbed.logs.timeline import TimedRow, Timeline


def open_log(path: Path | str, config: Config) -> "Log":
    """Reads the headers only."""
    path = Path(path)
    stem = Path(path.name.removesuffix(".gz")).stem
    files = [LogFile(path, config.log.columns, config.log.units, config)]
    for file in config.log.files:
        files.append(LogFile(path.parent / file.path.replace("{log}", stem), file.columns, file.units, config))
    return Log(files, config)


def log_of_arrays(arrays: Mapping[str, ArrayLike], config: Config) -> "Log":
    return Log([ArrayFile(arrays)], config)


class Log:
    def __init__(self, files: Sequence[LogFile | ArrayFile], config: Config) -> None:
        self.files = files
        self.name = files[0].name
        self.paths = [file.table.path for file in files if isinstance(file, LogFile)]
        self._timelines: list[Timeline] = []
        self._homes: dict[str, LogFile | ArrayFile] = {}
        for file in files:
            if not file.has_time:
                raise _missing(MissingColumnError("t"), [file])
            for column in file.columns:
                if self._homes.setdefault(column, file) is not file:
                    raise InputError(f"{file.header}: column {column} is also in {self._homes[column].name}")
        try:
            self.feeds = find_feeds(self._homes, config)
        except MissingColumnError as error:
            raise _missing(error, files) from None
        self.columns = [column for column in self._homes if any(column in feed.columns for feed in self.feeds)]
        self.ignored = [name for file in files for name in file.ignored]
        self.ignored += [column for column in self._homes if column not in self.columns]

    def rows(self) -> Iterator[TimedRow]:
        """From the start, each time it is called. Values come in the order of `columns`."""
        self._timelines = [Timeline(file.rows(self.columns), file.place) for file in self.files]
        return iter(heapq.merge(*self._timelines, key=itemgetter(0)) if self.files[1:] else self._timelines[0])

    def place(self, column: str, line: int) -> str:
        return self._homes[column].place(line)

    @property
    def notes(self) -> list[str]:
        """What the user should know about the columns, and about the rows read so far."""
        near_misses = [
            f'{file.header}: column "{name}" is ignored; did you mean {ours}?'
            for file in self.files
            for name in file.ignored
            if (ours := resembles(normalise(name))) and ours != "t" and ours not in self._homes
        ]
        return near_misses + [note for source in (*self.files, *self._timelines) for note in source.notes]


def _missing(error: MissingColumnError, files: Sequence[LogFile | ArrayFile]) -> InputError:
    stated = f"{files[0].header}: column {error.column} is missing"
    ignored = [name for file in files for name in file.ignored]
    for name in ignored:
        if resembles(normalise(name)) == error.column:
            return InputError(f'{stated}; if it is "{name}", rename it or set log.columns.{error.column} = "{name}"')
    unknown = f"; the columns not understood are {', '.join(ignored)[:200]!r} (see log.columns)" if ignored else ""
    return InputError(f"{stated}; {error.remedy}{unknown}" if error.remedy else stated + unknown)
