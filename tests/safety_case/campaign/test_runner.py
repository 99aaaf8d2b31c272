"""Whole campaigns, on journeys of the quick kind."""

import csv
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from models.errors import InputError
from safety_case.campaign import runner
from safety_case.campaign.folder import load_campaign
from safety_case.campaign.results import Outcome
from safety_case.campaign.runner import run_campaign
from testbed.records.verification import verify
from tests.safety_case.campaign import own
from tests.tercet.command import tercet

ROOT = Path(__file__).parents[3]
FILES = ("campaign.json", "runs.jsonl", "runs.csv", "summary.json", "manifest.json")
OPTIONS = {"runs": 2, "seed": 5, "quick": True, "kinds": ["wheel_dead", "result_speed"]}
ARGUMENTS = ["campaign", "--seed", "5", "--quick", "--kind", "wheel_dead", "--kind", "result_speed"]


def contents(folder):
    return {name: (folder / name).read_bytes() for name in FILES}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    run_campaign(folder, workers=1, **OPTIONS)
    return folder


@pytest.fixture
def copy(reference, tmp_path):
    return Path(shutil.copytree(reference, tmp_path / "copy"))


@pytest.fixture
def canned(reference, monkeypatch):
    """The numbers of the runs that are asked for. They are not made again."""
    runs, asked = load_campaign(reference).runs, []
    monkeypatch.setattr(runner, "make_run", lambda plan, number: asked.append(number) or runs[number])
    return asked


def test_the_folder_holds_every_run_and_is_sealed(reference):
    runs = load_campaign(reference).runs
    assert sorted(run.faults[0].fault.kind for run in runs) == ["result_speed", "wheel_dead"]
    assert all(run.outcome in (Outcome.MASKED, Outcome.DETECTED) for run in runs)
    rows = list(csv.DictReader((reference / "runs.csv").read_text().splitlines()))
    assert [row["outcome"] for row in rows] == [run.outcome for run in runs]
    assert json.loads((reference / "summary.json").read_text())["passed"]
    assert verify(reference).intact and verify(reference).seal


@pytest.mark.long
def test_a_killed_campaign_leaves_no_process_and_resumes_to_the_same_bytes(reference, tmp_path):
    command = [sys.executable, "-c", "from tercet.cli import main; main()", *ARGUMENTS, "--out", tmp_path]
    # The workers inherit the pipe, so it ends only when the last of them has.
    with subprocess.Popen([*command, "--runs", "50", "--workers", "2"], stdout=subprocess.PIPE, cwd=ROOT) as process:
        while process.poll() is None and not any(b"\n" in path.read_bytes() for path in tmp_path.glob("runs.jsonl")):
            time.sleep(0.02)
        os.kill(process.pid, signal.SIGKILL)
        process.communicate(timeout=300)
    assert verify(tmp_path).interrupted
    resumed = run_campaign(tmp_path, workers=1, **OPTIONS)
    assert resumed.runs[:2] == load_campaign(reference).runs
    assert (tmp_path / "runs.jsonl").read_bytes().startswith(contents(reference)["runs.jsonl"])
    assert verify(tmp_path).seal


def test_only_the_missing_runs_are_made_and_a_torn_line_is_dropped(reference, copy, canned):
    def interrupt(share):
        if share:
            raise KeyboardInterrupt

    shutil.rmtree(copy)
    with pytest.raises(KeyboardInterrupt):
        run_campaign(copy, workers=1, progress=interrupt, **OPTIONS)
    with (copy / "runs.jsonl").open("a") as file:
        file.write('{"number": 1, "categ')
    shares = []
    run_campaign(copy, workers=1, progress=shares.append, **OPTIONS)
    assert (canned, shares) == ([0, 1], [0.5, 1.0])
    assert contents(copy) == contents(reference)


@pytest.mark.long
def test_a_local_dask_cluster_gives_the_same_bytes(reference, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        result = tercet(*ARGUMENTS, "--runs", "2", "--out", tmp_path, "--scheduler", cluster.scheduler_address)
    assert result.status == 0
    assert contents(tmp_path) == contents(reference)


def test_the_printed_command_reproduces_a_run(reference, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    campaign = load_campaign(reference)
    result = tercet(*shlex.split(campaign.command(1))[1:])
    summary, (record,) = json.loads(Path("run-1/summary.json").read_text()), campaign.runs[1].faults
    (fault,) = summary["faults"]
    assert result.status == 0
    assert summary["outcome"] == campaign.runs[1].outcome
    assert (fault["start"], fault["first_effect"], fault["detected"]) == (
        record.fault.start,
        record.first_effect,
        record.detected,
    )
    assert Path("run-1/report.html").exists()


def test_a_fault_and_a_checker_of_your_own_can_fail_a_campaign(tmp_path):
    plugged = [
        "--kind",
        "tests.safety_case.campaign.own:ReversedWheel",
        "--checker",
        "tests.safety_case.campaign.own:NeverMoves",
    ]
    result = tercet("campaign", "--out", tmp_path, "--runs", "1", "--quick", "--workers", "2", *plugged)
    assert result.status == 1
    assert "NeverMoves" in result.out and "FAILED" in result.out
    assert f"{' '.join(plugged)} --only 0" in result.out


@pytest.mark.parametrize("workers", [1, 2])
def test_a_checker_that_crashes_is_no_hazard_and_the_error_names_the_run(tmp_path, workers):
    with pytest.raises(InputError, match="the checker Broken crashed with ZeroDivisionError") as raised:
        run_campaign(tmp_path, runs=1, checkers=[own.Broken], workers=workers)
    assert "--checker tests.safety_case.campaign.own:Broken --only 0" in str(raised.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seed", "6"], "holds a campaign with --seed 5 --quick"),
        (["--only", "1"], "holds a campaign"),
        (["--runs", "0"], "runs must be"),
        (["--runs", "100001"], "runs must be"),
        (["--workers", "0"], "workers must be"),
        (["--seed", "-1"], "seed must be"),
        (["--kind", "wheel_ded"], "did you mean wheel_dead"),
        (["--checker", "nowhere:Nothing"], "cannot be loaded"),
        (["--runs", "3", "--scheduler", "nonsense://"], "dask"),
        (["--runs", "3", "--scheduler", ""], "tcp://HOST:PORT"),
    ],
)
def test_bad_usage_exits_2_and_changes_nothing(reference, copy, arguments, message):
    result = tercet(*ARGUMENTS, "--out", copy, *arguments)
    assert (result.status, message in result.err) == (2, True)
    assert contents(copy) == contents(reference)


def test_runs_of_other_code_are_not_mixed_in(copy, monkeypatch):
    monkeypatch.setattr("safety_case.campaign.software.source_hash", lambda: "changed")
    with pytest.raises(InputError, match="other code"):
        run_campaign(copy, **OPTIONS)


def test_an_edited_result_is_not_sealed_again(copy):
    (copy / "runs.jsonl").write_text((copy / "runs.jsonl").read_text().replace('"draws": 1', '"draws": 2'))
    with pytest.raises(InputError, match=r"runs\.jsonl: was changed"):
        run_campaign(copy, **OPTIONS)


def test_another_command_s_folder_is_left_alone(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(InputError, match="no campaign's"):
        run_campaign(tmp_path, **OPTIONS)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_two_campaigns_cannot_share_a_folder(copy):
    with pytest.raises(InputError, match="another run is writing"):
        run_campaign(copy, progress=lambda share: run_campaign(copy, **OPTIONS), **OPTIONS)
