"""Tercet on the reference logs, beside the median of the wheels and python-ins."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

import tercet
from benchmarks import python_ins
from benchmarks.reference import CASES, SHARED, Case, Columns, read_columns, sensor
from models.results import CHANNELS


def main() -> None:
    if not SHARED.exists():
        print("Not run: the reference data is not beside this checkout.")
        return
    print("Speed errors are rms / worst, in m/s.\n")
    print(
        "| Log | Wheel median | python-ins | Tercet | Misses | Half-width, median / widest | Within SUBSET-041", end=""
    )
    print(" | Distance error / half-width | Marks missed |\n" + "|---" * 9 + "|")
    for case in CASES:
        print(_row(case), flush=True)


def _row(case: Case) -> str:
    log, truth, config = read_columns(case.log()), read_columns(case.truth()), tercet.load_config(case.config())
    stock = "not run"
    if config.imu.grade != "none" and case.folder in ("recordings", "journeys"):
        stock = _errors(np.interp(truth["t"], *python_ins.speeds(log, config, python_ins.WHEEL_PERIOD_S)), truth)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        tercet.replay(*case.prepare(Path(folder)), out=Path(folder) / "run")
        score = case.score(Path(folder) / "run" / "voted.csv")
    cells = (
        f"`{case.title}`",
        _errors(_wheel_median(log, truth["t"]), truth),
        stock,
        f"{score['rms_error']:.2f} / {score['max_error']:.2f}",
        f"{score['speed_misses'] + score['distance_misses']:.0f}",
        f"{score['median_half_width']:.2f} / {score['max_half_width']:.2f}",
        f"{score['speed_tight']:.1%}",
        f"{score['end_error_percent']:.2f}% / {score['end_width_percent']:.2f}%",
        ", ".join(score["missed"]) or "none",
    )
    return f"| {' | '.join(cells)} |"


def _wheel_median(log: Columns, times: NDArray[np.float64]) -> NDArray[np.float64]:
    wheels = [sensor(log, "wheel", channel) for channel in CHANNELS]
    sampled = [np.interp(times, log["t"][np.isfinite(wheel)], wheel[np.isfinite(wheel)]) for wheel in wheels]
    return np.asarray(np.median(sampled, axis=0))


def _errors(speeds: NDArray[np.float64], truth: Columns) -> str:
    errors = speeds - truth["v"]
    return f"{np.sqrt(np.mean(errors**2)):.2f} / {abs(errors).max():.2f}"


if __name__ == "__main__":
    main()
