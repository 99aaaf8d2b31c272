"""What the configuration says is wrong with a log's sensors: late or early stamps, and an IMU mounted askew."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from models.config.log import LogFormat
from models.errors import InputError
from models.text import nearest
from testbed.logs.columns import QUANTITY_OF, SENSORS
from testbed.logs.rows import MICROSECONDS, Rows, stacked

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

    def applied(self, blocks: Iterable[Rows]) -> Iterable[Rows]:
        blocks = map(self._turned, blocks) if self._turns else blocks
        return self._shifted(blocks) if any(self._shifts) else blocks

    def _require_known(self, key: str, table: Mapping[str, object], sensors: Iterable[str]) -> None:
        known = [sensor + suffix for suffix in _SUFFIXES for sensor in sensors]
        for sensor in table.keys() - known:
            raise InputError(f"{self._name}: log.{key}.{sensor} names no such sensor{nearest(sensor, known)}")

    def _turned(self, rows: Rows) -> Rows:
        values, filled = rows.values.copy(), rows.filled
        for places, matrix in self._turns:
            for stamp in rows.stamps[filled[:, places].any(axis=1) & ~filled[:, places].all(axis=1)][:1]:
                names = ", ".join(self._columns[place] for place in places)
                raise InputError(f"{self._name}, t = {stamp / MICROSECONDS}: log.rotations needs {names} at one time")
            x, y, z = rows.values[:, places].T
            with np.errstate(all="ignore"):  # a bad sample stays bad
                for place, (a, b, c) in zip(places, matrix, strict=True):
                    values[:, place] = a * x + b * y + c * z
        return rows._replace(values=values)

    def _shifted(self, blocks: Iterable[Rows]) -> Iterator[Rows]:
        """The log still begins at its first row. It ends where the first of its sensors now does."""
        shifts = sorted({0, *self._shifts}, reverse=True)  # at one instant, the sample from the earlier row comes first
        waiting: list[Rows | None] = [None] * len(shifts)
        start = None
        for rows in blocks:
            is_first, start = start is None, rows.stamps[0] if start is None else start
            due = []
            for index, shift in enumerate(shifts):
                own = np.where(np.equal(self._shifts, shift), rows.values, np.nan)
                part = Rows(rows.stamps + shift, rows.lines, own)
                kept = part.filled.any(axis=1) & (part.stamps >= start)
                kept[0] |= is_first and not shift
                part = stacked([waiting[index], part.take(kept)])
                ready, waiting[index] = part.split(np.searchsorted(part.stamps, rows.stamps[-1] + shifts[-1], "right"))
                due.append(ready)
            if any(ready.size for ready in due):
                yield stacked(due).in_time_order()
