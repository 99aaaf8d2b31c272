"""`tercet bench` with real board processes, in real time."""

import json
import os
import select
import subprocess
import sys
import threading
import tty
from contextlib import ExitStack, suppress

import pytest
from attrs import evolve

from hw_adapters.link.keys import write_keys
from testbed.bench.local import local_deployment
from testbed.process import environment
from testbed.simulation import SimulatedWorld, load_scenario
from testbed.simulation.scenario.writing import config_text
from tests.tercet.command import tercet

pytestmark = pytest.mark.realtime

ATTEMPTS = 3
TERCET = [sys.executable, "-P", "-m", "tercet"]


def bench(folder, *arguments):
    done = subprocess.run(
        [*TERCET, "bench", *arguments, "--out", folder, "--strict"], capture_output=True, text=True, env=environment()
    )
    assert done.returncode == 0, done.stdout + done.stderr
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["truth"]["danger_point_margin_m"] > 0
    assert summary["train"]["speed_mps"] == 0
    return summary


def undisturbed(run, as_expected):
    """Every run must be safe. One that says it had late cycles may have braked needlessly, and is run again."""
    for _ in range(ATTEMPTS):
        summary = run()
        if as_expected(summary):
            return summary
        assert any(summary["bench"]["late_cycles"].values()), summary
    pytest.fail(f"no run went as expected: {summary}")


def stopped_by_supervision(summary):
    causes = {each["cause"] for each in summary["interventions"]}
    return "overspeed" in causes and summary["top_speed_mps"] > 8 and summary["train"]["position_m"] > 150


def test_a_train_that_runs_at_a_red_signal_is_stopped(tmp_path):
    undisturbed(lambda: bench(tmp_path, "signal-overrun"), lambda s: stopped_by_supervision(s) and not s["excluded"])
    assert tercet("verify", tmp_path).status == 0
    assert tercet("playback", tmp_path / "recording-a-000001.mcap").status == 0


def test_a_failed_brake_level_is_switched(tmp_path):
    summary = undisturbed(lambda: bench(tmp_path, "brake-level-failure"), lambda s: s["brake_level_switches"] == 1)
    assert summary["faults"][0]["first_effect"] is not None


def test_two_boards_stop_the_train_when_the_third_is_killed(tmp_path):
    (faults := tmp_path / "kill.toml").write_text('[[fault]]\nkind = "board_crash"\ntarget = "b"\nstart = 12\n')
    folder = tmp_path / "run"
    summary = undisturbed(
        lambda: bench(folder, "signal-overrun", "--faults", faults),
        lambda s: stopped_by_supervision(s) and s["excluded"] == "b" and s["final_state"] == "degraded",
    )
    assert summary["states_s"]["degraded"] > 20
    assert "the file is cut short" in tercet("playback", folder / "recording-b-000001.mcap").out


SHORT = """line.stops = [0, 30]
authority = [{ end = 500 }]
step = [{ do = "drive", to = 30 }]
fault = [{ kind = "wheel_bias", target = "c", start = 9, parameters = { size = 3 } }]
"""


def null_modem(stack):
    """The paths of two serial ports with a cable between them."""
    ends, done = [os.openpty() for _ in range(2)], threading.Event()
    for ours, theirs in ends:
        stack.callback(os.close, ours)
        stack.callback(os.close, theirs)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
    other = {ends[0][0]: ends[1][0], ends[1][0]: ends[0][0]}

    def carry():
        while not done.is_set():
            for ready in select.select(list(other), [], [], 0.1)[0]:
                with suppress(BlockingIOError):
                    os.write(other[ready], os.read(ready, 4096))

    (thread := threading.Thread(target=carry)).start()
    stack.callback(thread.join)
    stack.callback(done.set)
    return [os.ttyname(theirs) for _, theirs in ends]


def test_boards_that_the_user_has_started_are_driven_over_wires_and_a_sensor_fault_is_voted_out(tmp_path):
    (scenario := tmp_path / "short.toml").write_text(SHORT)
    write_keys(tmp_path / "keys")
    world = SimulatedWorld(load_scenario(scenario))

    def run():
        with ExitStack() as stack:
            sensors, wires, tables = world.prepared.scenario.sensors, [], {}
            config, _ = local_deployment(world.config, tmp_path, sensors, tmp_path / "data", tmp_path / "keys", stack)
            for name, own in config.channel.items():
                boards_end, bench_end = null_modem(stack)
                buses = {"bench": evolve(own.devices.can["bench"], channel=boards_end)}
                tables[name] = evolve(own, devices=evolve(own.devices, can=buses))
                wires += ["--wire", f"{name}.bench=slcan:{bench_end}"]
            (path := tmp_path / "tercet.toml").write_text(config_text(evolve(config, channel=tables)))
            for name in "abc":
                assert tercet("commission", "--config", path, "--channel", name).status == 0
                command = [*TERCET, "board", "--config", path, "--channel", name]
                board = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment()))
                stack.callback(board.terminate)
            return bench(tmp_path / "run", scenario, "--config", path, *wires)

    undisturbed(run, lambda summary: summary["excluded"] == "c" and summary["train"]["position_m"] > 20)
