"""`tercet check --live`"""

import math
import socket
from pathlib import Path

import numpy as np
import pytest

from benchmarks.live_rig.train import Sensors, motion
from models.biaxial import BiaxialUnit
from models.config import Config
from models.config.sensors import Imu, Wheel
from models.events import EventLog
from models.samples import BiaxialSample, ImuSample, Inputs, PulseSample, SpeedSample
from testbed.deployment.live import Readings
from testbed.process import loopback_addresses
from tests.tercet.command import tercet


def findings(wheel=1.0, axes=(1, 1, 1), seconds=40, signed=True, counted=False, biaxial=False, still=None):
    """Of a start from rest, read with these factors."""
    readings, sensors = (
        Readings(Config(wheel=Wheel(signed=signed), imu=Imu(kind="biaxial" if biaxial else "six_axis")), Path()),
        Sensors("a"),
    )
    for cycle in range(seconds * 20):
        inputs = sensors.read(cycle / 20, lambda t: t - 5)
        imu = [ImuSample(s.t, *(k * f for k, f in zip(axes, s[1:4], strict=True)), *s[4:]) for s in inputs.imu]
        speeds = [SpeedSample(t, wheel * speed) for t, speed in inputs.wheel]
        inputs = Inputs(imu=imu, wheel=speeds)
        if counted:
            pulses = wheel * motion(cycle / 20 - 5).distance * 200 / (math.pi * 0.92)
            inputs = inputs._replace(wheel=(), pulses=[PulseSample(cycle / 20, int(pulses) % 65536)])
        if biaxial:
            axes_of_unit = np.linalg.pinv(BiaxialUnit(Config().biaxial.angles).solver)
            inputs = inputs._replace(imu=(), biaxial=[BiaxialSample(s.t, *axes_of_unit @ s[1:4]) for s in imu])
        if still is not None:
            inputs = inputs._replace(standstill_signal=(motion(cycle / 20 - 5).speed < 0.5) == still)
        readings.add(cycle / 20, inputs, EventLog())
    return list(readings.findings())


def test_sound_wiring_has_no_finding_and_a_vehicle_that_stood_still_is_said_to_be_untested():
    assert findings(still=True) == findings(counted=True, biaxial=True, still=True) == []
    (untested,) = findings(seconds=5)
    assert "not tested" in untested.text
    assert not untested.refuses


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ({"wheel": -1}, "wheel says that the vehicle ran backwards"),
        ({"wheel": 3.6}, "3.60 times"),
        ({"wheel": 2, "counted": True, "biaxial": True}, "2.00 times"),
        ({"wheel": 0.5}, "0.50 times"),
        ({"axes": (1, -1, -1)}, "z points down"),
        ({"axes": (1 / 9.81,) * 3}, "is in g"),
        ({"axes": (-1, -1, 1), "signed": False}, "ran backwards"),
        ({"axes": (-1, -1, 1), "wheel": -1}, "ran backwards"),
    ],
)
def test_a_wrong_unit_axis_or_sign_is_named_with_a_cure_for_devices(mistake, complaint):
    text = "\n".join(finding.text for finding in findings(**mistake) if finding.refuses)
    assert complaint in text
    assert "DBC file" in text
    assert "log." not in text


@pytest.mark.parametrize("counted", [False, True])
def test_a_standstill_signal_that_is_the_wrong_way_round_is_named(counted):
    (mistake,) = (finding.text for finding in findings(seconds=20, counted=counted, still=False) if finding.refuses)
    assert "standstill signal was active while the wheel turned" in mistake


class Standing:
    def __init__(self):
        self._sensors = Sensors("a")

    def poll(self, now):
        return self._sensors.read(now, lambda _: 0.0)

    def write(self, output):
        raise SystemExit("an output was written")

    def close(self):
        pass


@pytest.mark.realtime
def test_the_command_shows_values_rates_and_lost_devices_and_keeps_off_a_running_board(tmp_path):
    address, config = loopback_addresses()["a"], tmp_path / "tercet.toml"
    config.write_text(f'link.a = "{address}"\n[[devices.plugins]]\nfactory = "{__name__}:Standing"\n')
    command = ("check", "--config", config, "--channel", "a", "--live", "--seconds", "1")
    status, out, _ = tercet(*command)
    assert status == 0
    assert " az 9." in out
    assert "not tested" in out
    config.write_text(config.read_text() + '[devices.counter]\ncount = "absent"\n')
    status, out, _ = tercet(*command)
    assert status == 1
    assert "MISTAKE: devices.counter is lost" in out
    with socket.create_server(("127.0.0.1", int(address.partition(":")[2]))):
        assert "stop board a first" in tercet(*command).err
