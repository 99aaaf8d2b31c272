"""`tercet replay` on real recordings and on runs from other simulators, judged by their own scorer."""

import pytest

from benchmarks.reference import BY_TITLE
from tests.tercet.command import tercet

QUICK = ("recordings/highway",)


def cases(*titles):
    return [pytest.param(BY_TITLE[each], id=each, marks=() if each in QUICK else pytest.mark.long) for each in titles]


def replay(log, config, out, *options):
    outcome = tercet("replay", log, "--config", config, "--out", out, *options)
    assert outcome.status == 0, outcome.err
    return out / "voted.csv"


@pytest.mark.parametrize("case", cases(*BY_TITLE))
def test_replay_meets_the_pass_marks(shared, tmp_path, case):
    figures = case.score(replay(*case.prepare(tmp_path, shared), tmp_path / "run"), shared)
    assert figures["missed"] == [], figures


@pytest.mark.long
@pytest.mark.parametrize("case", cases("recordings/highway", "services/leaves-locked"))
def test_three_processes_write_the_same_bytes(shared, tmp_path, case):
    files = case.prepare(tmp_path, shared)
    single, processes = replay(*files, tmp_path / "one"), replay(*files, tmp_path / "three", "--processes")
    assert single.read_bytes() == processes.read_bytes()
