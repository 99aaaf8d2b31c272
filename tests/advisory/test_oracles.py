"""Against other people's solvers. benchmarks/coasting.py has every case."""

import csv
import json
from itertools import product

import pytest

from advisory.comparison import Comparison
from advisory.files import read_track, read_train
from tests.advisory.railway import UNIT
from tests.tercet.command import tercet


def optimum(folder, track, reserve):
    with (folder / "optimum.csv").open() as file:
        rows = {(row["track"], row["objective"], row["reserve_pct"]): row for row in csv.DictReader(file)}
    return {key: float(value) for key, value in list(rows[track, "wheel_traction", str(reserve)].items())[2:]}


@pytest.mark.parametrize(
    ("name", "reserve"),
    [("CH_Fribourg_Bern", 5), ("00_var_speed_limit_wind", 15)],
)
def test_on_time_and_near_the_least_energy(shared, name, reserve):
    folder = shared / "oracles/energy"
    track, train = read_track(folder / f"tracks/{name}.json"), read_train(folder / "NL_Intercity_VIRM6.json")
    best = optimum(folder, name, reserve)
    run = Comparison(track, train, (track.stops[0], track.stops[-1]), 1.0).least_energy([best["t_allowed_s"]])
    assert run.time_s == pytest.approx(best["t_allowed_s"], abs=1)
    assert run.runs[0].overspeed <= 0
    assert 0.99 < run.traction_kwh / best["wheel_traction_kwh"] < 1.03


def test_a_slight_delay_is_not_made_up_by_a_sprint(shared):
    """51.90 kWh is the optimum that IPOPT finds for the example train. Catching up 0.4 s at the end cost 3 % more."""
    track = read_track(shared / "oracles/energy/tracks/CN_Songjiazhuang_Yizhuang.json")
    comparison = Comparison(track, UNIT, (track.stops[0], track.stops[-1]), 1.0)
    assert comparison.least_energy([1.15 * comparison.flat_out.time_s]).traction_kwh < 1.01 * 51.90


def test_the_command_meets_the_optimum(shared):
    folder, name = shared / "oracles/energy", "CH_Stadelhofen_Altstetten"
    best = optimum(folder, name, 10)
    files = folder / f"tracks/{name}.json", folder / "NL_Intercity_VIRM6.json"
    figures = json.loads(
        tercet("coast", *files, "--time", best["t_allowed_s"], "--non-stop", "--end-speed", 1, "--json").out
    )
    assert figures["min_time_s"] == pytest.approx(best["t_min_s"], rel=0.005)
    assert figures["time_s"] == pytest.approx(best["t_allowed_s"], abs=1)
    assert figures["traction_kwh"] == pytest.approx(best["wheel_traction_kwh"], rel=0.03)
    assert figures["flat_out_traction_kwh"] == pytest.approx(82.819, rel=0.01)
    assert figures["comparison"][0]["net_kwh"] == pytest.approx(67.245, rel=0.02)


@pytest.mark.parametrize(
    ("train", "path"),
    [*product(["freight", "local", "longdistance"], ["const", "slope", "speed"]), ("local", "realworld")],
)
def test_least_running_time(shared, train, path):
    folder = shared / "oracles/running-time"
    with (folder / "expected_running_times.csv").open() as file:
        expected = {(row["train"], row["path"]): float(row["running_time_s"]) for row in csv.DictReader(file)}
    track = read_track(folder / f"paths/{path}.yaml")
    run = Comparison(track, read_train(folder / f"trains/{train}.yaml"), track.stops).flat_out
    assert run.time_s == pytest.approx(expected[train, path], rel=0.01)
    assert run.runs[0].overspeed <= 0
