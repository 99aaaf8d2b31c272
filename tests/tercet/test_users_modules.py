"""A user's own faults, checkers and plug-ins, named by their file, and modules that hide Tercet's packages."""

import json
import os
import subprocess
import sys

import pytest

from hw_adapters import user_code
from hw_adapters.devices.hardware import Hardware
from hw_adapters.files.toml import load_config
from models.events import EventLog
from safety_case.campaign.folder import load_campaign
from testbed.process import environment
from tests.tercet.command import tercet

OWN = """
import tercet
from models.samples import Inputs

from wording import COMPLAINT

class Mute(tercet.Injector):
    def frames(self, age, receiver, frame):
        return ()

class Never(tercet.Checker):
    hazardous = False

    def check(self, now, cycle, truth):
        return COMPLAINT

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
    """The file is named like one of our packages, and still hides nothing. It imports a module beside it."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "models.py").write_text(OWN)
    (tmp_path / "mine" / "wording.py").write_text('COMPLAINT = "a complaint of my own"\n')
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
    for path in (mine / "models.py", mine / "wording.py"):
        text = path.read_text()
        path.write_text(text + "\nCHANGED = True\n")
        assert "other code" in tercet(*CAMPAIGN).err
        path.write_text(text)


def test_each_file_gets_the_modules_beside_it_and_its_hash_covers_them(tmp_path):
    for folder in ("one", "two"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "main.py").write_text("import json, near\ndef name():\n    return near.name()\n")
        (tmp_path / folder / "near.py").write_text("import main\ndef name():\n    import far\n    return far.NAME\n")
        (tmp_path / folder / "far.py").write_text(f"NAME = {folder!r}\n")
    names = [f"{tmp_path / folder}/main.py:name" for folder in ("one", "two")]
    assert [user_code.find(name)() for name in names] == ["one", "two"]
    assert len({user_code.by_content(name) for name in names}) == 2
    assert "near" not in sys.modules


def test_files_that_were_received_need_no_disk_and_run_only_when_they_are_imported(tmp_path):
    main = b"from near import VALUE\nif __name__ == '__main__':\n    import demo\n"
    files = {"main.py": main, "demo.py": b"1 / 0", "near.py": b"VALUE = 7"}
    user_code.receive_files({str(tmp_path / name): source for name, source in files.items()})
    assert user_code.find(f"{tmp_path}/main.py:VALUE") == 7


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
