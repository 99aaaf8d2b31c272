"""A log: the rows of all its files, in time order, with the columns that the channels read."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path

from numpy.typing import ArrayLike

from hw_adapters.files.table import normalise
from hw_adapters.logs.arrays import ArraySheet
from hw_adapters.logs.columns import MissingColumnError, find_feeds, resembles
from hw_adapters.logs.sheet import Sheet
from hw_adapters.logs.timeline import TimedRow, Timeline
from models.config import Config
from models.errors import InputError


def open_log(path: Path | str, config: Config) -> "Log":
    """Reads the headers only."""
    path = Path(path)
    stem = Path(path.name.removesuffix(".gz")).stem
    sheets = [Sheet(path, config.log.columns, config.log.units, config)]
    for file in config.log.files:
        sheets.append(Sheet(path.parent / file.path.replace("{log}", stem), file.columns, file.units, config))
    return Log(sheets, config)


def log_of_arrays(arrays: Mapping[str, ArrayLike], config: Config) -> "Log":
    return Log([ArraySheet(arrays)], config)


class Log:
    def __init__(self, sheets: Sequence[Sheet | ArraySheet], config: Config) -> None:
        self.sheets = sheets
        self.name = sheets[0].name
        self.paths = [sheet.table.path for sheet in sheets if isinstance(sheet, Sheet)]
        self._timelines: list[Timeline] = []
        self._homes: dict[str, Sheet | ArraySheet] = {}
        for sheet in sheets:
            if not sheet.has_time:
                raise _missing(MissingColumnError("t"), [sheet])
            for column in sheet.columns:
                if self._homes.setdefault(column, sheet) is not sheet:
                    raise InputError(f"{sheet.header}: column {column} is also in {self._homes[column].name}")
        try:
            self.feeds = find_feeds(self._homes, config)
        except MissingColumnError as error:
            raise _missing(error, sheets) from None
        self.columns = [column for column in self._homes if any(column in feed.columns for feed in self.feeds)]
        self.ignored = [name for sheet in sheets for name in sheet.ignored]
        self.ignored += [column for column in self._homes if column not in self.columns]

    def rows(self) -> Iterator[TimedRow]:
        """From the start, each time it is called. Values come in the order of `columns`."""
        self._timelines = [Timeline(sheet.rows(self.columns), sheet.place) for sheet in self.sheets]
        return iter(heapq.merge(*self._timelines, key=itemgetter(0)) if self.sheets[1:] else self._timelines[0])

    def place(self, column: str, line: int) -> str:
        return self._homes[column].place(line)

    @property
    def notes(self) -> list[str]:
        """What the user should know about the columns, and about the rows read so far."""
        near_misses = [
            f'{sheet.header}: column "{name}" is ignored; did you mean {ours}?'
            for sheet in self.sheets
            for name in sheet.ignored
            if (ours := resembles(normalise(name))) and ours != "t" and ours not in self._homes
        ]
        return near_misses + [note for source in (*self.sheets, *self._timelines) for note in source.notes]


def _missing(error: MissingColumnError, sheets: Sequence[Sheet | ArraySheet]) -> InputError:
    stated = f"{sheets[0].header}: column {error.column} is missing"
    ignored = [name for sheet in sheets for name in sheet.ignored]
    for name in ignored:
        if resembles(normalise(name)) == error.column:
            return InputError(f'{stated}; if it is "{name}", rename it or set log.columns.{error.column} = "{name}"')
    unknown = f"; the columns not understood are {', '.join(ignored)[:200]!r} (see log.columns)" if ignored else ""
    return InputError(f"{stated}; {error.remedy}{unknown}" if error.remedy else stated + unknown)
