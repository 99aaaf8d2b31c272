"""On a file tree laid out as the kernel documents it, with a FIFO for the character device."""

import os
import shutil
import struct
import time
from contextlib import closing
from itertools import pairwise

import pytest
from attrs import evolve

from hw_adapters.devices.device import DeviceError
from hw_adapters.devices.hardware import Hardware
from hw_adapters.devices.iio import IioImu
from models.config.devices import Iio
from models.config.setting import SettingError
from models.events import EventLog
from tests.hw_adapters.devices.bench import config_with, poll_until, states

ACCEL = {f"accel_{axis}": "le:s16/16>>0" for axis in "xyz"}
GYRO = {f"anglvel_{axis}": "le:s16/16>>0" for axis in "xyz"}
SETTINGS = Iio("sys/iio:device*", nodes="dev")


class Chip:
    def __init__(self, root, channels, number=0, modern=True):
        self.folder, self.node = root / f"sys/iio:device{number}", root / f"dev/iio:device{number}"
        self.control = self.folder / ("buffer0" if modern else "buffer")
        self.scan = self.folder / ("buffer0" if modern else "scan_elements")
        for folder in (self.control, self.scan, self.node.parent):
            folder.mkdir(parents=True, exist_ok=True)
        for index, (name, kind) in enumerate((channels | {"temp": "le:s16/16", "timestamp": "le:s64/64>>0"}).items()):
            for key, value in {"index": 2 * index, "type": kind, "en": int(name == "temp")}.items():
                (self.scan / f"in_{name}_{key}").write_text(f"{value}\n")
        (self.folder / "in_accel_scale").write_text("0.01\n")
        (self.folder / "in_anglvel_scale").write_text("0.001\n")
        os.mkfifo(self.node)
        self._kernel = os.open(self.node, os.O_RDWR)

    def capture(self, layout, *values):
        os.write(self._kernel, struct.pack(layout, *values))

    def unplug(self):
        shutil.rmtree(self.folder)
        self.node.unlink()
        os.close(self._kernel)


@pytest.mark.parametrize("modern", [True, False])
def test_the_buffer_is_set_up_and_its_scans_become_samples_with_the_kernels_time(tmp_path, modern):
    chip = Chip(tmp_path, ACCEL | GYRO, modern=modern)
    with closing(IioImu(SETTINGS, tmp_path, EventLog())) as imu:
        assert not imu.poll(5.0).imu
        chip.capture("<6h4xq", 50, -25, 981, 1, 2, -3, 5_010_000_000)
        chip.capture("<6h4xq", 0, 0, 980, 0, 0, 0, 5_020_000_000)
        first, second = imu.poll(5.05).imu
        enabled = {path.name[3:-3] for path in chip.scan.glob("*_en") if path.read_text() == "1"}
        assert (chip.control / "enable").read_text() == "1"
    assert first == pytest.approx((5.01, 0.5, -0.25, 9.81, 0.001, 0.002, -0.003))
    assert second.t == pytest.approx(5.02)
    assert enabled == {*ACCEL, *GYRO, "timestamp"}
    assert (chip.folder / "current_timestamp_clock").read_text() == "monotonic\n"
    assert (chip.control / "enable").read_text() == "0"


def test_order_alignment_shift_endianness_offset_and_mounting_are_followed(tmp_path):
    kinds = {"accel_x": "be:s12/16>>4", "accel_y": "be:u16/16>>0", "accel_z": "be:s24/32>>0"}
    chip = Chip(tmp_path, dict.fromkeys(GYRO, "be:s16/16") | kinds)
    (chip.folder / "in_accel_y_offset").write_text("-32768\n")
    (chip.folder / "in_accel_z_scale").write_text("0.0001\n")
    with closing(IioImu(Iio(SETTINGS.device, nodes="dev", axes=("y", "x", "-z")), tmp_path, EventLog())) as imu:
        chip.capture(">3hhH2xI", 1, 2, 3, -50 << 4 | 0xF, 32768 + 25, 0xAB000000 | -98100 & 0xFFFFFF)
        chip.capture("<q", 10**9)
        assert imu.poll(1.0).imu[0] == pytest.approx((1.0, 0.25, -0.5, 9.81, 0.002, 0.001, -0.003))


@pytest.mark.parametrize("settings", [SETTINGS, Iio("sys/iio:device0", "sys/iio:device1", "dev")])
def test_gyros_on_a_device_of_their_own_are_paired_by_time_until_they_stop(tmp_path, settings):
    accelerometers, gyros = Chip(tmp_path, ACCEL), Chip(tmp_path, GYRO, number=1)
    with closing(IioImu(settings, tmp_path, EventLog())) as imu:
        for rate, ms in ((1, 1), (2, 11)):
            gyros.capture("<3h2xq", rate, 0, 0, ms * 10**6)
        for ms in (0, 10, 100):
            accelerometers.capture("<3h2xq", 0, 0, 981, ms * 10**6)
        assert [(sample.t, sample.gx) for sample in imu.poll(0.1).imu] == [(0, 0.001), (0.01, 0.002)]


@pytest.mark.parametrize(("file", "text"), [("buffer0/in_accel_x_type", "le:f32/32"), ("in_anglvel_scale", None)])
def test_a_device_that_cannot_be_understood_is_not_guessed_at(tmp_path, file, text):
    path = Chip(tmp_path, ACCEL | GYRO).folder / file
    path.write_text(text) if text else path.unlink()
    with pytest.raises(DeviceError, match="_x"):
        IioImu(SETTINGS, tmp_path, EventLog())


@pytest.mark.parametrize("axes", [("x", "y", "-z"), ("y", "x", "z"), ("x", "-x", "z")])
def test_a_mirrored_mounting_is_refused(axes):
    with pytest.raises(SettingError, match="right-handed"):
        Iio(axes=axes)


def test_an_imu_that_comes_back_under_another_number_is_picked_up(tmp_path, events):
    chip = Chip(tmp_path, ACCEL | GYRO)
    with Hardware(config_with(iio=SETTINGS), events, tmp_path) as hardware:
        chip.unplug()
        assert not hardware.poll(time.monotonic()).imu
        assert states(events) == ["lost"]
        Chip(tmp_path, ACCEL | GYRO, number=3).capture("<6h4xq", 0, 0, 981, 0, 0, 0, time.monotonic_ns())
        assert poll_until(hardware, lambda inputs: inputs.imu)[0].az == pytest.approx(9.81)


def test_a_scale_that_the_kernel_cut_short_is_warned_of_and_can_be_stated(tmp_path, events):
    chip = Chip(tmp_path, ACCEL | GYRO)
    (chip.folder / "in_anglvel_scale").write_text("0.000000006\n")

    def rate_and_warnings(**stated):
        with closing(IioImu(evolve(SETTINGS, **stated), tmp_path, events)) as imu:
            chip.capture("<6h4xq", 0, 0, 981, 0, 0, 1000, 10**9)
            return imu.poll(1.0).imu[0].gz, [event.details["cause"] for event in events.drain(0.0)]

    _, (warning,) = rate_and_warnings()
    assert "16.7% off: set devices.iio.gyro_scale" in warning
    assert rate_and_warnings(gyro_scale=6.66e-9) == (pytest.approx(6.66e-6), [])
    with pytest.raises(DeviceError, match="is its range set"):
        rate_and_warnings(gyro_scale=2.66e-8)


def stamp_errors(folder, stamp_at, seconds, rate=104):
    """Of each sample, for a driver that stamps the true time t as `stamp_at(t)`. Every tenth read is 30 ms late."""
    chip, errors, taken = Chip(folder, ACCEL | GYRO), [], 0
    with closing(IioImu(SETTINGS, folder, EventLog())) as imu:
        for cycle in range(1, round(seconds * 20)):
            now = cycle / 20
            true = [n / rate for n in range(taken, int((now + (0.03 if cycle % 10 == 0 else 0)) * rate) + 1)]
            taken += len(true)
            for t in true:
                chip.capture("<6h4xq", 0, 0, 981, 0, 0, 0, round((100 + stamp_at(t)) * 1e9))
            errors += [sample.t - 100 - t for sample, t in zip(imu.poll(100 + now).imu, true, strict=True)]
    return errors


@pytest.mark.parametrize(("drift", "allowed"), [(0, 1e-9), (0.002, 0.02), (-0.002, 0.02), (0.03, 0.03), (-0.03, 0.04)])
def test_stamps_on_a_chip_s_drifting_clock_are_kept_on_the_host_s(tmp_path, drift, allowed):
    errors = stamp_errors(tmp_path, lambda t: t * (1 + drift), 60)
    assert max(map(abs, errors)) < allowed
    assert min(later - earlier for earlier, later in pairwise(errors)) > -0.2 / 104


@pytest.mark.parametrize("stamp_at", [lambda t: 0.0, lambda t: t + 1.7e9, lambda t: t - 5, lambda t: 2 * t])
def test_stamps_that_stand_still_or_run_on_another_clock_fail_the_device(tmp_path, stamp_at):
    with pytest.raises(DeviceError, match="do not follow"):
        stamp_errors(tmp_path, stamp_at, 1.5)


def test_an_imu_that_delivers_nothing_is_reported_silent_until_it_does(tmp_path, events):
    chip = Chip(tmp_path, ACCEL | GYRO)
    with Hardware(config_with(iio=SETTINGS), events, tmp_path) as hardware:
        hardware.poll(0.0)
        hardware.poll(3.0)
        chip.capture("<6h4xq", 0, 0, 981, 0, 0, 0, 10**9)
        hardware.poll(4.0)
        assert states(events) == ["ready", "silent"]
        chip.capture("<6h4xq", 0, 0, 981, 0, 0, 0, 5 * 10**9)
        hardware.poll(5.0)
    assert states(events) == ["ready"]
