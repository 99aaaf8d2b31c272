"""A reference for a log: the true speed, and perhaps the distance, as something else than the boards measured them."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

from attrs import Factory, define

from advisory.files.csv_table import Table
from models.errors import InputError
from testbed.world import Cycle, Tick, Truth, World

MAX_ROWS = 10_000_000
LONGEST_GAP_S = 2.5  # between two rows; nothing is judged in a longer one
SPEED_ACCURACY, DISTANCE_ACCURACY = 0.1, 2.0  # m/s and m, of a reference that does not state its own

_COLUMNS = ("t", "v", "s", "v_accuracy", "s_accuracy")
_SAME_TIME_S = 1e-6


def _column() -> "array[float]":
    return array("d")


@define
class Reference:
    """Rows by rising time, on the log's time axis. A distance that is not given is NaN."""

    name: str
    t: "array[float]" = Factory(_column)
    v: "array[float]" = Factory(_column)
    s: "array[float]" = Factory(_column)
    v_accuracy: "array[float]" = Factory(_column)
    s_accuracy: "array[float]" = Factory(_column)

    def add(
        self,
        t: float,
        v: float,
        s: float = math.nan,
        v_accuracy: float = SPEED_ACCURACY,
        s_accuracy: float = DISTANCE_ACCURACY,
    ) -> None:
        for name, value in zip(_COLUMNS, (t, v, s, v_accuracy, s_accuracy), strict=True):
            getattr(self, name).append(value)

    def at(self, t: float) -> Truth | None:
        """None where the rows do not reach. The position is NaN: a reference has none."""
        times = self.t
        row = min(bisect_right(times, t + _SAME_TIME_S), len(times) - 1) - 1
        if row < 0 or t > times[-1] + _SAME_TIME_S:
            return None
        if times[row + 1] - times[row] > LONGEST_GAP_S and min(t - times[row], times[row + 1] - t) > _SAME_TIME_S:
            return None
        speed, speed_doubt = self._interpolated(self.v, row, t)
        distance, distance_doubt = self._interpolated(self.s, row, t)
        return Truth(
            speed=speed,
            acceleration=self._slope(self.v, row),
            distance=distance,
            position=math.nan,
            speed_accuracy=max(self.v_accuracy[row : row + 2]) + speed_doubt,
            distance_accuracy=max(self.s_accuracy[row : row + 2]) + distance_doubt,
        )

    def _interpolated(self, values: Sequence[float], row: int, t: float) -> tuple[float, float]:
        """A value on the straight line between two rows, and how far the bends at those rows let the truth leave it."""
        since, until, slope = t - self.t[row], self.t[row + 1] - t, self._slope(values, row)
        beside = (self._slope(values, other) for other in (row - 1, row + 1) if 0 <= other < len(values) - 1)
        bend = sum(abs(other - slope) for other in beside if not math.isnan(other + slope))
        return values[row] + slope * since, bend * abs(since * until) / (since + until)

    def _slope(self, values: Sequence[float], row: int) -> float:
        return (values[row + 1] - values[row]) / (self.t[row + 1] - self.t[row])


def read_reference(path: Path | str) -> Reference:
    table, reference = Table(path, _COLUMNS), Reference(str(path))
    places = {name: table.require(name) if name in ("t", "v") else table.find(name) for name in _COLUMNS}
    for line, cells in table.rows():
        numbers = {name: table.number(cells[place], line, name) for name, place in places.items() if place is not None}
        row = {name: value for name, value in numbers.items() if value is not None and not math.isnan(value)}
        if "v" not in row:
            continue
        if objection := _objection(row, reference):
            raise table.error(line, objection)
        reference.add(**row)
    if len(reference.t) < 2:
        raise InputError(f"{path}: a reference needs two rows or more with t and v")
    return reference


def _objection(row: dict[str, float], above: Reference) -> str | None:
    if len(above.t) >= MAX_ROWS:
        return f"is beyond the limit of {MAX_ROWS:,} rows"
    if "t" not in row:
        return "column t is empty"
    for name, value in row.items():
        if math.isinf(value) or (name.endswith("_accuracy") and value < 0):
            return f"column {name} cannot be {value:g}"
    if above.t and row["t"] <= above.t[-1]:
        return f"t must rise, but {row['t']} follows {above.t[-1]}"
    return None


class ReferencedWorld:
    """A `World` around another, with the reference for its truth."""

    def __init__(self, world: World, reference: Reference) -> None:
        self._world, self._reference = world, reference
        self._origin: float | None = None
        self.truth: Truth | None = None

    @property
    def progress(self) -> float:
        return self._world.progress

    def sense(self) -> Tick | None:
        """The distance counts from the first tick. A reference that begins later must count from there itself."""
        tick = self._world.sense()
        truth = self._reference.at(tick.t) if tick else None
        if self._origin is None:
            self._origin = truth.distance if truth and not math.isnan(truth.distance) else 0.0
        self.truth = truth and truth._replace(distance=truth.distance - self._origin)
        return tick

    def act(self, cycle: Cycle) -> None:
        self._world.act(cycle)
