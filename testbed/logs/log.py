"""A log: the rows of all its files, in time order, with the columns that the channels read."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path

from numpy.typing import ArrayLike

from advisory.files.csv_table import normalise
from models.config import Config
from models.config.log import LogFile, LogFormat
from models.errors import InputError
from testbed.logs.arrays import ArrayFile
from testbed.logs.columns import Feeds, MissingColumnError, find_feeds, resembles
from testbed.logs.corrections import Corrections
from testbed.logs.formats import files_of
from testbed.logs.formats.table import States
from testbed.logs.joining import joined
from testbed.logs.log_file import MappedTable, dbc_path, open_file
from testbed.logs.rows import MICROSECONDS, Rows
from testbed.logs.spool import Spool
from testbed.logs.timeline import Timeline

Part = MappedTable | ArrayFile  # columns on one time axis


def open_log(path: Path | str, config: Config) -> "Log":
    """Reads the headers only."""
    path = Path(path)
    stem = Path(path.name.removesuffix(".gz")).stem
    files: list[tuple[Path, LogFormat | LogFile]] = [(path, config.log)]
    files += [(path.parent / file.path.replace("{log}", stem), file) for file in config.log.files]
    parts = [part for file, settings in files for part in open_file(file, settings, config)]
    paths = [each for file, _ in files for each in files_of(file)]
    paths += [dbc for file, settings in files if (dbc := dbc_path(file, settings)) and dbc.is_file()]
    return Log(str(path), parts, config, list(dict.fromkeys(paths)))


def log_of_arrays(arrays: Mapping[str, ArrayLike], config: Config) -> "Log":
    return Log(ArrayFile.name, [ArrayFile(arrays)], config)


class Log:
    def __init__(self, name: str, parts: Sequence[Part], config: Config, paths: Sequence[Path] = ()) -> None:
        """`paths` are all the files that it is read from."""
        self.name, self.parts, self.paths = name, parts, paths
        self._timelines: list[Timeline] = []
        self._homes: dict[str, Part] = {}
        for part in parts:
            if not part.has_time and (part.columns or part is parts[0] or part.name in map(str, paths[1:])):
                raise _missing(MissingColumnError("t"), [part])
            for column in part.columns:
                if self._homes.setdefault(column, part) is not part:
                    raise InputError(f"{part.header}: column {column} is also in {self._homes[column].name}")
        try:
            self.feeds = find_feeds(self._homes, config)
        except MissingColumnError as error:
            raise _missing(error, parts) from None
        self.columns = [column for column in self._homes if any(column in feed.columns for feed in self.feeds)]
        self.ignored = [name for part in parts for name in part.ignored]
        self.ignored += [column for column in self._homes if column not in self.columns]
        self._read = [part for part in parts if set(part.columns) & set(self.columns)]
        self._corrections = Corrections(name, self.columns, config.log)
        self._spool = Spool(self._parsed) if paths else None

    def blocks(self) -> Iterator[Rows]:
        """From the start, each time it is called. No block is empty, and values come in the order of `columns`."""
        return iter(self._spool or self._parsed())

    def states(self) -> Iterator[States]:
        """What a recording holds beside its samples, in time order."""
        tables = [part.table for part in self.parts if isinstance(part, MappedTable)]
        return iter(heapq.merge(*(table.states() for table in tables), key=itemgetter(0)))

    def feeds_of(self, channel: str) -> Feeds:
        return {feed.sensor: feed.columns for feed in self.feeds if channel in feed.channels}

    def home(self, column: str) -> str:
        """The name of the file or table that a column is in."""
        return self._homes[column].name

    def place(self, column: str, rows: Rows, index: int) -> str:
        if len(self._read) > 1:  # the row may have been joined from several
            return f"{self.home(column)}, t = {rows.stamps[index] / MICROSECONDS:.3f}"
        return self._homes[column].place(int(rows.lines[index]))

    @property
    def notes(self) -> list[str]:
        """What the user should know about the columns, and about the rows read so far."""
        near_misses = [
            f'{part.header}: column "{name}" is ignored; '
            + (f"did you mean {ours}?" if part.has_time else "its table has no column t")
            for part in self.parts
            for name in part.ignored
            if (ours := _meant_by(name)) and ours != "t" and self._lacks(ours)
        ]
        return near_misses + [note for source in (*self._read, *self._timelines) for note in source.notes]

    def _lacks(self, column: str) -> bool:
        return not {column, *(f"{column}_{channel}" for channel in "abc")} & self._homes.keys()

    def _parsed(self) -> Iterable[Rows]:
        self._timelines = [Timeline(part.blocks(self.columns), part.place) for part in self._read]
        is_divided = len(self._read) > 1 or self._read[0].is_sparse
        return self._corrections.applied(joined(self._timelines) if is_divided else self._timelines[0])


def _meant_by(name: str) -> str | None:
    return resembles(normalise(name)) or resembles(normalise(name.rpartition(".")[2]))


def _missing(error: MissingColumnError, parts: Sequence[Part]) -> InputError:
    stated = f"{parts[0].header}: column {error.column} is missing"
    ignored = [name for part in parts for name in part.ignored]
    notes = "".join(f"\n{note}" for part in parts for note in part.notes)
    for name in ignored:
        if _meant_by(name) == error.column:
            return InputError(f'{stated}; if it is "{name}", rename it or set log.columns.{error.column} = "{name}"')
    unknown = f"; the columns not understood are {', '.join(ignored)[:400]!r} (see log.columns)" if ignored else ""
    remedy = f"; {error.remedy}" if error.remedy else ""
    return InputError(stated + remedy + unknown + parts[0].hint + notes)
