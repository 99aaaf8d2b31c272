"""Small journals and run folders, written by the real writers."""

import sqlite3
import time
from contextlib import closing

from hw_adapters.journal.database import journal_path
from hw_adapters.journal.writer import Journal
from hw_adapters.store import Store
from models.calibration import Calibration, WheelCalibration
from models.cold_movement import CENTRED, Parked
from models.config import Config
from models.events import Event
from models.interval import Interval
from models.results import CHANNELS
from models.stored import StoredState
from testbed.records.journal_reader import read_records
from testbed.run_folder import manifest

STATE = StoredState(
    Calibration(WheelCalibration(0.92, 0.985, 0.004), (0.01, -0.02, 0.0, 0.0, 0.0, 0.0)),
    Parked(Interval(1499.0, 1500.25, 1501.5), -1, CENTRED),
)


def ticks(count, start=0):
    return [Event(float(n), "tick", {"n": n}) for n in range(start, start + count)]


def write_journal(folder, events, board="a", *, closed=True):
    journal = Journal(board, folder, Config(), wait=True)
    journal.append(events)
    journal.close() if closed else journal.abandon()
    return journal_path(folder, board)


def write_run(folder, *, finished=True):
    manifest.begin(folder)
    for board in CHANNELS:
        write_journal(folder, ticks(4), board, closed=finished)
        Store(board, folder, wait=True).save(STATE)
    (folder / "voted.csv").write_text("t,state\n0.05,starting\n0.10,nominal\n")
    if not finished:
        return None
    (folder / "summary.json").write_text("{}")
    return manifest.seal(folder)


def kinds(path):
    return [record.kind for record in read_records(path)]


def sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(f"PRAGMA synchronous = OFF; {script}")


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.002)
    return outcome


def has_voted(folder):
    """Whether a board that runs there has journalled its first nominal vote."""
    return any(b'"state":"nominal"' in path.read_bytes() for path in folder.glob("journal-?.sqlite"))
