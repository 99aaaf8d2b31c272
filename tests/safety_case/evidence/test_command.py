import json
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import nullcontext

import pytest
from attrs import evolve

from safety_case.campaign import runner
from safety_case.campaign.software import ROOT
from safety_case.evidence import gather, traced_tests
from safety_case.evidence.pack.evidence import Result, Status
from safety_case.search.folder import load_search
from testbed.run_folder.folder_lock import locked
from tests.safety_case.evidence.made_up import CASE, EXPLORED, PASSED, clean_runs, run, write_campaign, write_search
from tests.tercet.command import tercet
from tests.testbed.records.folders import sql, write_run


@pytest.fixture
def results(monkeypatch):
    """Stands in for the slow steps, which have tests of their own. A test passes unless it is put in here."""
    given = {}
    monkeypatch.setattr(gather, "explorations", lambda quick: EXPLORED)
    monkeypatch.setattr(gather, "_new_search", lambda request, folder, begin: load_search(write_search(folder)))
    running = lambda checkout, tests: nullcontext(lambda: {test: given.get(test, PASSED) for test in tests})  # noqa: E731
    monkeypatch.setattr(traced_tests, "running", running)
    return given


@pytest.fixture
def make(results, tmp_path):
    campaign = write_campaign(tmp_path / "campaign", clean_runs())
    return lambda *options: tercet("evidence", "--out", tmp_path / "pack", "--campaign", campaign, *options)


def summary(pack):
    return json.loads((pack / "evidence.json").read_text())


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def copy_of_the_packages(folder):
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    for package in packages["packages"]:
        shutil.copytree(ROOT / package, folder / package)
    return folder


@pytest.mark.long
def test_an_installed_package_writes_a_whole_pack_says_not_run_and_exits_1(tmp_path):
    installed, pack = copy_of_the_packages(tmp_path / "site"), tmp_path / "pack"
    command = [sys.executable, "-c", "from tercet.cli import main; main()", "evidence", "--quick", "--runs", "1"]
    environment = os.environ | {"PYTHONPATH": str(installed)}
    done = subprocess.run([*command, "--out", "pack"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert "--tests DIR" in done.stdout
    assert {row["result"] for row in json.loads((pack / "tables/traces.json").read_text())} == {"not run"}
    assert {"G1", "G2.4"} < set(summary(pack)["open_claims"])
    assert "G3" not in summary(pack)["open_claims"]
    assert tercet("verify", pack, "--seal", done.stdout.split()[-1]).status == 0
    before_fault, *by_grade = json.loads((pack / "tables/accuracy.json").read_text())[:4]
    assert before_fault["cycles"] == sum(row["cycles"] for row in by_grade) > 0


def test_a_sound_pack_exits_0_and_verify_finds_any_file_changed(make, tmp_path):
    pack = tmp_path / "pack"
    assert make("--quick").status == 0
    assert summary(pack)["passed"]
    assert "is intact" in tercet("verify", pack).out
    for path in [path for path in pack.rglob("*") if path.is_file()]:
        data = path.read_bytes()
        path.write_bytes(data + b"x")
        checked = tercet("verify", pack)
        assert (checked.status, f"DAMAGED {path.relative_to(pack)}" in checked.out) == (1, True)
        path.write_bytes(data)


def test_a_failed_test_is_named_and_a_further_one_is_run_only_in_full(make, results):
    results[CASE.further_tests[0]] = Result(Status.FAILED, "assert 1 == 2")
    assert make("--quick").status == 0
    done = make()
    assert (done.status, f"failed: {CASE.further_tests[0]}: assert 1 == 2" in done.out) == (1, True)


def test_a_campaign_of_other_code_is_no_evidence(results, tmp_path):
    old = write_campaign(tmp_path / "old", clean_runs(), source_hash="0" * 64)
    done = tercet("evidence", "--out", tmp_path / "pack", "--campaign", old)
    assert (done.status, "other code made the campaign" in done.out) == (1, True)


def test_a_run_s_journals_are_included_and_a_damaged_one_opens_its_claim_but_not_the_seal(make, tmp_path):
    pack, given = tmp_path / "pack", tmp_path / "run"
    given.mkdir()
    seal = write_run(given)
    assert make("--run", given).status == 0
    assert summary(pack)["run_folders"] == [{"name": "run", "place": "journals/1", "seal": seal, "damage": []}]
    assert (pack / "journals/1/journal.csv").read_text() == tercet("journal", given, "--format", "csv").out

    sql(given / "journal-b.sqlite", "UPDATE records SET t = 99 WHERE number = 3")
    assert make("--run", given).status == 1
    assert summary(pack)["open_claims"] == ["G0", "G4", "G4.2"]
    assert tercet("verify", pack).status == 0


def test_a_second_pack_replaces_the_first_and_spares_the_user_s_files(make, results, tmp_path):
    pack, given = tmp_path / "pack", tmp_path / "run"
    given.mkdir()
    write_run(given)
    make("--run", given)
    (pack / "tables/mine.txt").write_text("notes")
    assert tercet("evidence", "--out", pack, "--campaign", pack / "campaign").status == 0
    assert not (pack / "journals").exists()
    assert "tables/mine.txt: is not under the seal" in tercet("verify", pack).out


def test_an_interruption_keeps_the_earlier_pack_and_the_campaign_resumes(make, monkeypatch, tmp_path):
    pack, asked = tmp_path / "pack", []

    def ctrl_c_in_the_first_two_starts(plan, number):
        asked.append(number)
        if number == 2 and asked.count(2) <= 2:
            raise KeyboardInterrupt
        return evolve(run("imu_bias"), number=number)

    seal = make().out.split()[-1]
    monkeypatch.setattr(runner, "cores", lambda: 1)
    monkeypatch.setattr(runner, "make_run", ctrl_c_in_the_first_two_starts)
    assert tercet("evidence", "--out", pack, "--runs", 3, "--seed", 9).status == 130
    assert tercet("evidence", "--out", pack, "--runs", 3).status == 130
    assert tercet("verify", pack, "--seal", seal).status == 0
    assert tercet("evidence", "--out", pack, "--runs", 3).status == 1
    assert asked == [0, 1, 2, 0, 1, 2, 2]
    assert summary(pack)["campaign"]["runs"] == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--run", "nowhere"], "nowhere: no such folder"),
        (["--run", "campaign"], "holds no journal"),
        (["--rates", "nowhere.toml"], "nowhere.toml"),
        (["--tests", "campaign"], "is no checkout"),
        (["--campaign", "."], "no campaign's folder"),
        (["--campaign", "campaign", "--runs", "5"], "do not apply"),
        (["--seed", str(2**64)], "seed must be"),
        (["--out", "campaign"], "but no earlier pack"),
        (["--out", "campaign/runs.csv"], "is a file"),
        (["--out", "new", "--run", "nowhere"], "no such folder"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(options, message, make, monkeypatch, tmp_path):
    make()
    monkeypatch.chdir(tmp_path)
    before, done = contents(tmp_path), tercet("evidence", "--out", "pack", *options)
    assert (done.status, message in done.err) == (2, True), done.err
    assert contents(tmp_path) == before


def test_tests_are_taken_only_from_a_checkout_of_the_same_code(make, tmp_path):
    for name, change, status in (("same", "", 0), ("other", "PERSISTENCE_S = 9.0\n", 2)):
        checkout = copy_of_the_packages(tmp_path / name)
        (checkout / "tests").mkdir()
        (checkout / "pyproject.toml").touch()
        with (checkout / "voter/diagnosis.py").open("a") as file:
            file.write(change)
        assert make("--tests", checkout / "tests").status == status


def test_the_commit_is_that_of_the_checkout(make, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not under git")
    make()
    commit = summary(tmp_path / "pack")["commit"]
    assert subprocess.check_output(["git", "cat-file", "-t", commit], cwd=ROOT) == b"commit\n"


def test_two_packs_cannot_share_a_folder(make, tmp_path):
    (tmp_path / "pack").mkdir()
    with locked(tmp_path / "pack"):
        assert "is writing to this folder" in make().err


def test_a_given_search_is_kept_in_the_pack_and_counts_only_if_this_code_made_it(make, tmp_path):
    given = write_search(tmp_path / "search", run("wheel_bias"))
    assert make("--quick", "--search", given).status == 0
    assert (summary(tmp_path / "pack")["search"]["runs"], len(load_search(tmp_path / "pack/search").runs)) == (3, 3)
    assert make("--quick", "--search", write_search(tmp_path / "old", source_hash="other")).status == 1
    assert "G2.5" in summary(tmp_path / "pack")["open_claims"]


def test_tolerable_rates_need_no_components_and_must_name_hazards(make, tmp_path):
    (tmp_path / "rates.toml").write_text("tolerable = {H-1 = 1e-12}")
    assert (
        make("--quick", "--rates", tmp_path / "rates.toml").status,
        "G4.2" in summary(tmp_path / "pack")["open_claims"],
    ) == (1, True)
    (tmp_path / "rates.toml").write_text("tolerable = {H-99 = 1e-9}")
    assert "line 1: tolerable.H-99 is no hazard" in make("--quick", "--rates", tmp_path / "rates.toml").err
