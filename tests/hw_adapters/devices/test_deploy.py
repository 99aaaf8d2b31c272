"""The files under deploy/ work as they are."""

import configparser
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve

from hw_adapters.devices.hardware import Hardware
from hw_adapters.files.toml import load_config
from models.results import CHANNELS
from tests.hw_adapters.devices.bench import output
from tests.tercet.command import tercet

DEPLOY = Path(__file__).parents[3] / "deploy"


@pytest.mark.parametrize("name", CHANNELS)
def test_each_board_of_the_example_finds_its_signals_and_waits_for_its_devices(name, events, tmp_path):
    pytest.importorskip("gpiod")
    config = load_config(DEPLOY / "tercet.toml").for_channel(name)
    devices, absent = config.devices, str(tmp_path / "absent")
    assert bool(devices.iio) != (config.imu.kind == "biaxial")
    assert devices.can["vehicle"].outputs["v"] == f"Vote{name.upper()}.Speed"
    on_the_bench = evolve(  # so that the test never touches a device of the machine it runs on
        devices,
        can={key: evolve(bus, interface="virtual") for key, bus in devices.can.items()},
        gpio=evolve(devices.gpio, chip=absent),
        counter=evolve(devices.counter, count=absent),
        nmea=evolve(devices.nmea, port=absent),
        iio=devices.iio and evolve(devices.iio, device=absent),
    )
    with Hardware(evolve(config, devices=on_the_bench), events, DEPLOY) as hardware:
        hardware.poll(0.0)
        hardware.write(output())
    ready = {event.details["device"] for event in events.drain(0.0) if event.details["state"] == "ready"}
    assert ready == {f"can.{key}" for key in devices.can}


def test_the_unit_starts_the_board_command_and_does_not_restart_it_for_bad_input(tmp_path):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(DEPLOY / "tercet-board@.service")
    service, missing = unit["Service"], tmp_path / "tercet.toml"
    _, *arguments, _ = shlex.split(service["ExecStart"].replace("%i", "a"))
    outcome = tercet(*arguments, missing)
    assert outcome.status == int(service["RestartPreventExitStatus"])
    assert str(missing) in outcome.err


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("name", ["tercet-board@.service", "tercet-can@.service"])
def test_systemd_finds_no_fault_in_the_unit(name, tmp_path):
    text = (DEPLOY / name).read_text()
    for program in ("/opt/tercet/bin/tercet", "/bin/ip"):  # which must exist
        text = text.replace(program, sys.executable)
    (unit := tmp_path / name.replace("@", "@a")).write_text(text)
    checked = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True, check=False)
    assert checked.returncode == 0
    assert unit.name not in checked.stderr


def test_no_later_udev_rule_can_take_the_relays_away_and_restart_ms_may_be_refused():
    assert 'KERNEL=="gpiochip*", GROUP:="tercet"' in (DEPLOY / "90-tercet.rules").read_text()
    commands = [line for line in (DEPLOY / "tercet-can@.service").read_text().splitlines() if "restart-ms" in line]
    assert [command.partition("/")[0] for command in commands] == ["ExecStartPre=-"]
