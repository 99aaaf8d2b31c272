"""A user's own faults, checkers and plug-ins, named by their file, and modules that hide Tercet's packages."""

import json
import os
import subprocess
import sys

import pytest

from hw_adapters.devices.hardware import Hardware
from hw_adapters.files.toml import load_config
from models.events import EventLog
from safety_case.campaign.folder import load_campaign
from testbed.process import environment
from tests.tercet.command import tercet

OWN = """
import tercet
from models.samples import Inputs

class Mute(tercet.Injector):
    def frames(self, age, receiver, frame):
        return ()

class Never(tercet.Checker):
    hazardous = False

    def check(self, now, cycle, truth):
        return "a complaint of my own"

class Signal:
    def poll(self, now):
        return Inputs(standstill_signal=True)

    def close(self):
        pass
"""
CAMPAIGN = [
    "campaign",
    "--quick",
    "--runs",
    "1",
    "--kind",
    "mine/models.py:Mute",
    "--checker",
    "mine/models.py:Never",
    "--out",
    "out",
]


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """The file is named like one of our packages, and still hides nothing."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "models.py").write_text(OWN)
    return tmp_path / "mine"


def complaints(folder):
    (run,) = load_campaign(folder).runs
    return run.faults[0].fault.kind, [finding.message for finding in run.findings if finding.checker == "Never"]


def test_a_scenario_finds_the_file_beside_it_and_each_board_s_process_gets_it(mine):
    (mine / "short.toml").write_text('duration = 3\n[[fault]]\nkind = "models.py:Mute"\ntarget = "b"\nstart = 2\n')
    assert tercet("run", "mine/short.toml", "--out", "out").status == 0
    assert json.loads((mine.parent / "out" / "summary.json").read_text())["faults"][0]["first_effect"] == 2


def test_a_campaign_s_workers_get_the_file_and_a_changed_one_is_other_code(mine):
    assert tercet(*CAMPAIGN, "--workers", "2").status == 0
    assert complaints("out") == ("mine/models.py:Mute", ["a complaint of my own"])
    (mine / "models.py").write_text(OWN + "\nCHANGED = True\n")
    assert "other code" in tercet(*CAMPAIGN).err


@pytest.mark.long
def test_a_cluster_s_worker_needs_no_copy_of_the_file(mine, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        with distributed.Client(cluster) as client:
            client.run(os.chdir, mine)
            assert not any(client.run(os.path.exists, "mine/models.py").values())
        assert tercet(*CAMPAIGN, "--scheduler", cluster.scheduler_address).status == 0
    assert complaints("out") == ("mine/models.py:Mute", ["a complaint of my own"])


def test_a_plug_in_is_found_beside_the_configuration(mine):
    (mine / "board.toml").write_text('[[devices.plugins]]\nfactory = "models.py:Signal"\n')
    with Hardware(load_config(mine / "board.toml"), EventLog(), mine) as hardware:
        assert hardware.poll(0.0).standstill_signal


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("absent.py:Mute", "", "absent.py: No such file"),
        ("absent:Mute", "", "name a file as path/to/file.py:Name"),
        ("broken.py:Mute", "class (", "SyntaxError"),
        ("broken.py:Mute", "1 / 0", "ZeroDivisionError"),
        ("broken.py:Mute", "", "no attribute 'Mute'"),
    ],
)
def test_a_name_that_cannot_be_loaded_is_bad_input(mine, name, text, cause):
    (mine.parent / "broken.py").write_text(text)
    status, _, err = tercet("faults", name)
    assert (status, name in err, cause in err) == (2, True, True), err


@pytest.mark.parametrize("hiding", ["models.py", "voter/__init__.py", "testbed.py"])
def test_a_module_that_hides_one_of_our_packages_is_named_in_one_line(tmp_path, hiding):
    (tmp_path / hiding).parent.mkdir(exist_ok=True)
    (tmp_path / hiding).touch()

    def python(script):
        command = [sys.executable, "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True, check=False)

    said = f"{tmp_path / hiding} hides Tercet's package"
    command = python("from tercet.cli import main; main(['run', '--list'])")
    assert (command.returncode, command.stderr.count("\n"), said in command.stderr) == (2, 1, True)
    assert said in python("import tercet; tercet.run").stderr.splitlines()[-1]
