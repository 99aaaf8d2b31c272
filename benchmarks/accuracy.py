"""Tercet on the reference logs, beside the median of the wheels and python-ins."""

import sys
import warnings
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import tercet
from benchmarks import python_ins
from benchmarks.pages import CannotRun, print_table
from benchmarks.parallel import on_all_cores
from benchmarks.reference import BY_TITLE, CASES, SHARED, Case, Columns, read_columns, sensor
from models.results import CHANNELS

_WITH_PYTHON_INS = ("recordings", "journeys")
_COLUMNS = {
    "Tercet": "{rms_error:.2f} / {max_error:.2f}",
    "Misses": "{misses:.0f}",
    "Available": "{available:.1%}",
    "Half-width, median / widest": "{median_half_width:.2f} / {max_half_width:.2f}",
    "Within SUBSET-041": "{speed_tight:.1%}",
    "Distance error / half-width": "{end_error_percent:.2f}% / {end_width_percent:.2f}%",
}


class Scored(NamedTuple):
    case: Case
    peers: dict[str, str]  # the errors of the simpler methods
    figures: dict[str, Any]


def main(*titles: str) -> str:
    if not SHARED.exists():
        raise CannotRun("the reference data is not beside this checkout")
    results = on_all_cores(_scored, [BY_TITLE[title] for title in titles] or CASES)
    for folder, group in groupby(results, lambda each: each.case.folder):
        rows = list(group)
        print_table([folder.capitalize(), *rows[0].peers, *_COLUMNS], map(_row, rows))
    for case, _, figures in results:
        if figures["missed"]:
            print(f"{case.title} fails its scorer on {', '.join(figures['missed'])}", file=sys.stderr)
    missed = sum(each.figures["misses"] > 0 for each in results)
    recorded = sum(each.case.folder == "recordings" for each in results)
    return (
        f"The truth left the bounds in {missed or 'none'} of {len(results)} replays, "
        f"of which {recorded} are of real recordings"
    )


def _scored(case: Case) -> Scored:
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        tercet.replay(*case.prepare(Path(folder)), out=Path(folder) / "run")
        figures = case.score(Path(folder) / "run" / "voted.csv")
    figures["misses"] = figures["speed_misses"] + figures["distance_misses"]
    log, truth, config = read_columns(case.log()), read_columns(case.truth()), tercet.load_config(case.config())
    peers = {"Wheel median": _errors(_wheel_median(log, truth["t"]), truth)}
    if case.folder in _WITH_PYTHON_INS:
        peers["python-ins"] = "no IMU"
        if config.imu.grade != "none":
            speeds = python_ins.speeds(log, config, python_ins.WHEEL_PERIOD_S)
            peers["python-ins"] = _errors(np.interp(truth["t"], *speeds), truth)
    return Scored(case, peers, figures)


def _row(scored: Scored) -> list[str]:
    case = scored.case
    name = f"`{case.name}`" + (f" without {' and '.join(case.without)}" if case.without else "")
    return [name, *scored.peers.values(), *(_cell(text, scored.figures) for text in _COLUMNS.values())]


def _cell(text: str, figures: dict[str, Any]) -> str:
    try:
        return text.format_map(figures)
    except KeyError:
        return "no speed"


def _wheel_median(log: Columns, times: NDArray[np.float64]) -> NDArray[np.float64]:
    wheels = [sensor(log, "wheel", channel) for channel in CHANNELS]
    sampled = [np.interp(times, log["t"][np.isfinite(wheel)], wheel[np.isfinite(wheel)]) for wheel in wheels]
    return np.asarray(np.median(sampled, axis=0))


def _errors(speeds: NDArray[np.float64], truth: Columns) -> str:
    errors = speeds - truth["v"]
    return f"{np.sqrt(np.mean(errors**2)):.2f} / {abs(errors).max():.2f}"


if __name__ == "__main__":
    main(*sys.argv[1:])
