"""The recordings, journeys, services and incidents in the `shared` folder beside the checkout."""

import csv
import gzip
import json
import subprocess
import sys
from itertools import chain, compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

SHARED = Path(__file__).resolve().parents[2] / "shared"

Columns = dict[str, NDArray[np.float64]]


class Case(NamedTuple):
    name: str
    folder: str
    settings: str
    marks: str  # the row of the scorer's table
    without: tuple[str, ...] = ()  # the sensors whose columns are left out
    trusts_gnss: bool = False

    @property
    def title(self) -> str:
        return f"{self.folder}/{self.name}" + "".join(f"-no-{sensor}" for sensor in self.without)

    def log(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / (self.name + (".csv" if self.folder == "recordings" else ".csv.gz"))

    def config(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / f"{self.settings}.toml"

    def truth(self, shared: Path = SHARED) -> Path:
        return shared / self.folder / f"{self.name}.truth.csv"

    def prepare(self, scratch: Path, shared: Path = SHARED) -> tuple[Path, Path]:
        """The log and the configuration as they are to be scored."""
        log, config = self.log(shared), self.config(shared)
        if self.trusts_gnss:
            text, config = config.read_text(), scratch / config.name
            config.write_text(text.replace("[gnss]", "[gnss]\ntrusted = true"))
        if self.without:
            with gzip.open(log, "rt") as source, (log := scratch / "log.csv").open("w", newline="") as target:
                rows = csv.reader(source)
                header = next(rows)
                kept = [not name.startswith(self.without) for name in header]
                csv.writer(target).writerows(compress(row, kept) for row in chain([header], rows))
        return log, config

    def score(self, voted: Path, shared: Path = SHARED) -> dict[str, Any]:
        command = [sys.executable, str(shared / "score.py"), self.marks, str(voted), str(self.truth(shared))]
        return dict(json.loads(subprocess.run(command, capture_output=True, check=False).stdout))


_SERVICES = ("freight", "leaves", "leaves-locked", "tram", "mountain", "high-speed-wet", "warming")
_HAZARDS = ("locked-to-rest", "locked-descent", "dead-band", "wrong-diameters", "flipped-axis")
CASES = (
    Case("kingston", "recordings", "kingston", "kingston", trusts_gnss=True),
    Case("kingston-slide", "recordings", "kingston", "kingston-slide"),
    Case("highway", "recordings", "highway", "highway", trusts_gnss=True),
    Case("tokyo", "recordings", "tokyo", "consumer"),
    Case("tram", "recordings", "tram", "tram"),
    *(Case(name, "journeys", "train", "healthy") for name in ("dry", "wsp", "creeping", "locked", "spin")),
    Case("worn", "journeys", "worn", "healthy", trusts_gnss=True),
    *(Case(name, "journeys", "train", "faulty") for name in ("tacho_scale", "imu_step")),
    *(Case(name, "services", name, "service-radar") for name in _SERVICES),
    *(Case(name, "services", name, "service", without=("radar",)) for name in _SERVICES),
    *(Case(name, "services", name, "service", without=("radar", "demand")) for name in ("leaves", "leaves-locked")),
    *(Case(name, "incidents", name, "no-hazard") for name in _HAZARDS),
    *(Case(name, "incidents", name, "ride-through") for name in ("vibration", "gnss-drift")),
)
BY_TITLE = {case.title: case for case in CASES}


def read_columns(path: Path) -> Columns:
    """The columns that hold numbers, with NaN for an empty cell."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    cells = dict(zip(header, zip(*rows, strict=True), strict=True))
    return {name: np.array([float(cell or "nan") for cell in cells[name]]) for name in header if name != "faulty"}


def sensor(log: Columns, name: str, channel: str) -> NDArray[np.float64]:
    return log.get(f"{name}_{channel}", log.get(name, np.full(len(log["t"]), np.nan)))
