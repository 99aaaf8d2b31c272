"""`tercet board` and `tercet keys`, on loopback."""

import errno
import os
import socket
import stat
import subprocess
import sys
from contextlib import closing

import pytest
import zmq

from benchmarks.live_rig.boards import LiveRig
from hw_adapters.files.toml import load_config
from hw_adapters.journal.database import journal_path
from hw_adapters.link.keys import load_keys
from hw_adapters.link.status import StatusListener
from models.errors import InputError
from onboard import deployed
from testbed.process import loopback_addresses
from testbed.records.journal_reader import read_records
from testbed.records.verification import verify
from tests.tercet.command import tercet


@pytest.fixture
def addresses():
    return loopback_addresses()


@pytest.fixture
def rig(tmp_path, addresses):
    with closing(LiveRig(tmp_path, addresses)) as made:
        yield made


@pytest.mark.realtime
def test_a_lone_board_brakes_feeds_systemd_s_watchdog_and_stops_cleanly(rig, addresses, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, StatusListener(addresses) as monitor:
        systemd.bind(f"\0tercet-test-{os.getpid()}")
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@tercet-test-{os.getpid()}")
        rig.start("a")
        assert [systemd.recv(64) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        statuses = next(found for _ in range(60) if (found := monitor.poll(1)))
        assert statuses["a"].vote.state == "starting"
    rig.processes["a"].terminate()
    assert rig.processes["a"].wait(60) == 0
    assert all(row.emergency for row in rig.rows("a"))
    assert "power_on_test" in rig.printed("a")
    assert verify(rig.folder / "tercet-data").intact
    assert tercet("playback", *rig.folder.glob("tercet-data/*.mcap")).status == 0


@pytest.mark.realtime
def test_boards_whose_settings_differ_never_vote_and_name_the_setting(rig):
    other = rig.folder / "other.toml"
    other.write_text(f"vehicle.max_speed = 50\n{rig.config.read_text()}")
    rig.start("a")
    rig.start("b", other)
    rig.wait_for(lambda _: "vehicle.max_speed" in rig.printed("a") and "vehicle.max_speed" in rig.printed("b"), "ab")
    rig.processes["a"].terminate()
    rig.processes["a"].wait(60)
    assert {row.state for row in rig.rows("a")} == {"starting"}
    assert "settings_differ" in [record.kind for record in read_records(journal_path(rig.folder / "tercet-data", "a"))]


@pytest.mark.realtime
def test_two_boards_vote_although_they_can_write_nothing(tmp_path, addresses):
    (tmp_path / "a-file").touch()
    with closing(LiveRig(tmp_path, addresses, 'storage.folder = "a-file/data"')) as rig:
        rig.start("a")
        rig.start("c")
        rig.wait_for(lambda row: row.state == "degraded" and not row.emergency, "ac")
        rig.wait_for(lambda _: "journal_fault" in rig.printed("a") and "recorder_fault" in rig.printed("a"), "a")


def test_a_deployed_board_loads_no_way_to_inject_a_fault_and_nothing_heavy():
    script = "import sys, tercet.cli, tercet.commands.board, onboard.deployed; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    unwanted = ("testbed.rigs.tamper", "testbed.rigs", "safety_case", "testbed.simulation", "scipy", "rich", "plotly")
    assert "onboard.board" in loaded
    assert not [module for module in loaded if module.startswith(unwanted)]


def test_bad_input_stops_a_board_before_it_writes_anything(rig, addresses):
    def refusal(channel, config):
        status, _, err = tercet("board", "--channel", channel, "--config", config)
        assert status == 2
        return err

    assert "a, b or c" in refusal("d", rig.config)
    host, port = addresses["a"].split(":")
    with socket.create_server((host, int(port))):
        assert f"tercet.toml: link.a: cannot listen on {addresses['a']}" in refusal("a", rig.config)
    (rig.folder / "keys" / "board-b.keys").unlink()
    assert "board-b.keys" in refusal("b", rig.config)
    (rig.folder / "open.toml").write_text('[link]\na = "192.0.2.1:7301"\n')
    assert "link.keys must be set" in refusal("a", rig.folder / "open.toml")
    assert not (rig.folder / "tercet-data").exists()


def test_each_pair_gets_a_secret_key_of_its_own_that_is_never_overwritten(tmp_path):
    assert tercet("keys", "--out", tmp_path).status == 0
    a, b, c = (load_keys(tmp_path, name) for name in "abc")
    assert (a["b"], a["c"], b["c"]) == (b["a"], c["a"], c["b"])
    assert len({a["b"], a["c"], b["c"]}) == 3
    assert stat.S_IMODE((tmp_path / "board-a.keys").stat().st_mode) == 0o600
    assert tercet("keys", "--out", tmp_path).status == 2
    assert load_keys(tmp_path, "a") == a


VERSION_1 = f'version = 1\nboard = "a"\nb = "{"01" * 32}"\nc = "{"02" * 32}"\n'


@pytest.mark.parametrize(("encoding", "newline"), [("ascii", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_key_file_of_version_1_is_read_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "board-a.keys").touch(0o600)
    (tmp_path / "board-a.keys").write_text(VERSION_1, encoding, newline=newline)
    assert load_keys(tmp_path, "a") == {"b": b"\1" * 32, "c": b"\2" * 32}


@pytest.mark.parametrize(
    ("text", "mode", "cause"),
    [
        (VERSION_1, 0o644, "open to every user"),
        (VERSION_1.replace('"a"', '"b"'), 0o600, "for board a"),
        (VERSION_1.replace('02"', '"'), 0o600, "key c must be"),
        (VERSION_1.replace("02", "00"), 0o600, "not all 0"),
        (VERSION_1[:-2], 0o600, "is not a version 1 key file"),
    ],
)
def test_a_bad_key_file_is_refused_without_being_quoted(tmp_path, text, mode, cause):
    (tmp_path / "board-a.keys").write_text(text)
    (tmp_path / "board-a.keys").chmod(mode)
    with pytest.raises(InputError, match=cause) as raised:
        load_keys(tmp_path, "a")
    assert "0101" not in str(raised.value)


def test_a_board_waits_for_an_address_that_its_machine_does_not_have_yet(rig, monkeypatch, capsys):
    bind, refusals = zmq.Socket.bind, [errno.EADDRNOTAVAIL] * 2

    def without_carrier(socket, address):
        if refusals:
            raise zmq.ZMQError(refusals.pop())
        return bind(socket, address)

    monkeypatch.setattr(zmq.Socket, "bind", without_carrier)
    monkeypatch.setattr(deployed, "_BIND_RETRY_S", 0.0)
    deployed.DeployedBoard("a", load_config(rig.config), rig.folder).close()
    assert not refusals
    assert capsys.readouterr().err.count("waiting for that address") == 1
