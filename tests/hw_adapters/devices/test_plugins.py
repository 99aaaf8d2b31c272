"""A user's own device, and through it how any device is kept plugged in."""

import subprocess
import sys
import time
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from channels.channel import Channel
from hw_adapters.devices.hardware import Hardware
from models.authority import Authority
from models.config import Config
from models.config.devices import Nmea, Plugin
from models.config.sensors import Imu, Wheel
from models.errors import InputError
from models.results import Health
from models.samples import Inputs, SpeedSample
from tests.hw_adapters.devices.bench import PATIENCE_S, config_with, output, poll_until, states

script = SimpleNamespace()
AUTHORITY = Authority(1, 900.0, 1000.0, ((0.0, 20.0),), ((0.0, 0.0),))


class Radar:
    def __init__(self, speed):
        script.open()
        self.speed = float(speed)

    def poll(self, now):
        return script.poll(now, self.speed)

    def write(self, output):
        script.written.append(output)

    def close(self):
        script.closed += 1


def measure(now, speed):
    return Inputs(wheel=[SpeedSample(now - speed, speed)])


def radars(*speeds):
    return config_with(plugins=tuple(Plugin(f"{__name__}:Radar", {"speed": speed}) for speed in speeds))


@pytest.fixture(autouse=True)
def fresh_script():
    vars(script).update(open=lambda: None, poll=measure, written=[], closed=0)


def test_plugins_get_their_options_and_the_output_and_their_samples_are_merged_by_time(events):
    with Hardware(radars("1", "2"), events) as hardware:
        assert list(hardware.poll(10.0).wheel) == [(8.0, 2.0), (9.0, 1.0)]
        hardware.write(output())
    assert (script.written, script.closed) == ([output()] * 2, 2)


def test_the_read_backs_of_several_devices_are_merged(events):
    script.poll = lambda now, speed: Inputs(relays={"spring": True} if speed == 1 else {"service": False})
    with Hardware(radars("1", "2"), events) as hardware:
        assert hardware.poll(10.0).relays == {"spring": True, "service": False}


def test_a_sample_stamped_just_after_the_cycle_began_waits_for_the_next(events):
    with Hardware(radars("-0.01"), events) as hardware:
        assert not hardware.poll(10.0).wheel
        assert [sample.t for sample in hardware.poll(10.05).wheel] == [10.01]


@pytest.mark.parametrize(
    "poll",
    [
        lambda now, speed: 1 / 0,
        lambda now, speed: None,
        lambda now, speed: Inputs(wheel=[(now, speed)]),
        lambda now, speed: Inputs(wheel=[SpeedSample(now, "fast")]),
        lambda now, speed: Inputs(wheel=[SpeedSample(now, speed)] * 2000),
        *(lambda now, speed, name=name: Inputs(**{name: "no"}) for name in Inputs._fields),
        lambda now, speed: Inputs(demand=[SpeedSample(now, speed)]),
        lambda now, speed: Inputs(relays={"spring": 0.5}),
        lambda now, speed: Inputs(relays={"sprung": True}),
        lambda now, speed: Inputs(authorities=[AUTHORITY._replace(end="900")]),
        lambda now, speed: Inputs(authorities=[AUTHORITY._replace(limits=(20.0,))]),
        lambda now, speed: Inputs(authorities=[AUTHORITY._replace(gradients=None)]),
    ],
)
def test_a_plugin_that_misbehaves_is_closed_reported_and_made_anew(events, poll):
    with Hardware(radars("1"), events) as hardware:
        script.poll = poll
        inputs = hardware.poll(time.monotonic())
        assert not inputs.wheel and inputs.relay_closed is None
        script.poll = measure
        poll_until(hardware, lambda inputs: inputs.wheel)
        assert (states(events), script.closed) == (["lost", "ready"], 1)


def test_an_authority_is_handed_on_as_a_plain_copy(events):
    limits = np.array(AUTHORITY.limits)
    script.poll = lambda now, speed: Inputs(authorities=[AUTHORITY._replace(limits=limits, gradients=[[0, 0]])])
    with Hardware(radars("1"), events) as hardware:
        inputs = hardware.poll(10.0)
    limits[0, 1] = 99
    assert list(inputs.authorities) == [AUTHORITY]


def test_an_unplugged_device_makes_its_channel_unhealthy_until_it_is_back(events):
    def unplugged(now, speed):
        raise OSError(19, "No such device")

    def health_becomes(wanted):
        return poll_until(hardware, lambda inputs: channel.step(time.monotonic(), inputs).health is wanted)

    channel = Channel("a", Config(imu=Imu(grade="none"), wheel=Wheel(timeout=0.1)), events)
    with Hardware(radars("0"), events) as hardware:
        assert health_becomes(Health.OK)
        script.poll = unplugged
        assert health_becomes(Health.WHEEL_SILENT)
        script.poll = measure
        assert health_becomes(Health.OK)


def test_a_device_that_stays_away_is_reported_once_and_one_that_hangs_in_opening_holds_nothing_up(events):
    attempts, hanging, let_go = [], Event(), Event()

    def open_device():
        attempts.append(None)
        if len(attempts) < 4:
            raise OSError("not there")
        hanging.set()
        let_go.wait(PATIENCE_S)

    script.open = open_device
    with Hardware(radars("1"), events) as hardware:
        poll_until(hardware, lambda _: hanging.is_set())
        assert not hardware.poll(time.monotonic() + 100).wheel
        let_go.set()
        poll_until(hardware, lambda inputs: inputs.wheel)
    assert (states(events), len(attempts)) == (["lost", "ready"], 4)


@pytest.mark.parametrize(
    ("plugin", "complaint"),
    [
        (Plugin("no_such_module:Radar"), "No module named"),
        (Plugin(f"{__name__}:Lidar"), "no attribute 'Lidar'"),
        (Plugin(f"{__name__}:Radar", {"speed": "1", "colour": "red"}), "colour"),
    ],
)
def test_a_plugin_that_cannot_be_called_is_refused_at_the_start(events, plugin, complaint):
    with pytest.raises(InputError, match=complaint):
        Hardware(config_with(plugins=(plugin,)), events)


def test_a_board_without_devices_is_refused(events):
    with pytest.raises(InputError, match="nothing to read"):
        Hardware(Config(), events)


def test_a_missing_library_names_the_extra_that_brings_it(events, monkeypatch):
    monkeypatch.delitem(sys.modules, "hw_adapters.devices.nmea", raising=False)
    monkeypatch.setitem(sys.modules, "pynmeagps", None)
    with pytest.raises(InputError, match=r"needs pynmeagps.*`hardware` extra"):
        Hardware(config_with(nmea=Nmea()), events)


def test_no_optional_library_is_imported_until_it_is_configured():
    code = "import sys, hw_adapters.devices; print({'can', 'cantools', 'gpiod', 'serial'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
