"""On a file tree laid out as the kernel documents it."""

import time
from itertools import count
from types import SimpleNamespace

import pytest

from hw_adapters.devices import counter
from hw_adapters.devices.counter import CounterTachometer
from hw_adapters.devices.device import DeviceError
from hw_adapters.devices.hardware import Hardware
from models.config.devices import Counter
from models.config.sensors import Wheel
from tests.hw_adapters.devices.bench import config_with, states


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(counter, "time", clock)
    return clock


def lay_out(folder, **files):
    for name, value in files.items():
        (folder / name).write_text(f"{value}\n")


def pulses(folder, first, *counts, reverse=False, signed=True, **files):
    lay_out(folder, count=first, **files)
    tachometer = CounterTachometer(Counter(".", reverse), Wheel(signed=signed), folder)
    found = []
    for value in counts:
        lay_out(folder, count=value)
        found += [sample.pulses for sample in tachometer.poll(0.0).pulses]
    return found


def test_the_devices_own_ceiling_is_unwrapped_both_ways(tmp_path, clock):
    assert pulses(tmp_path, 995, 999, 3, 990, ceiling=999, floor=0, count_mode="modulo-n") == [4, 8, 65536 - 5]


def test_a_reversed_counter_without_a_ceiling_is_enabled_and_counts_forward(tmp_path, clock):
    assert pulses(tmp_path, 1, 0, 65535, reverse=True, enable=0) == [1, 2]
    assert (tmp_path / "enable").read_text() == "1"


@pytest.mark.parametrize("files", [{"count_mode": "range limit"}, {"ceiling": 0}])
def test_a_counter_that_would_stop_counting_is_not_used(tmp_path, files):
    with pytest.raises(DeviceError):
        pulses(tmp_path, 0, **files)


@pytest.mark.parametrize(("function", "counts"), [("increase", (510, 520)), ("decrease", (490, 480))])
def test_a_counter_that_counts_one_way_is_used_only_as_an_unsigned_wheel(tmp_path, clock, function, counts):
    with pytest.raises(DeviceError, match=r"wheel\.signed = false"):
        pulses(tmp_path, 500, function=function)
    assert pulses(tmp_path, 500, *counts, signed=False) == [10, 20]


def test_a_counter_whose_readings_are_all_held_up_is_reported_silent(tmp_path, clock, events):
    clock.monotonic = count().__next__
    lay_out(tmp_path, count=0, function="quadrature x4")
    with Hardware(config_with(counter=Counter(".")), events, tmp_path) as hardware:
        assert not [sample for now in range(5) for sample in hardware.poll(now).pulses]
    assert states(events) == ["ready", "silent"]


def test_a_reading_that_was_held_up_is_left_out(tmp_path, clock):
    clock.monotonic = iter([0.0, 0.02, 0.05, 0.05]).__next__
    assert pulses(tmp_path, 0, 10, 20) == [20]


def test_a_counter_that_was_lost_stays_silent_until_its_channel_has_timed_out(tmp_path, clock, events):
    lay_out(tmp_path, count=500)
    config = config_with(counter=Counter("."))
    with Hardware(config, events, tmp_path) as hardware:
        assert hardware.poll(0.0).pulses
        (tmp_path / "count").unlink()
        assert not hardware.poll(0.0).pulses
        lay_out(tmp_path, count=0)
        back = next(n * 0.05 for n in count() if time.sleep(0.002) or hardware.poll(n * 0.05).pulses or n > 10000)
    assert config.wheel.timeout < back < 500
    assert states(events) == ["ready", "lost", "ready"]
