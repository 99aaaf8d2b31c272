import subprocess
import sys
import threading
from pathlib import Path

import pytest
from attrs import evolve

from hw_adapters.checked_file import digest
from hw_adapters.config_hash import configuration_hash
from hw_adapters.journal import database, writer
from hw_adapters.journal.database import journal_path
from hw_adapters.journal.writer import Journal
from models.config import Config
from models.config.self_test import SelfTest
from models.config.sensors import Wheel
from models.version import __version__
from testbed.records.journal_reader import read_records
from testbed.records.verification import verify
from tests.testbed.records.folders import kinds, sql, ticks, wait_until, write_journal


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(writer, "_RETRY_S", 0.01)
    monkeypatch.setattr(writer, "_GATHERING_S", 0.0)


@pytest.fixture
def journal(tmp_path):
    journal = Journal("a", tmp_path, Config())
    yield journal
    journal.close()


def numbers(folder):
    return [record.values["n"] for record in read_records(journal_path(folder, "a")) if record.kind == "tick"]


def test_every_record_names_its_software_and_configuration(tmp_path):
    records = list(read_records(write_journal(tmp_path, ticks(2))))
    assert {(record.software, record.configuration) for record in records} == {
        (__version__, configuration_hash(Config()))
    }
    assert digest(records[0].values["settings"]) == records[0].configuration


def test_the_configuration_hash_follows_values_and_not_their_spelling():
    def of(**wheel):
        return configuration_hash(Config(wheel=Wheel(**wheel)))

    assert of(timeout=2) == of(timeout=2.0) != of(timeout=2.000001)
    assert configuration_hash(evolve(Config(), self_test=SelfTest(checksum="abc"))) == of()


def test_a_restart_continues_the_chain(tmp_path):
    write_journal(tmp_path, ticks(1), closed=False)
    path = write_journal(tmp_path, ticks(1))
    assert kinds(path) == ["journal_opened", "tick", "journal_opened", "tick", "journal_closed"]


def test_a_stalled_disk_never_holds_up_the_caller_and_losses_are_counted(tmp_path, journal, monkeypatch):
    stall, append = threading.Event(), database.append
    monkeypatch.setattr(database, "append", lambda *args, **options: stall.wait() and append(*args, **options))
    journal.append(ticks(writer.MAX_WAITING + 10))  # would never return if it waited for the disk
    assert journal.acknowledged == 1
    assert "being lost" in journal.problems(0.0)[0].details["cause"]
    stall.set()
    journal.close()
    lost = [record.values for record in read_records(journal_path(tmp_path, "a")) if record.kind == "records_lost"]
    assert (numbers(tmp_path), lost) == (list(range(writer.MAX_WAITING)), [{"count": 10}])
    assert "gaps where its board could not write" in verify(tmp_path).notes[0]


def test_a_waiting_journal_loses_nothing_in_a_flood(tmp_path):
    write_journal(tmp_path, ticks(writer.MAX_WAITING + 500))
    assert numbers(tmp_path) == list(range(writer.MAX_WAITING + 500))


def test_a_passing_full_disk_is_reported_once_and_loses_nothing(tmp_path, journal):
    journal.disk_full = True
    journal.append(ticks(3))
    (fault,) = wait_until(lambda: journal.problems(7.0))
    assert (fault.t, fault.kind) == (7.0, "journal_fault")
    assert "No space left" in fault.details["cause"]
    assert journal.acknowledged == 1
    journal.disk_full = False
    assert [event.kind for event in wait_until(lambda: journal.problems(8.0))] == ["journal_recovered"]
    assert numbers(tmp_path) == [0, 1, 2]


FILL_THE_DISK = """
import resource, sys
from pathlib import Path
from hw_adapters.journal.writer import Journal
from models.config import Config
from tests.testbed.records.folders import ticks
resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
journal = Journal("a", Path(sys.argv[1]), Config(), wait=True)
journal.append(ticks(6000))
journal.close()
print(journal.acknowledged, journal._health.failure is not None)
"""


def test_a_file_that_the_kernel_will_not_let_grow_keeps_what_it_has(tmp_path):
    command = [sys.executable, "-c", FILL_THE_DISK, tmp_path]
    acknowledged, failed = subprocess.check_output(command, cwd=Path(__file__).parents[3], text=True).split()
    assert failed == "True"
    assert 1 < int(acknowledged) < 6000
    assert numbers(tmp_path) == list(range(int(acknowledged) - 1))
    assert verify(tmp_path).intact


def test_a_missing_folder_is_reported_and_written_to_once_it_is_there(tmp_path):
    journal = Journal("a", tmp_path / "later", Config())
    journal.append(ticks(1))
    assert journal.problems(0.0)[0].kind == "journal_fault"
    (tmp_path / "later").mkdir()
    journal.close()
    assert numbers(tmp_path / "later") == [0]


def overwrite(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda path: overwrite(path, 0, b"not a database at all"),
        lambda path: path.write_bytes(path.read_bytes()[:20000]),
        lambda path: sql(path, "DELETE FROM records WHERE number > 5"),
        lambda path: sql(path, "UPDATE records SET board = 'b'"),
        lambda path: sql(path, "PRAGMA user_version = 2"),
    ],
    ids=["header", "cut short", "tail", "another board's", "later version"],
)
def test_a_corrupt_journal_is_reported_kept_and_succeeded(tmp_path, corrupt):
    path = write_journal(tmp_path, ticks(300))
    corrupt(path)
    damaged = path.read_bytes()
    write_journal(tmp_path, ticks(1))
    assert (tmp_path / "journal-a.sqlite.damaged-1").read_bytes() == damaged
    assert kinds(path) == ["journal_opened", "tick", "journal_fault", "journal_closed"]
    assert verify(tmp_path).damage[0].startswith("journal-a.sqlite.damaged-1: was found damaged by its board")


def test_a_corrupt_page_far_from_the_end_is_found_after_the_start(tmp_path):
    path = write_journal(tmp_path, ticks(300))
    overwrite(path, 8 * 4096, bytes(4096))
    journal = Journal("a", tmp_path, Config())
    journal.append(ticks(1))
    assert wait_until(lambda: journal.problems(0.0))[0].details["kept_as"] == "journal-a.sqlite.damaged-1"
    journal.close()
    assert kinds(path) == ["journal_opened", "tick", "journal_closed"]


def test_a_journal_removed_under_its_board_is_reported_and_fails_verification(tmp_path, journal):
    journal_path(tmp_path, "a").unlink()
    journal.append(ticks(1))
    assert wait_until(lambda: journal.problems(0.0))[0].details["cause"] == "the journal was removed or replaced"
    assert "has lost its beginning" in verify(tmp_path).damage[0]


def test_a_journal_can_be_read_while_it_is_written(tmp_path, journal):
    for start in range(0, 200, 10):
        journal.append(ticks(10, start))
        seen = numbers(tmp_path)
        assert seen == list(range(len(seen)))
    journal.close()
    assert numbers(tmp_path) == list(range(200))
