"""Three real processes, in lockstep and on their own clocks."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from hw_adapters.files.toml import load_config
from hw_adapters.link.status import StatusListener
from models.errors import InputError
from models.results import State
from testbed.records.verification import verify
from testbed.rigs import run
from testbed.rigs.tamper import Tamper
from tests.testbed.records.folders import has_voted, wait_until
from tests.testbed.rigs.tampers import Rough
from tests.testbed.rigs.world import CONFIG, Line, between, children_of, events, is_running, misses, states


def test_processes_give_the_very_cycles_of_the_single_rig_whatever_lies_in_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "__init__.py").write_text("raise SystemExit('not ours')")
    monkeypatch.chdir(tmp_path)
    before = children_of(os.getpid())
    assert list(run(Line(5), CONFIG, mode="processes")) == list(run(Line(5), CONFIG))
    assert children_of(os.getpid()) == before


def test_so_they_do_under_faults_of_link_clock_and_board():
    cycles = list(run(Line(8), CONFIG, mode="processes", tamper=Rough()))
    assert cycles == list(run(Line(8), CONFIG, tamper=Rough()))
    assert events(cycles, "c", "frame_refused")
    assert not misses(cycles)


def test_a_fault_that_cannot_reach_a_process_is_bad_input():
    class Local(Tamper):
        pass

    with pytest.raises(InputError, match="picklable"):
        next(run(Line(1), CONFIG, mode="processes", tamper=Local()))


@pytest.mark.realtime
def test_in_real_time_a_stopped_board_and_a_killed_one_end_in_safe_and_no_process_is_left(tmp_path):
    cycles = []
    with closing(run(Line(6), CONFIG, mode="realtime", folder=tmp_path)) as running:
        cycles.append(next(running))
        pids = {name: int((tmp_path / f"board-{name}.pid").read_text()) for name in "abc"}
        with StatusListener(load_config(tmp_path / "board-addresses.toml").link.addresses) as listener:
            watched = {}
            for cycle in running:
                cycles.append(cycle)
                watched |= listener.poll(0)
                if cycle.tick.t == 3:
                    os.kill(pids["a"], signal.SIGSTOP)
                if cycle.tick.t == 5:
                    os.kill(pids["b"], signal.SIGKILL)
    assert not misses(cycles)
    assert set(watched) == set("abc")
    assert State.DEGRADED in states(between(cycles, 3.3, 5))
    assert all("a" in cycle.vote.excluded for cycle in between(cycles, 3.3, 5) if cycle.vote.speed)
    assert all(cycle.vote.state is State.SAFE and cycle.brakes.emergency for cycle in between(cycles, 5.3))
    assert not any(map(is_running, pids.values()))
    assert not list(tmp_path.glob("*.pid"))


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("options", "ending"), [((), signal.SIGINT), (("--realtime",), signal.SIGINT), (("--realtime",), signal.SIGKILL)]
)
def test_however_a_run_ends_it_leaves_no_process_and_a_readable_folder(tmp_path, options, ending):
    command = [sys.executable, "-c", "from tercet.cli import main; main()", "run", "--out", str(tmp_path), *options]
    with subprocess.Popen(command, process_group=0, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: process.poll() is not None or has_voted(tmp_path))
            boards = children_of(process.pid)
            if options:
                os.kill(boards[0], signal.SIGSTOP)
        finally:
            os.killpg(process.pid, ending)  # as a line does
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert len(boards) == 3
    wait_until(lambda: not any(map(is_running, boards)))
    assert verify(tmp_path).intact
    if ending == signal.SIGINT:
        assert process.returncode == 130
        assert (tmp_path / "voted.csv").read_text().count("\n") > 1
        assert (tmp_path / "report.html").exists()
