import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hw_adapters.journal.database import journal_path, rollback_log
from hw_adapters.store import Store
from testbed.records.journal_reader import read_records
from testbed.records.verification import verify
from tests.testbed.records.folders import snapshot, wait_until

KILLS, KILLS_PER_FOLDER = 100, 5


@pytest.fixture
def server():
    command, root = [sys.executable, "-m", "tests.hw_adapters.journal.busy_writer"], Path(__file__).parents[3]
    with subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        yield process
        process.kill()


def acknowledged(folder, life):
    notes = folder / f"acknowledged-{life}.txt"
    lines = notes.read_text().split("\n")[:-1] if notes.exists() else []
    return tuple(map(int, lines[-1].split())) if lines else (0, 0)


def kill_a_writer(server, folder, life, already, chance):
    """One kill in four may fall in the start-up. The others wait until a new record has been acknowledged."""
    print(folder, file=server.stdin, flush=True)
    pid = int(server.stdout.readline())
    if chance.random() > 0.25:
        wait_until(lambda: acknowledged(folder, life)[0] > already + 1)
    time.sleep(chance.uniform(0, 0.02))
    os.kill(pid, signal.SIGKILL)
    assert int(server.stdout.readline()) == -signal.SIGKILL


@pytest.mark.long
def test_100_kills_lose_no_acknowledged_record_and_leave_every_journal_verifying(server, tmp_path):
    chance, in_mid_write = random.Random(4), 0
    for life in range(KILLS):
        if life % KILLS_PER_FOLDER == 0:
            folder, before = tmp_path / str(life), []
            folder.mkdir()
        kill_a_writer(server, folder, life, len(before), chance)
        path, files = journal_path(folder, "a"), snapshot(folder)
        in_mid_write += rollback_log(path).exists()
        last_record, last_saved = acknowledged(folder, life)
        records = list(read_records(path)) if path.exists() else []

        assert len(records) >= last_record
        assert records[: len(before)] == before
        written = [(record.values["life"], record.values["n"]) for record in records[len(before) + 1 :]]
        assert written == [(life, n) for n in range(len(written))]
        assert not path.exists() or verify(folder).damage == []
        store = Store("a", folder, wait=True)
        assert sum(store.load().calibration.offsets) >= last_saved
        assert store.problems(0.0) == ()
        assert snapshot(folder) == files  # so the next writer meets whatever the kill left
        before = records
    assert in_mid_write > 0
