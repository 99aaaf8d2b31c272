"""What the configuration says is wrong with a log's sensors: late or early stamps, and an IMU mounted askew."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from models.config.log import LogFormat
from models.errors import InputError
from models.text import nearest
from testbed.logs.columns import QUANTITY_OF, SENSORS
from testbed.logs.timeline import MICROSECONDS, TimedRow

T = TypeVar("T")

_SUFFIXES = ("", "_a", "_b", "_c")
_SENSOR_OF = {quantity: sensor for sensor, quantities in SENSORS.items() for quantity in quantities}


def rotation(roll: float, pitch: float, yaw: float) -> NDArray[np.float64]:
    """From an IMU's axes to the vehicle's. Degrees, right-handed about z, then y, then x."""
    (cr, cp, cy), (sr, sp, sy) = (f(np.radians([roll, pitch, yaw])) for f in (np.cos, np.sin))
    about_x = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
    about_y = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    about_z = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
    return np.asarray(about_z @ about_y @ about_x, dtype=float)


def sensor_name(column: str) -> str:
    """As `log.delays` spells it: `imu_b` for `ax_b`."""
    return _SENSOR_OF[QUANTITY_OF[column]] + column.removeprefix(QUANTITY_OF[column])


def stated_for(column: str, table: Mapping[str, T]) -> T | None:
    return table.get(sensor_name(column), table.get(_SENSOR_OF[QUANTITY_OF[column]]))


class Corrections:
    def __init__(self, name: str, columns: Sequence[str], settings: LogFormat) -> None:
        self._name, self._columns = name, columns
        self._require_known("delays", settings.delays, SENSORS)
        self._require_known("rotations", settings.rotations, ["imu"])
        self._shifts = [-round((stated_for(column, settings.delays) or 0) * MICROSECONDS) for column in columns]
        self._turns: list[tuple[list[int], list[list[float]]]] = []
        for column in columns:
            if QUANTITY_OF[column] in ("ax", "gx") and (angles := stated_for(column, settings.rotations)):
                vector = [column[0] + axis + column[2:] for axis in "xyz"]
                if not set(vector) <= set(columns):
                    raise InputError(f"{name}: log.rotations needs all of the columns {', '.join(vector)}")
                self._turns.append(([columns.index(axis) for axis in vector], rotation(*angles).tolist()))

    def applied(self, rows: Iterable[TimedRow]) -> Iterable[TimedRow]:
        rows = map(self._turned, rows) if self._turns else rows
        return self._shifted(rows) if any(self._shifts) else rows

    def _require_known(self, key: str, table: Mapping[str, object], sensors: Iterable[str]) -> None:
        known = [sensor + suffix for suffix in _SUFFIXES for sensor in sensors]
        for sensor in table.keys() - known:
            raise InputError(f"{self._name}: log.{key}.{sensor} names no such sensor{nearest(sensor, known)}")

    def _turned(self, row: TimedRow) -> TimedRow:
        stamp, line, values = row[0], row[1], list(row[2])
        for places, matrix in self._turns:
            x, y, z = (values[place] for place in places)
            if 0 < math.isnan(x) + math.isnan(y) + math.isnan(z) < 3:
                names = ", ".join(self._columns[place] for place in places)
                raise InputError(f"{self._name}, t = {stamp / MICROSECONDS}: log.rotations needs {names} at one time")
            for place, (a, b, c) in zip(places, matrix, strict=True):
                values[place] = a * x + b * y + c * z
        return stamp, line, values

    def _shifted(self, rows: Iterable[TimedRow]) -> Iterator[TimedRow]:
        """The log still begins at its first row. It ends where the first of its sensors now does."""
        waiting: list[tuple[int, int, int, list[float]]] = []
        shifts, first = sorted({0, *self._shifts}), None
        for count, (stamp, line, values) in enumerate(rows):
            first = stamp if first is None else first
            for shift in shifts:
                part = [value if own == shift else math.nan for own, value in zip(self._shifts, values, strict=True)]
                if stamp + shift >= first and (count == shift == 0 or not all(map(math.isnan, part))):
                    heapq.heappush(waiting, (stamp + shift, count, line, part))
            while waiting and waiting[0][0] <= stamp + shifts[0]:
                moved, _, line, part = heapq.heappop(waiting)
                yield moved, line, part
