"""A timetable as CSV: a row for each stop, with its name, its place on the line and its times."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from advisory.files.csv_table import Table
from models.errors import InputError
from models.track import Track
from models.units import HOUR


class Stop(NamedTuple):
    """Times are seconds on the timetable's own clock. The first and last stops have one time for both."""

    name: str
    location: float
    arrival: float
    departure: float


Timetable = tuple[Stop, ...]


def name_of(location: float) -> str:
    """For a stop that has no name."""
    return f"km {location / 1e3:.3f}"


MAX_STOPS = 200
DAY = 24 * HOUR

_PLACES = {"km": 1e3, "m": 1.0}
_COLUMNS = ("stop", *_PLACES, "arrival", "departure")
_LIKE_A_PLACE = re.compile(r"(?<![a-z])(kms?|m|(kilo)?met(er|re)s?|position|location|distance)(?![a-z])", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_NO_TIME = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_OVERHANG = 0.5  # m by which a rounded place may lie off the line


def read_timetable(path: Path, track: Track, warnings: list[str] | None = None) -> Timetable:
    """Without a `km` or `m` column, the rows are the line's own stops in order.

    A cut-off last line is dropped if there are `warnings` to tell of it, and refused if not.
    """
    table = Table(path, _COLUMNS)
    stops: list[Stop] = []
    for line, stop in _stops(table, track):
        if stops and stop.location <= stops[-1].location:
            raise table.error(line, f"{stop.name} must lie further along the line than {stops[-1].name}")
        if stops and stop.arrival <= stops[-1].departure:
            raise table.error(line, f"the arrival at {stop.name} is not after the departure from {stops[-1].name}")
        if stop.departure < stop.arrival:
            raise table.error(line, f"the departure from {stop.name} is before the arrival there")
        stops.append(stop)
    if warnings is not None:
        warnings += table.notes + table.code_page_warnings
    elif table.notes:
        raise InputError(table.notes[0].removesuffix(", and was dropped"))
    return tuple(stops)


def _stops(table: Table, track: Track) -> Iterator[tuple[int, Stop]]:
    name, arrival, departure = (table.require(column) for column in ("stop", "arrival", "departure"))
    rows = _rows(table)
    clock = _Clock(table)
    for (line, cells), location in zip(rows, _locations(table, rows, track), strict=True):
        arrives, departs = clock.read(cells[arrival], line, "arrival"), clock.read(cells[departure], line, "departure")
        if line == rows[0][0]:
            arrives = departs
        elif line == rows[-1][0]:
            departs = arrives
        if arrives is None or departs is None:
            lacks_arrival = arrives is None and line != rows[0][0]
            raise table.error(line, f"column {'arrival' if lacks_arrival else 'departure'} is empty")
        yield line, Stop(" ".join(cells[name].split()) or name_of(location), location, arrives, departs)


def _rows(table: Table) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    for line, cells in table.rows(spare=1):  # the last stop has no departure
        rows.append((line, cells))
        if len(rows) > MAX_STOPS:
            raise table.error(line, f"is past the limit of {MAX_STOPS} stops")
    if len(rows) < 2:
        raise table.error(table.header_line, "a timetable needs two stops or more")
    return rows


def _locations(table: Table, rows: list[tuple[int, list[str]]], track: Track) -> list[float]:
    unit = next((unit for unit in _PLACES if table.find(unit) is not None), None)
    if unit is None:
        for heading in filter(_LIKE_A_PLACE.search, table.headings):
            raise table.error(table.header_line, f'if column "{heading}" holds the places, name it km or m')
        if len(rows) != len(track.stops):
            advice = "its last line is cut off" if table.notes else "add a column km or m"
            cause = f"there are {len(rows)} stops here and {len(track.stops)} on the line; {advice}"
            raise table.error(table.header_line, cause)
        return list(track.stops)
    first, last = track.stops[0], track.stops[-1]
    locations = []
    for line, cells in rows:
        place = table.number(cells[table.require(unit)], line, unit)
        if place is None or not first - _OVERHANG <= place * _PLACES[unit] <= last + _OVERHANG:
            span = f"{first / _PLACES[unit]:g} to {last / _PLACES[unit]:g}"
            raise table.error(line, f"column {unit} must hold a place on the line, from {span}")
        locations.append(min(max(round(place * _PLACES[unit], 6), first), last))
    return locations


class _Clock:
    """Reads times in the order of the run, all as H:MM[:SS] or all as seconds. The clock may pass midnight."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._shows_hours: bool | None = None
        self._latest = 0.0

    def read(self, cell: str, line: int, column: str) -> float | None:
        text = cell.strip()
        if text in _NO_TIME:
            return None
        time = _time_of_day(text) if ":" in text else self._table.number(text, line, column)
        if time is None or not 0 <= time <= 7 * DAY:
            raise self._table.error(line, f"column {column} holds {text[:40]!r}, which is not H:MM:SS or seconds")
        if self._shows_hours not in (None, ":" in text):
            raise self._table.error(
                line, f"column {column} holds {text!r}, but clock times and seconds cannot be mixed"
            )
        self._shows_hours = ":" in text
        while self._shows_hours and time < self._latest - DAY / 2:
            time += DAY
        self._latest = time
        return time


def _time_of_day(text: str) -> float | None:
    found = _CLOCK.fullmatch(text)
    if not found:
        return None
    hours, minutes, seconds, half = found.groups()
    hour = int(hours) % 12 + (12 if half.lower() == "p" else 0) if half else int(hours)
    return hour * HOUR + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
