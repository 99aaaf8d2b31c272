"""`tercet run`, as a user meets it."""

import csv
import json
import os
import re
import runpy
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import attrs
import pytest

from advisory.files import EXAMPLE_LINE
from hw_adapters.files.toml import load_config
from testbed.logs import LogWorld, open_log
from testbed.simulation import SimulatedWorld, load_scenario, random_journey
from testbed.simulation.export import Export, config_text
from testbed.simulation.scenario.line import Line, Slippery
from testbed.simulation.scenario.loading import BUILT_IN
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Grant, RollingStock, Scenario, Sensors
from tests.tercet.command import tercet
from tests.testbed.records.folders import has_voted, wait_until
from tests.testbed.simulation.bench import samples, ticks, world

SHORT = """
description = "<b>Mine</b>"
step = [{to = 40}]
line.balises = [15]
sensors = {gnss = true, bogies = true, counters = "b", standstill_signal = true, radar = "own", demand = true}
fault = [{kind = "imu_stuck", target = "a", start = 9}]
config.channel.c.imu.kind = "biaxial"
"""


def written(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return folder / "mine.toml"


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    outcome = tercet("run", written(folder, SHORT), "--out", folder / "run", "--seed", 3, "--export")
    assert (outcome.status, outcome.err) == (0, "")
    return folder / "run"


def test_a_run_leaves_a_whole_folder(exported):
    summary = json.loads((exported / "summary.json").read_text())
    assert (summary["passed_danger_point"], summary["brake_level_switches"]) == (False, 0)
    assert summary["source"]["seed"] == 3
    assert summary["faults"][0]["detected"] is not None
    assert "<b>Mine" not in (exported / "report.html").read_text()
    assert all((exported / f"journal-{board}.sqlite").exists() for board in "abc")
    assert tercet("verify", exported).status == 0


def test_one_process_gives_the_same_vote_as_three(exported, tmp_path):
    assert tercet("run", exported.parent / "mine.toml", "--out", tmp_path, "--seed", 3, "--single").status == 0
    assert (tmp_path / "voted.csv").read_bytes() == (exported / "voted.csv").read_bytes()


def test_an_export_replays_to_the_same_vote(exported, tmp_path):
    outcome = tercet("replay", exported / "log.csv.gz", "--config", exported / "config.toml", "--out", tmp_path)
    assert outcome.status == 0, outcome.err
    assert (tmp_path / "voted.csv").read_bytes() == (exported / "voted.csv").read_bytes()


@pytest.mark.parametrize("radar", ["own", "shared"])
def test_a_replay_gets_the_radar_and_the_demand_that_the_boards_got(radar, tmp_path):
    train = world(f'duration = 7\nsensors = {{radar = "{radar}", demand = true}}')
    run = list(ticks(train))
    with closing(Export(tmp_path, train.prepared)) as files:
        for tick, truth in run:
            files.add(tick, truth, "")
    replayed = LogWorld(open_log(tmp_path / "log.csv.gz", train.config), train.config)
    again = [(tick, None) for tick in iter(replayed.sense, None)]
    for field in ("radar", "demand"):
        assert samples(again, field, "c") == samples(run, field, "c") != []
    assert again[-1][0].inputs["c"].own_radar == run[-1][0].inputs["c"].own_radar


def test_an_export_can_be_scored(exported, shared):
    score = runpy.run_path(str(shared / "score.py"))
    figures = score["score"](score["read"](exported / "voted.csv"), score["read"](exported / "truth.csv"))
    assert figures["speed_misses"] == figures["distance_misses"] == figures["wrong_blame"] == 0
    assert {row["faulty"] for row in rows(exported / "truth.csv")} == {"", "a"}


def test_an_exported_configuration_loads_unchanged(tmp_path):
    for scenario in [load_scenario("diverse-channels"), *(random_journey(seed, 60) for seed in range(8))]:
        config = SimulatedWorld(scenario).config
        assert load_config(written(tmp_path, config_text(config))) == config


def test_the_list_has_a_line_for_each_scenario():
    lines = tercet("run", "--list").out.splitlines()
    assert lines[0].startswith("demo ")
    assert sorted(line.split()[0] for line in lines) == sorted(BUILT_IN)
    assert all(len(line.split()) > 5 for line in lines)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_shown_scenario_is_a_start_for_ones_own(name, tmp_path):
    assert load_scenario(written(tmp_path, tercet("run", name, "--show").out)) == load_scenario(name)


def test_files_are_found_beside_the_scenario(tmp_path):
    (tmp_path / "my line.json").write_bytes(EXAMPLE_LINE.read_bytes())
    assert (
        SimulatedWorld(load_scenario(written(tmp_path, 'line.file = "my line.json"'))).prepared.track.stops[-1] == 7600
    )


@pytest.mark.parametrize(
    ("line", "train"),
    [
        ("energy/tracks/CH_Stadelhofen_Altstetten.json", "energy/NL_Intercity_VIRM6.json"),
        ("running-time/paths/realworld.yaml", "running-time/trains/local.yaml"),
    ],
)
def test_ttobench_and_railtoolkit_files_serve_as_line_and_train(shared, tmp_path, line, train):
    text = f"duration = 60\nline.file = '{shared / 'oracles' / line}'\ntrain.file = '{shared / 'oracles' / train}'"
    train = SimulatedWorld(load_scenario(written(tmp_path, text)))
    truths = [truth for _, truth in ticks(train)]
    assert truths[-1].distance > 300
    assert all(truth.speed < train.prepared.track.limits.at(truth.position) for truth in truths)
    assert train.config.supervision.train_length == train.prepared.train.length


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[line]\ngradient = []", "line 2: line.gradient is not a known key; did you mean gradients?"),
        ("[line]\nstops = [5, 1]", "line 2: line.stops must be listed by rising location"),
        ("[line]\nstops = [0, 2e6]", "line 1: line is longer than 1000 km"),
        ("[line]\nlimits = [[0, 0]]", "line 2: line.limits must each be from 0.5"),
        ("[line]\nradar_blind = [[9, 3]]", "line 2: line.radar_blind must be listed by rising location"),
        ("[line]\nradar_errors = [[0, 3]]", "line 2: line.radar_errors must each be from -1 to 1"),
        ("[train]\ncoupler_slack = 0.3", "line 2: train.coupler_slack needs wagons"),
        ("[train]\nslide_protection = false\nheld_slide = 0.1", "line 3: train.held_slide needs slide_protection"),
        ("[line]\ncurves = [[0, 3]]", "line 2: line.curves must each have a radius of 15 m"),
        ("[line]\ngradients = [[0, 55]]", "line 2: line.gradients has a gradient of 55 per mille"),
        ("[line]\nfile = 'example'\nstops = [0, 5]", "line 3: line.stops comes from the file"),
        ("[line]\nfile = 'absent.json'", "absent.json"),
        ("[line]\nstops = [0, 9e5]\nbalise_spacing = 20", "line 3: line.balise_spacing gives more than 5000"),
        ("[[step]]\nto = 5\n[[step]]\nto = 9e5", "line 4: step[2].to names 900000 m, far off the line"),
        ("[[step]]\ndo = 'wait'\nto = 5", 'line 3: step[1].to means nothing to a "wait" step'),
        ("[[step]]\ndo = 'advice'", "needs an [advice] table"),
        ("[line]\nstart = 1000\n[advice]", "line 2: line.start leaves no stop ahead"),
        ("[[step]]\ndo = 'fly'", "line 2: step[1].do must be one of"),
        ("[[authority]]\noverlap = 5", "authority[1].end is missing"),
        ("[[authority]]\nend = 5\noverlap = -1", "line 3: authority[1].overlap must be a finite number from 0"),
        ("[[fault]]\nkind = 'imu_stuk'\ntarget = 'a'", "line 2: fault[1].kind"),
        ("[sensors]\ncounters = 'd'", "line 2: sensors.counters must be letters"),
        ("[config.imu]\ngrade = 'best'", "line 2: config.imu.grade must be one of"),
        ("[imu]\ngrade = 'consumer'", "line 1: imu is not a known key; did you mean config.imu?"),
        ("version = 2", "line 1: version"),
        ("duration = ", "line 1: is not valid TOML"),
        ("", "is empty"),
    ],
)
def test_a_bad_scenario_is_refused_before_anything_is_written(tmp_path, text, message):
    outcome = tercet("run", written(tmp_path, text), "--out", tmp_path / "run")
    assert outcome.status == 2
    assert str(tmp_path) in outcome.err
    assert message in outcome.err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rollaway", "--out", "run"], "did you mean roll-away?"),
        (["absent.toml", "--out", "run"], "absent.toml"),
        (["roll-away"], "--out"),
        (["--out", "run", "--realtime", "--single"], "--single"),
    ],
)
def test_bad_usage_exits_2(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = tercet("run", *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)


@pytest.mark.long
@pytest.mark.parametrize(
    "obstacle", ["authority = [{end = 10}]", "line.gradients = [[0, 30]]\ntrain.acceleration = 0.1"]
)
def test_a_driver_who_cannot_get_on_gives_up_and_says_so(tmp_path, obstacle):
    outcome = tercet("run", written(tmp_path, obstacle), "--out", tmp_path / "run", "--single")
    assert outcome.status == 0
    assert "gave up step 1" in outcome.err


@pytest.mark.realtime
def test_in_real_time_a_board_can_be_killed_by_its_pid_file(tmp_path):
    # A long cycle, so that a loaded machine is not taken for a second failure.
    scenario = written(tmp_path, "duration = 8\nconfig.odometry.cycle = 0.25")
    command = [sys.executable, "-c", "from tercet.cli import main; main()", "run", scenario, "--realtime", "--out"]
    pid_file = tmp_path / "run" / "board-b.pid"
    with subprocess.Popen([*command, pid_file.parent], stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: has_voted(pid_file.parent) or process.poll() is not None)
        os.kill(int(pid_file.read_text()), signal.SIGKILL)
    assert process.returncode == 0
    assert not list(pid_file.parent.glob("*.pid"))
    voted = rows(pid_file.parent / "voted.csv")
    assert len(voted) == 33
    assert any((row["state"], row["excluded"]) == ("degraded", "b") for row in voted[-12:])


def test_the_manual_names_every_key_and_scenario():
    manual = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text(encoding="utf-8")
    tables = (Scenario, Line, Slippery, RollingStock, Sensors, Step, Grant)
    names = [*BUILT_IN, *(key for table in tables for key in attrs.fields_dict(table))]
    assert [name for name in names if not re.search(rf"`\[*{name}\]*`", manual)] == []
