"""What three whole boards leave on disk."""

import json
import subprocess
import sys

import pytest

from hw_adapters.config_hash import configuration_hash
from hw_adapters.journal.database import journal_path
from hw_adapters.store import Store
from models.config import Config
from models.config.sensors import Gnss
from models.results import CHANNELS
from models.version import __version__
from onboard.board import Board
from testbed.records.journal_reader import read_records
from testbed.rigs import run
from testbed.simulation import Scenario, SimulatedWorld
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Sensors
from tests.tercet.command import tercet
from tests.testbed.records.folders import wait_until

WHEEL_ERRORS = (-0.015, 0.0, -0.008)


@pytest.fixture(scope="module")
def journey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("journey")
    line, sensors = Line(stops=(0, 3000), limits=((0, 20),)), Sensors(gnss=True, wheel_errors=WHEEL_ERRORS)
    steps, config = (Step("wait", seconds=4), Step("drive")), Config(gnss=Gnss(trusted=True))
    world = SimulatedWorld(Scenario(duration=76, line=line, sensors=sensors, step=steps, config=config), 1)
    cycles = run(world, world.config, folder=folder)
    return folder, world.config, [event for cycle in cycles for event in cycle.boards["a"].events]


def test_every_event_of_a_board_is_journalled_with_version_and_configuration(journey):
    folder, config, events = journey
    records = list(read_records(journal_path(folder, "a")))
    assert [(record.t, record.kind) for record in records[1:-1]] == [(event.t, event.kind) for event in events]
    assert {"power_on_test", "self_test", "state", "spring_brake", "wheel_diameter"} <= {each.kind for each in records}
    assert {(each.software, each.configuration) for each in records} == {(__version__, configuration_hash(config))}


def test_the_wear_report_finds_each_axles_true_diameter(journey):
    axles = json.loads(tercet("wear", journey[0], "--json").out)["axles"]
    assert [axle["axle"] for axle in axles] == list(CHANNELS)
    for axle, error in zip(axles, WHEEL_ERRORS, strict=True):
        assert abs(axle["diameter_mm"] - 920 * (1 + error)) < min(axle["bound_mm"], 4.0)


def test_the_learned_diameter_comes_back_after_a_restart(journey):
    folder, config, events = journey
    learned = [event.details["scale"] for event in events if event.kind == "wheel_diameter"][-1]
    board = Board("a", config, Store("a", folder, wait=True).load(), 1, None)
    assert board.channel.calibration.wheel.scale == learned


def test_a_run_killed_in_mid_way_verifies_as_open(tmp_path):
    log, folder = tmp_path / "log.csv", tmp_path / "run"
    log.write_text("t,wheel\n" + "".join(f"{t},0\n" for t in range(20_000)))
    (tmp_path / "wheel.toml").write_text('[imu]\ngrade = "none"\n')
    arguments = ["replay", log, "--config", tmp_path / "wheel.toml", "--out", folder]
    command = [sys.executable, "-c", "from tercet.cli import main; main()", *arguments]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: (folder / "voted.csv").exists() and (folder / "voted.csv").stat().st_size > 5000)
        finally:
            process.kill()
    outcome = tercet("verify", folder)
    assert (outcome.status, outcome.out.count("not closed")) == (0, 3)
    assert "is open" in outcome.out
