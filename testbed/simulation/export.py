"""Writes a simulated run as a sensor log, its truth and its configuration, so that it can be replayed and scored."""

import gzip
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from models.results import CHANNELS
from models.samples import Inputs
from testbed.logs.columns import SENSORS
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.scenario.writing import config_text
from testbed.world import Tick, Truth

LOG, TRUTH, CONFIG = FILES = "log.csv.gz", "truth.csv", "config.toml"

Sample = Sequence[Any]  # a time, and then a value for each of its sensor's columns


class Export:
    """Values are written in full, so a replay gives the boards the very same samples."""

    def __init__(self, folder: Path, prepared: PreparedScenario) -> None:
        (folder / CONFIG).write_text(config_text(prepared.config), encoding="utf-8")
        self._start = prepared.start
        self._places: dict[tuple[str, str], int] = {}
        self._columns: list[str] = []
        for sensor, board in _fitted(prepared):
            self._places[sensor, board] = len(self._columns)
            self._columns += [f"{name}_{board}" if board else name for name in SENSORS[sensor]]
        with ExitStack() as files:
            packed = gzip.GzipFile(folder / LOG, "wb", compresslevel=1, mtime=0)
            self._log = files.enter_context(io.TextIOWrapper(packed, encoding="utf-8"))
            self._truth = files.enter_context((folder / TRUTH).open("w", encoding="utf-8"))
            self._files = files.pop_all()
        self._log.write(",".join(["t", *self._columns]) + "\n")
        self._truth.write("t,v,s,slip,faulty\n")

    def add(self, tick: Tick, truth: Truth, faulty: str) -> None:
        """`faulty` names the boards whose samples are being spoilt."""
        rows: defaultdict[float, list[str]] = defaultdict(lambda: [""] * len(self._columns))
        for (sensor, board), place in self._places.items():
            for t, *values in _samples(sensor, tick.inputs.get(board or CHANNELS[0], Inputs()), tick.t):
                rows[t][place : place + len(values)] = map(str, values)
        self._log.writelines(f"{t:.6f},{','.join(cells)}\n" for t, cells in sorted(rows.items()))
        self._truth.write(f"{tick.t},{truth.speed:.5f},{truth.position - self._start:.4f},{truth.slip:d},{faulty}\n")

    def close(self) -> None:
        self._files.close()


def _fitted(prepared: PreparedScenario) -> Iterator[tuple[str, str]]:
    """Each sensor and its board, or no board for one that they share."""
    fitted = prepared.scenario.sensors
    for board in CHANNELS:
        imu = prepared.config.for_channel(board).imu
        if imu.grade != "none":
            yield "biaxial" if imu.kind == "biaxial" else "imu", board
        yield "pulses" if board in fitted.counters else "wheel", board
        if fitted.radar == "own":
            yield "radar", board
    shared = {"gnss": fitted.gnss, "standstill": fitted.standstill_signal, "balise": bool(prepared.balises)}
    shared |= {
        "bogie1": fitted.bogies,
        "bogie2": fitted.bogies,
        "radar": fitted.radar == "shared",
        "demand": fitted.demand,
    }
    yield from ((sensor, "") for sensor, present in shared.items() if present)


def _samples(sensor: str, inputs: Inputs, now: float) -> Sequence[Sample]:
    if sensor == "standstill":
        return [] if inputs.standstill_signal is None else [(now, int(inputs.standstill_signal))]
    if sensor == "balise":
        return [(*sample[:-1], int(sample.virtual)) for sample in inputs.balises]
    if sensor.startswith("bogie"):
        return [(t, speed, sigma) for t, bogie, speed, sigma in inputs.bogies if sensor == f"bogie{bogie}"]
    samples: Sequence[Sample] = getattr(inputs, sensor)
    return samples
