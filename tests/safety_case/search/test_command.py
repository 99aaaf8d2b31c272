"""Whole searches, on ideal odometry."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from safety_case.search.candidates import drawn
from safety_case.search.folder import load_search
from safety_case.search.runner import run_search
from testbed.records.verification import verify
from testbed.simulation import SimulatedWorld
from testbed.simulation.scenario.writing import scenario_text
from tests.tercet.command import tercet
from voter import voter

OPTIONS = {"only": "protection", "seed": 3}
ARGUMENTS = ["search", "--only", "protection", "--seed", "3"]
NEVER_MOVES = ["--checker", "tests.safety_case.campaign.own:NeverMoves"]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    run_search(folder, runs=3, workers=1, **OPTIONS)
    return folder


def test_the_folder_holds_every_run_and_is_sealed(reference):
    search, summary = load_search(reference), json.loads((reference / "summary.json").read_text())
    assert (summary["passed"], summary["runs"], summary["runs_on_ideal_odometry"]) == (True, 3, 3)
    assert all(0 < margin < 1 for run in search.runs for name, margin in run.margins.items() if name == "danger_point")
    assert verify(reference).intact and verify(reference).seal


@pytest.mark.long
def test_an_interrupted_search_resumes_on_other_workers_with_the_same_runs(reference, tmp_path):
    def interrupt(share, runs, failures):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_search(tmp_path, runs=3, workers=1, progress=interrupt, **OPTIONS)
    first = load_search(tmp_path).tried
    resumed = run_search(tmp_path, runs=3, workers=2, **OPTIONS)
    assert (len(first), resumed.tried[:1], resumed.runs) == (1, first, load_search(reference).runs)


def test_the_minutes_count_over_all_starts(reference, tmp_path):
    copy = shutil.copytree(reference, tmp_path / "copy")
    spent = load_search(copy).minutes
    assert len(run_search(copy, minutes=spent / 2, workers=1, **OPTIONS).runs) == 3
    assert len(run_search(copy, minutes=spent + 1, runs=4, workers=1, **OPTIONS).runs) == 4


@pytest.mark.long
def test_a_dask_cluster_makes_the_same_runs(reference, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        result = tercet(*ARGUMENTS, "--runs", "3", "--out", tmp_path, "--scheduler", cluster.scheduler_address)
    assert (result.status, load_search(tmp_path).runs) == (0, load_search(reference).runs)


def test_a_hazard_is_shrunk_to_a_scenario_that_reproduces_it(tmp_path):
    result = tercet(*ARGUMENTS, *NEVER_MOVES, "--first", "--workers", "1", "--out", tmp_path / "search")
    search = load_search(tmp_path / "search")
    (name,) = json.loads((tmp_path / "search/summary.json").read_text())["scenarios"]
    path, whole = tmp_path / "search" / name, drawn(search.header, search.tried[-1].candidate).scenario
    assert (result.status, f"tercet run {path} --strict" in result.out) == (1, True)
    assert "fault" not in tomllib.loads(path.read_text())
    assert len(path.read_text().partition("description")[2]) < len(scenario_text(whole)) / 2
    again = tercet("run", path, "--single", "--strict", *NEVER_MOVES, "--out", tmp_path / "run")
    (hazard,) = (line for line in path.read_text().splitlines() if "NeverMoves at" in line)
    assert (again.status, hazard.lstrip("# ") in again.out) == (1, True)


def test_boards_that_never_let_a_train_move_do_not_pass(tmp_path, monkeypatch):
    monkeypatch.setattr(voter, "screen", lambda result: voter.Reason.STARTING)
    result = tercet(*ARGUMENTS, "--runs", "1", "--workers", "1", "--out", tmp_path)
    assert (result.status, "no train moved" in result.out, "100 %, 1 runs" in result.err) == (1, True, True)


def test_a_run_that_crashes_fails_the_search_and_does_not_end_it(tmp_path, monkeypatch):
    monkeypatch.setattr(SimulatedWorld, "act", lambda world, cycle: 1 / (cycle.tick.t < 2))
    search = run_search(tmp_path, runs=2, workers=1, shrink=False, **OPTIONS)
    assert [run.findings[0].checker for run in search.failures] == ["crash"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seed", "6"], "holds a search with --seed 3 --only protection"),
        (["--minutes", "0"], "minutes must be"),
        (["--minutes", "nan"], "minutes must be"),
        (["--runs", "0"], "runs must be"),
        (["--only", "brakes"], "odometry or protection"),
        (["--checker", "nowhere:Nothing"], "cannot be loaded"),
    ],
)
def test_bad_usage_exits_2_and_changes_nothing(reference, tmp_path, arguments, message):
    copy = Path(shutil.copytree(reference, tmp_path / "copy"))
    result = tercet(*ARGUMENTS, "--out", copy, *arguments)
    assert (result.status, message in result.err, verify(copy).seal) == (2, True, verify(reference).seal)
