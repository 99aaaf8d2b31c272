"""One file of a log: from the logger's names and units to ours."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from itertools import dropwhile
from pathlib import Path

from advisory.files.csv_table import Table, normalise
from models.config import Config
from models.config.log import LogUnits
from models.errors import InputError
from models.text import nearest
from models.units import DEGREE, KMH, KNOT, MPH, STANDARD_GRAVITY
from testbed.logs.columns import QUANTITY_OF, SENSORS
from testbed.logs.timeline import MICROSECONDS, Row

MAX_FILE_BYTES = 16 * 10**9

_TICKS = {"s": MICROSECONDS, "ms": 1e3, "us": 1.0, "ns": 1e-3}
_FACTORS = {"g": STANDARD_GRAVITY, "mg": STANDARD_GRAVITY / 1000, "deg/s": DEGREE}
_FACTORS |= {"km/h": KMH, "mph": MPH, "knots": KNOT}
_FLAGS = {"true": 1.0, "false": 0.0}
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")
_TIME_UNIT = re.compile(r"[(\[]?([mnuµ]?s|sec|secs|seconds|utc)[)\]]?")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class LogFile:
    def __init__(self, path: Path, mapping: Mapping[str, str], units: LogUnits, config: Config) -> None:
        for ours in mapping:
            if ours != "t" and ours not in QUANTITY_OF:
                hint = nearest(ours, ["t", *QUANTITY_OF])
                raise InputError(f"{path}: the configuration maps {ours}, which is no column of a log{hint}")
        if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB")
        theirs = {ours: name.removeprefix("-") for ours, name in mapping.items()}
        self.name = str(path)
        self.table = Table(path, ["t", *QUANTITY_OF, *theirs.values()])
        self._time_unit = units.time
        self.places = {ours: self.table.require(name) for ours, name in theirs.items()}
        taken = set(self.places.values())
        for ours in ("t", *QUANTITY_OF):
            if ours not in self.places and ours in self.table.names and self.table.names.index(ours) not in taken:
                self.places[ours] = self.table.require(ours)
        self._factors = {
            ours: unit_factor(ours, units, config) * (-1 if mapping.get(ours, "").startswith("-") else 1)
            for ours in self.places
            if ours != "t"
        }
        self.columns = sorted(self._factors, key=self.places.__getitem__)
        self.has_time = "t" in self.places
        self.ignored = [name for n, name in enumerate(self.table.headings) if name and n not in self.places.values()]
        self.header = f"{path}, line {self.table.header_line}"
        self.notes = self.table.notes

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def rows(self, columns: Sequence[str]) -> Iterator[Row]:
        """Values in SI, in the order of `columns`. Those that the file lacks are NaN."""
        # A column that the file lacks reads an empty cell, appended to each row.
        plan = [(self.places.get(column, -1), self._reader(column)) for column in columns]
        time_place, nan = self.places["t"], math.nan
        for line, cells in dropwhile(self._is_row_of_units, self.table.rows()):
            cells.append("")
            try:
                values = [read(cell) if (cell := cells[place]) else nan for place, read in plan]
            except ValueError:
                values = [self._value(column, cells[self.places.get(column, -1)], line) for column in columns]
            del cells[-1]
            stamp = self._stamp(cells[time_place], line)
            if stamp is not None or cells[time_place].strip() or not all(map(math.isnan, values)):
                yield stamp, line, values

    def _is_row_of_units(self, row: tuple[int, list[str]]) -> bool:
        line, cells = row
        if not _TIME_UNIT.fullmatch(cells[self.places["t"]].strip().lower()):
            return False
        if any(_NUMBER.fullmatch(cells[place]) for place in self.places.values()):
            return False
        self.table.note(f"{self.place(line)}: this row of units is not read; any but SI must be set in log.units")
        return True

    def _reader(self, column: str) -> Callable[[str], float]:
        """The quick way to read a tidy cell. Whatever it refuses goes to `_value`."""
        factor = self._factors.get(column, 1.0)
        if QUANTITY_OF[column] in ("pulses", "balise_id"):
            return lambda cell: int(cell) * int(factor)  # a float would lose the low bits of a 64-bit counter
        if self.table.decimal_mark == ".":
            return float if factor == 1 else lambda cell: float(cell) * factor
        if self.table.decimal_mark == ",":
            return lambda cell: float(cell.replace(".", "?").replace(",", ".")) * factor
        return lambda cell: int(cell) * factor

    def _value(self, column: str, cell: str, line: int) -> float:
        if QUANTITY_OF[column] in ("standstill_signal", "balise_virtual") and normalise(cell) in _FLAGS:
            return _FLAGS[normalise(cell)]
        try:
            return self._reader(column)(cell)
        except ValueError:
            number = self.table.number(cell, line, self.table.headings[self.places.get(column, 0)])
        return math.nan if number is None else number * self._factors[column]

    def _stamp(self, cell: str, line: int) -> int | None:
        """Whole microseconds, so that the cycle grid is exact at any origin."""
        if self._time_unit == "iso":
            return self._iso_stamp(cell.strip(), line)
        try:
            time = float(cell) if self.table.decimal_mark == "." else self.table.number(cell, line, "t")
        except ValueError:
            if ":" in cell:
                cause = f'column t holds {cell[:40]!r}, which is not a number; for ISO 8601 set log.units.time = "iso"'
                raise self.table.error(line, cause) from None
            time = self.table.number(cell, line, "t")
        return None if time is None else to_stamp(time * _TICKS[self._time_unit])

    def _iso_stamp(self, cell: str, line: int) -> int | None:
        if not cell:
            return None
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            raise self.table.error(line, f"column t holds {cell[:40]!r}, which is not an ISO 8601 time") from None
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1)


def to_stamp(microseconds: float) -> int | None:
    return round(microseconds) if math.isfinite(microseconds) else None


def unit_factor(column: str, units: LogUnits, config: Config) -> float:
    quantity = QUANTITY_OF[column]
    if quantity == "wheel":
        wheel = config.for_channel(column.removeprefix("wheel_")).wheel
        rim = math.pi * wheel.diameter
        turning = {"rpm": rim / 60, "rad/s": wheel.diameter / 2, "pulses/s": rim / wheel.pulses_per_turn}
        return (_FACTORS | turning).get(units.wheel, 1.0)
    if quantity in SENSORS["imu"][3:]:
        return _FACTORS.get(units.turn_rate, 1.0)
    if quantity in SENSORS["imu"] + SENSORS["biaxial"]:
        return _FACTORS.get(units.acceleration, 1.0)
    return _FACTORS.get(units.speed, 1.0) if quantity.endswith(("_speed", "_sigma", "radar")) else 1.0
