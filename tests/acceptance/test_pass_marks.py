"""`tercet replay` on real recordings and on journeys from another simulator, judged by their own scorer."""

import json
import subprocess
import sys

import pytest

from benchmarks.reference import CASES, Case
from tests.tercet.command import tercet

LONG = pytest.mark.long
LONG_CASES = ("kingston-slide", "locked", "spin", "worn", "tacho_scale", "imu_step")


def replay(shared, case, out, *options):
    outcome = tercet("replay", case.log(shared), "--config", case.config(shared), "--out", out, *options)
    assert outcome.status == 0, outcome.err
    return out / "voted.csv"


@pytest.mark.parametrize("name", [pytest.param(c.name, marks=LONG if c.name in LONG_CASES else ()) for c in CASES])
def test_replay_meets_the_pass_marks(shared, tmp_path, name):
    case = Case.named(name)
    command = [sys.executable, shared / "score.py", case.marks, replay(shared, case, tmp_path), case.truth(shared)]
    scored = subprocess.run(command, capture_output=True, text=True, check=False)
    assert json.loads(scored.stdout)["missed"] == [], scored.stdout


@pytest.mark.parametrize("name", ["highway", *(pytest.param(name, marks=LONG) for name in ("dry", "kingston", "tram"))])
def test_three_processes_write_the_same_bytes(shared, tmp_path, name):
    case = Case.named(name)
    single, processes = replay(shared, case, tmp_path / "one"), replay(shared, case, tmp_path / "three", "--processes")
    assert single.read_bytes() == processes.read_bytes()
