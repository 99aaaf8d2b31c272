"""A long log against a short one: the time and memory of `tercet replay`, and how soon its report opens.

Other lengths, in hours, can be given as arguments.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.pages import print_table, spread
from models.units import GRAVITY, HOUR

RATE_HZ = 100
LEG = ((20, 0.0), (30, 0.8), (100, 0.0), (30, -0.8))  # seconds and m/s2, from one stop to the next
SENSORS = ("ax", "ay", "az", "gx", "gy", "gz", "wheel")
SIGMAS = (0.01, 0.01, 0.01, 6e-4, 6e-4, 6e-4, 0.02)

# The kernel's own high-water mark, since `getrusage` starts from that of the parent.
_REPLAY = """
import sys, tercet.cli
try: tercet.cli.main()
finally: print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0], file=sys.stderr)
"""


def main(*hours: float) -> None:
    header = ["Log", "File", "Replay, per hour of log", "Peak memory", "Nominal", "Report", "Chromium opens it in"]
    print_table(header, map(_row, hours or (0.25, 1)))
    starts = [_timed([sys.executable, "-m", "tercet", "--help"])[0] for _ in range(9)]
    print(f"`tercet --help` takes {spread(starts, '.2f', 's')}, in {len(starts)} runs.")


def _row(hours: float) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        log, report = Path(name, "log.csv"), Path(name, "out", "report.html")
        write_log(log, hours)
        seconds, peak_kb = _timed([sys.executable, "-c", _REPLAY, "replay", str(log), "--out", str(report.parent)])
        states = json.loads((report.parent / "summary.json").read_text())["states_s"]
        return [
            f"{hours:g} h",
            f"{log.stat().st_size / 1e6:.0f} MB",
            f"{seconds / hours:.0f} s",
            f"{int(peak_kb.split()[-1]) / 1e3:.0f} MB",
            f"{states['nominal'] / sum(states.values()):.2%}",
            f"{report.stat().st_size / 1e6:.1f} MB",
            _opening(report, Path(name)),
        ]


def write_log(path: Path, hours: float) -> None:
    random = np.random.default_rng(0)
    acceleration = np.concatenate([np.full(seconds * RATE_HZ, value) for seconds, value in LEG])
    exact = np.zeros((len(acceleration), len(SENSORS)))
    exact[:, 0], exact[:, 2], exact[:, -1] = acceleration, GRAVITY, (np.cumsum(acceleration) / RATE_HZ).round(6)
    noise = np.tile(SIGMAS, (len(exact), 1))
    noise[:, -1] *= exact[:, -1] > 0
    with path.open("w") as file:
        print("t", *(f"{name}_{channel}" for channel in "abc" for name in SENSORS), sep=",", file=file)
        for first in range(0, round(hours * HOUR * RATE_HZ), len(exact)):
            t = (first + np.arange(len(exact))) / RATE_HZ
            rows = np.column_stack([t, *(random.normal(exact, noise) for _ in "abc")])
            np.savetxt(file, rows[t < hours * HOUR], ["%.2f"] + ["%.4f"] * (rows.shape[1] - 1), ",")


def _opening(report: Path, folder: Path) -> str:
    """Until the first screen's charts are drawn, the browser's own start included."""
    if not (chromium := shutil.which("chromium")):
        return "not measured: no Chromium"
    options = ["--headless", "--disable-gpu", "--disable-background-networking", "--dump-dom"]
    options += ["--no-sandbox"] if os.geteuid() == 0 else []
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    return f"{_timed([chromium, *options, report.as_uri()])[0]:.1f} s"


def _timed(command: Sequence[str]) -> tuple[float, str]:
    began = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    return time.perf_counter() - began, done.stderr


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
