"""The boards' own recordings. Each board is a table, whose columns feed its channel."""

import heapq
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from models.results import CHANNELS
from models.samples import MAX_BOGIES, TIMED, Inputs
from testbed.logs.columns import SENSORS
from testbed.logs.formats import files_of
from testbed.logs.formats.table import Block, Request, States, Table, blocks_of
from testbed.records.recorded_run import RecordedRun

MAX_AGE_S = 10.0  # of a sample when its board got it; no configuration lets a channel use an older one

_SENSOR_OF = {name: name for name in TIMED if name in SENSORS} | {"balises": "balise"}
_NEEDED = ({"imu", "biaxial"}, {"wheel", "pulses"})  # a channel has one of each
# The read-backs of relays and of the pendulum are left out: they answered the recorded board, not the replayed one.
_STATES = ("authorities", "standstill_signal", "cab", "brake", "own_radar")


def tables(path: Path, request: Request) -> list[Table]:
    run = RecordedRun(str(path), files_of(path))
    names = CHANNELS if len(run.boards) > 1 else run.boards
    found = [_Board(path, run, name) for name in names]
    for note in run.notes:
        found[0].note(note)
    return list(found)


class _Board(Table):
    """One board alone feeds all three channels. Beside two others, one without a recording has silent sensors."""

    row_word = "sample"
    is_sparse = True

    def __init__(self, path: Path, run: RecordedRun, name: str) -> None:
        self._run, self._board = run, name
        self._suffix = f"_{name}" if len(run.boards) > 1 else ""
        own, anywhere = run.fields(name), {field for board in run.boards for field in run.fields(board)}
        own |= {field for kinds in _NEEDED if not kinds & own for field in sorted(kinds & anywhere)[:1]}
        sensors = {_SENSOR_OF[field] for field in own if field in _SENSOR_OF}
        sensors |= {f"bogie{number}" for number in run.bogies(name) if 1 <= number <= MAX_BOGIES}
        headings = [column + self._suffix for sensor in SENSORS if sensor in sensors for column in SENSORS[sensor]]
        super().__init__(f"{path}, board {name}", ["t", *headings])
        self.units[0] = "s"
        self.defaults["t"] = 0
        self._begin = sorted(map(run.begins, run.boards))[:2][-1]  # a vote takes two boards

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        names = [self.headings[place].removesuffix(self._suffix) for place in places]
        rows = ([sample.get(name, math.nan) for name in names] for sample in self._samples())
        return blocks_of(enumerate(rows, 1))

    def states(self) -> Iterator[States]:
        channels = self._board if self._suffix else "".join(CHANNELS)
        for cycle in self._run.cycles(self._board):
            yield States(cycle.t, channels, {name: getattr(cycle.inputs, name) for name in _STATES})

    def _samples(self) -> Iterator[dict[str, Any]]:
        """By their stamps, which is not the order in which they reached the board."""
        waiting: list[tuple[float, int, dict[str, Any]]] = []
        count = 0
        for cycle in self._run.cycles(self._board):
            for sample in _samples_of(cycle.inputs):
                if not abs(sample["t"] - cycle.t) <= MAX_AGE_S:
                    self.note(f"{self.name}: samples stamped over {MAX_AGE_S:g} s from their cycle were dropped")
                elif sample["t"] >= self._begin:
                    heapq.heappush(waiting, (sample["t"], count := count + 1, sample))
            while waiting and waiting[0][0] < cycle.t - MAX_AGE_S:
                yield heapq.heappop(waiting)[2]
        yield from (sample for _, _, sample in sorted(waiting))


def _samples_of(inputs: Inputs) -> Iterator[dict[str, Any]]:
    for field, sensor in _SENSOR_OF.items():
        for sample in getattr(inputs, field):
            yield dict(zip(("t", *SENSORS[sensor]), sample, strict=False))
    for t, number, speed, sigma in inputs.bogies:
        yield {"t": t, f"bogie{number}_speed": speed, f"bogie{number}_sigma": sigma}
