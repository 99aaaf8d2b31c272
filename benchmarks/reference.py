"""The recordings and journeys in the `shared` folder beside the checkout."""

import csv
import gzip
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SHARED = Path(__file__).resolve().parents[2] / "shared"

Columns = dict[str, NDArray[np.float64]]


class Case(NamedTuple):
    name: str
    folder: str
    settings: str
    marks: str  # the row of the scorer's table

    @classmethod
    def named(cls, name: str) -> "Case":
        return next(case for case in CASES if case.name == name)

    def log(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / (self.name + (".csv.gz" if self.folder == "journeys" else ".csv"))

    def config(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / f"{self.settings}.toml"

    def truth(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / f"{self.name}.truth.csv"


CASES = (
    Case("kingston", "recordings", "kingston", "kingston"),
    Case("kingston-slide", "recordings", "kingston", "kingston-slide"),
    Case("highway", "recordings", "highway", "highway"),
    Case("tram", "recordings", "tram", "tram"),
    *(Case(name, "journeys", "train", "healthy") for name in ("dry", "wsp", "creeping", "locked", "spin")),
    Case("worn", "journeys", "worn", "healthy"),
    *(Case(name, "journeys", "train", "faulty") for name in ("tacho_scale", "imu_step")),
)


def read_columns(path: Path) -> Columns:
    """The columns that hold numbers, with NaN for an empty cell."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    cells = dict(zip(header, zip(*rows, strict=True), strict=True))
    return {name: np.array([float(cell or "nan") for cell in cells[name]]) for name in header if name != "faulty"}


def sensor(log: Columns, name: str, channel: str) -> NDArray[np.float64]:
    return log.get(f"{name}_{channel}", log.get(name, np.full(len(log["t"]), np.nan)))
