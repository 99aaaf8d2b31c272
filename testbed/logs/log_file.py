"""One file of a log: from the logger's names and units to ours."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from advisory.files.csv_table import normalise
from models.config import Config
from models.config.log import LogFile, LogFormat, LogUnits
from models.errors import InputError
from models.text import nearest
from testbed.logs.cells import ColumnReader
from testbed.logs.columns import QUANTITY_OF
from testbed.logs.formats import open_tables
from testbed.logs.formats.table import Request, Table
from testbed.logs.rows import Rows
from testbed.logs.units import MICROSECONDS_IN, spelled, unit_factor, unit_key

_Found = list[tuple[Table, int]]  # columns, each as its table and its place there


class MappedTable:
    """A table whose columns go by our names. `places` gives each one's place, and whether its sign is turned."""

    def __init__(
        self, table: Table, places: Mapping[str, tuple[int, bool]], settings: LogFormat | LogFile, config: Config
    ) -> None:
        self.settings, units = settings, settings.units
        self.table, self.name, self.header, self.place = table, table.name, table.header, table.place
        self.is_sparse, self.hint, self.has_time = table.is_sparse, table.hint, "t" in places
        self.places = {ours: place for ours, (place, _) in places.items()}
        self.columns = sorted(self.places.keys() - {"t"}, key=lambda ours: (self.places[ours], ours))
        unused = (place for place, name in enumerate(table.headings) if name and place not in self.places.values())
        self.ignored = list(map(table.full_name, unused))
        self._factors = {
            ours: self._factor(ours, units, config) * (-1 if places[ours][1] else 1) for ours in self.columns
        }
        stated = spelled(table.units.get(self.places.get("t", -1), ""))
        self._time_unit = stated if stated in MICROSECONDS_IN else units.time

    @property
    def notes(self) -> list[str]:
        return self.table.notes

    def blocks(self, columns: Sequence[str]) -> Iterator[Rows]:
        """Values in SI, in the order of `columns`. Those that the table lacks are NaN."""
        own = [column for column in columns if column in self.places]
        for lines, (times, *cells) in self.table.blocks([self.places[name] for name in ("t", *own)]):
            stamps = ColumnReader(self.table, "t").stamps(times, lines, self._time_unit)
            read = {name: self._values(name, each, lines) for name, each in zip(own, cells, strict=True)}
            empty = np.full(len(stamps), np.nan)
            rows = Rows(stamps, np.array(lines, np.int64), np.column_stack([read.get(name, empty) for name in columns]))
            yield rows.take(~np.isnan(stamps) | rows.filled.any(axis=1)) if np.isnan(stamps).any() else rows

    def _values(self, column: str, cells: Any, lines: Sequence[int]) -> NDArray[Any]:
        quantity, factor = QUANTITY_OF[column], self._factors[column]
        is_flag = quantity in ("standstill_signal", "balise_virtual")
        reader = ColumnReader(self.table, self.table.headings[self.places[column]], is_flag=is_flag)
        if quantity in ("pulses", "balise_id"):
            return reader.counts(cells, lines) if factor > 0 else -reader.counts(cells, lines)
        with np.errstate(over="ignore"):
            return reader.numbers(cells, lines) * factor

    def _factor(self, column: str, units: LogUnits, config: Config) -> float:
        place = self.places[column]
        stated = self.table.units.get(place, "")
        if (factor := unit_factor(column, units, stated, config)) is None:
            cause = f"is in {stated[:20]!r}, which is not known; it is read as SI unless log.units.{unit_key(column)}"
            self.table.note(f"{self.name}: column {self.table.headings[place]} {cause} says otherwise")
        return factor or 1.0


def open_file(path: Path, settings: LogFormat | LogFile, config: Config) -> list[MappedTable]:
    """Its tables that have a column of ours come first."""
    mapping = settings.columns
    for ours in mapping:
        if ours != "t" and ours not in QUANTITY_OF:
            hint = nearest(ours, ["t", *QUANTITY_OF])
            raise InputError(f"{path}: the configuration maps {ours}, which is no column of a log{hint}")
    request = Request(
        names=["t", *QUANTITY_OF, *(name.removeprefix("-") for name in mapping.values() if isinstance(name, str))],
        numbered=isinstance(mapping.get("t"), int),
        dbc=dbc_path(path, settings),
        bus=settings.bus,
    )
    tables = open_tables(path, request)
    places = _Mapper(path, tables, mapping).places()
    mapped = [MappedTable(table, places[table], settings, config) for table in tables]
    return sorted(mapped, key=lambda table: not table.columns)


def dbc_path(path: Path, settings: LogFormat | LogFile) -> Path | None:
    beside = path.parent / settings.dbc
    return None if not settings.dbc else beside if beside.exists() else Path(settings.dbc)


class _Mapper:
    """A column is the one that the configuration names, or else one of our own name, or else the format's own."""

    def __init__(self, path: Path, tables: Sequence[Table], mapping: Mapping[str, str | int]) -> None:
        self._tables, self._mapping = tables, mapping
        self._header = tables[0].header if len(tables) == 1 else str(path)
        self._places: dict[Table, dict[str, tuple[int, bool]]] = {table: {} for table in tables}

    def places(self) -> dict[Table, dict[str, tuple[int, bool]]]:
        for ours, theirs in self._mapping.items():
            if ours != "t":
                self._take(ours, self._named(theirs, self._tables) or self._missing(theirs), str(theirs)[:1] == "-")
        for table in self._tables:
            self._find_time(table)
        timed = [table for table in self._tables if "t" in self._places[table]] or self._tables
        for ours in QUANTITY_OF:
            if ours not in self._mapping:
                self._take(ours, self._free(self._named(ours, timed)))
        given = {QUANTITY_OF.get(ours) for own in self._places.values() for ours in own}
        for ours in dict.fromkeys(name for table in timed for name in table.defaults if name not in (*given, "t")):
            self._take(ours, self._free([(each, each.defaults[ours]) for each in timed if ours in each.defaults]))
        return self._places

    def _find_time(self, table: Table) -> None:
        theirs = self._mapping.get("t")
        found = self._free(self._named("t", [table])) if theirs is None else self._named(theirs, [table])
        if "t" in table.defaults and (theirs is None or not found):
            found = [(table, table.defaults["t"])]
        if theirs is not None and not found and (self._places[table] or len(self._tables) == 1):
            self._missing(theirs, table)
        self._take("t", found)

    def _named(self, theirs: str | int, tables: Sequence[Table]) -> _Found:
        if isinstance(theirs, int):
            return [(table, abs(theirs) - 1) for table in tables if 1 <= abs(theirs) <= len(table.headings)]
        return [(table, place) for table in tables for place in table.find(theirs.removeprefix("-"))]

    def _free(self, found: _Found) -> _Found:
        return [(table, place) for table, place in found if place not in dict(self._places[table].values())]

    def _take(self, ours: str, found: _Found, turned: bool = False) -> None:
        names = list(dict.fromkeys(table.full_name(place) for table, place in found))
        if len(set(map(normalise, names))) > 1:
            choice = f'choose one, as in log.columns.{ours} = "{names[0]}"'
            raise InputError(f"{self._header}: column {ours} may be {' or '.join(names[:6])}; {choice}")
        if len(found) > 1:
            name = str(self._mapping.get(ours, ours)).removeprefix("-")
            raise InputError(f"{self._header}: column {name} appears {len(found)} times")
        for table, place in found:
            self._places[table][ours] = place, turned

    def _missing(self, theirs: str | int, table: Table | None = None) -> _Found:
        tables, name = [table] if table else self._tables, str(theirs).removeprefix("-")
        names = {normalise(full): full for each in tables for full in map(each.full_name, range(len(each.headings)))}
        if isinstance(theirs, int):
            hint = f"columns count from 1 to {max(len(each.headings) for each in tables)}"
        elif name.isdigit():
            hint = "to give a column by its number, write the number without quotes"
        elif close := get_close_matches(normalise(name), names, n=1):
            hint = f'is "{names[close[0]]}" meant?'
        else:
            hint = f"the header has {', '.join(names.values())[:300]!r}"
        notes = "".join(f"\n{note}" for each in tables for note in each.notes)
        raise InputError(f"{table.header if table else self._header}: column {name} is missing; {hint}{notes}")
