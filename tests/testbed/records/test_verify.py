import shutil

import pytest

from hw_adapters.checked_file import pack
from hw_adapters.journal.database import journal_path, rollback_log
from testbed.run_folder import manifest
from tests.tercet.command import tercet
from tests.testbed.records.folders import snapshot, sql, ticks, write_journal, write_run

SEALED = ["voted.csv", "summary.json", "store-c.json", *(f"journal-{board}.sqlite" for board in "abc")]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folders = {finished: tmp_path_factory.mktemp("run") for finished in (True, False)}
    for finished, folder in folders.items():
        write_run(folder, finished=finished)
    return folders


@pytest.fixture
def closed(runs, tmp_path):
    return shutil.copytree(runs[True], tmp_path / "closed [b]run? #1")


@pytest.fixture
def unfinished(runs, tmp_path):
    return shutil.copytree(runs[False], tmp_path / "open")


def damage(folder, *options):
    outcome = tercet("verify", folder, *options)
    assert outcome.status == 1
    return "\n".join(line for line in outcome.out.splitlines() if line.startswith("DAMAGED"))


def test_a_copied_run_is_intact_and_verifying_changes_nothing(closed):
    before, outcome = snapshot(closed), tercet("verify", closed)
    assert outcome.status == 0
    assert f"{closed} is intact" in outcome.out
    assert "8 of 8 sealed files are unchanged" in outcome.out
    assert snapshot(closed) == before


@pytest.mark.parametrize("name", [*SEALED, "manifest.json"])
def test_any_deleted_emptied_or_changed_file_is_named(closed, name):
    data = (closed / name).read_bytes()
    middle = len(data) // 2
    for altered in (b"", data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]):
        (closed / name).write_bytes(altered)
        assert f"DAMAGED {name}: " in damage(closed)
    (closed / name).unlink()
    assert f"DAMAGED {name}: is missing" in damage(closed)


@pytest.mark.parametrize("run", ["closed", "unfinished"])
def test_swapped_journals_are_found(request, run):
    folder = request.getfixturevalue(run)
    a, b = journal_path(folder, "a"), journal_path(folder, "b")
    spare = a.rename(folder / "spare")
    b.rename(a)
    spare.rename(b)
    assert "journal-a.sqlite: belongs to board b" in damage(folder)


def test_a_sound_journal_of_another_run_is_found(closed, tmp_path):
    shutil.copy(write_journal(tmp_path, ticks(4)), closed)
    assert damage(closed) == "DAMAGED journal-a.sqlite: was changed after the folder was sealed"


def test_a_tail_cut_off_with_the_head_mended_is_found_by_the_seal(closed):
    mend = "UPDATE head SET (number, hash) = (SELECT number, hash FROM records WHERE number = 3)"
    sql(journal_path(closed, "b"), f"DELETE FROM records WHERE number > 3; {mend}")
    assert damage(closed) == "DAMAGED journal-b.sqlite: was changed after the folder was sealed"


def test_a_changed_record_is_named_even_if_the_folder_is_sealed_again(closed):
    sql(journal_path(closed, "c"), "UPDATE records SET details = '{}' WHERE number = 3")
    manifest.seal(closed)
    assert "journal-c.sqlite: record 3 was changed" in damage(closed)


def test_only_a_seal_kept_elsewhere_exposes_a_folder_sealed_again_or_reopened(tmp_path):
    seal = write_run(tmp_path)
    assert tercet("verify", tmp_path, "--seal", seal.upper()).status == 0
    (tmp_path / "voted.csv").write_text("t,state\n0.05,nominal\n")
    for cover_up in (manifest.seal, manifest.begin):
        cover_up(tmp_path)
        assert tercet("verify", tmp_path).status == 0
        assert damage(tmp_path, "--seal", seal) == "DAMAGED manifest.json: does not carry the given seal"


def test_a_users_own_file_is_noted_but_an_added_rollback_log_is_damage(closed):
    (closed / "notes.txt").write_text("mine")
    outcome = tercet("verify", closed)
    assert outcome.status == 0
    assert "notes.txt: is not under the seal" in outcome.out
    rollback_log(journal_path(closed, "a")).touch()
    assert "journal-a.sqlite-journal: was added" in damage(closed)


def test_an_unfinished_run_is_open_and_not_called_intact(unfinished):
    outcome = tercet("verify", unfinished)
    assert outcome.status == 0
    assert "is open" in outcome.out
    assert "intact" not in outcome.out
    assert outcome.out.count("not closed") == 3


def test_an_unfinished_run_still_shows_a_cut_tail_and_a_deleted_journal(unfinished):
    sql(journal_path(unfinished, "a"), "DELETE FROM records WHERE number = 5")
    journal_path(unfinished, "b").unlink()
    assert "journal-a.sqlite: its tail was cut off: record 5 is missing" in damage(unfinished)
    assert "journal-b.sqlite: is missing" in damage(unfinished)


def test_an_evidence_pack_is_checked_down_to_the_runs_inside_it(closed):
    folder = closed.parent
    (folder / "index.html").write_text("<p>pack</p>")
    manifest.seal(folder)
    assert tercet("verify", folder).status == 0
    (closed / "voted.csv").write_text("t,state\n")
    assert f"{closed.name}/voted.csv: was changed" in damage(folder)


@pytest.mark.parametrize("files", [{}, {"../outside": "0"}, {"/outside": "0"}, ["voted.csv"]])
def test_a_manifest_that_lists_nothing_or_leaves_its_folder_is_refused(closed, files):
    (closed / "manifest.json").write_bytes(pack("tercet manifest", 1, {"files": files}))
    assert "is not a list of files inside its folder" in damage(closed)


def test_nothing_to_check_is_bad_input(tmp_path, closed):
    (tmp_path / "empty").mkdir()
    for arguments, cause in [
        ([tmp_path / "absent"], "absent: no such folder"),
        ([tmp_path / "empty"], "no run folder or evidence pack"),
        ([closed / "voted.csv"], "is a file"),
        ([closed, "--seal", "abc"], "64 hexadecimal digits"),
    ]:
        outcome = tercet("verify", *arguments)
        assert (outcome.status, cause in outcome.err) == (2, True)
