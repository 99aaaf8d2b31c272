"""A six-axis IMU on Linux Industrial I/O, read through its buffer (Documentation/iio/iio_devbuf.rst)."""

import math
import os
import re
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal, NamedTuple

from hw_adapters.devices.chip_clock import ChipClock
from hw_adapters.devices.device import DeviceError
from models.config.devices import Iio
from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import ImuSample, Inputs

BUFFER_SCANS = 1024
MAX_GYRO_SKEW_S = 0.025
COARSE_SCALE = 0.002  # a last digit that is worth more than this share is warned of
SCALE_MISMATCH = 0.1  # a chip's ranges lie a factor of two apart
ACCELEROMETERS = ("accel_x", "accel_y", "accel_z")
GYROS = ("anglvel_x", "anglvel_y", "anglvel_z")
SCAN_TYPE = re.compile(r"([bl])e:([su])(\d+)/(8|16|32|64)(?:>>(\d+))?")


class Element(NamedTuple):
    """Where one channel lies in a scan, and how it becomes SI."""

    start: int
    end: int
    order: Literal["big", "little"]
    signed: bool
    bits: int
    shift: int
    offset: float
    scale: float

    def value(self, scan: bytes) -> float:
        raw = int.from_bytes(scan[self.start : self.end], self.order) >> self.shift & (1 << self.bits) - 1
        if self.signed and raw >> self.bits - 1:
            raw -= 1 << self.bits
        return (raw + self.offset) * self.scale


class Buffer:
    """One device's buffer, set to capture the given channels and the kernel's monotonic time."""

    def __init__(self, folder: Path, nodes: Path, channels: Sequence[str], scales: Mapping[str, float]) -> None:
        self._folder, self._scales, self._clock = folder, scales, ChipClock()
        modern = (folder / "buffer0").is_dir()  # since Linux 5.11
        self._control = folder / ("buffer0" if modern else "buffer")
        self._scan = folder / ("buffer0" if modern else "scan_elements")
        channels = ("timestamp", *channels)
        self._elements, self._size = self._layout(channels)
        # The kernel allows one reader. Opening first leaves alone a device that another process is using.
        self._node = os.open(nodes / folder.name, os.O_RDONLY | os.O_NONBLOCK)
        try:
            self._start(channels)
        except OSError:
            os.close(self._node)
            raise

    def read(self, now: float) -> list[list[float]]:
        """The scans that wait, each as its time on our clock followed by its channels."""
        try:
            data = os.read(self._node, self._size * BUFFER_SCANS)
        except BlockingIOError:
            return []
        if not data or len(data) % self._size:
            raise DeviceError("its buffer has ended" if not data else "its scans are not of the size it describes")
        scans = (data[start : start + self._size] for start in range(0, len(data), self._size))
        rows = [[element.value(scan) for element in self._elements] for scan in scans]
        return [
            [t, *row[1:]] for t, row in zip(self._clock.host_times(now, [row[0] for row in rows]), rows, strict=True)
        ]

    def close(self) -> None:
        with suppress(OSError):
            (self._control / "enable").write_text("0")
        os.close(self._node)

    def _start(self, channels: Sequence[str]) -> None:
        (self._control / "enable").write_text("0")
        (self._folder / "current_timestamp_clock").write_text("monotonic\n")
        wanted = [self._scan / f"in_{channel}_en" for channel in channels]
        for switch in set(self._scan.glob("in_*_en")) - set(wanted):
            switch.write_text("0")
        for switch in wanted:
            switch.write_text("1")
        (self._control / "length").write_text(str(BUFFER_SCANS))
        (self._control / "enable").write_text("1")

    def _layout(self, channels: Sequence[str]) -> tuple[list[Element], int]:
        """Elements lie in order of index, each aligned to its own size, and a scan is aligned to its largest."""
        elements: dict[str, Element] = {}
        end = largest = 0
        for channel in sorted(channels, key=lambda name: int((self._scan / f"in_{name}_index").read_text())):
            described = (self._scan / f"in_{channel}_type").read_text().strip()
            if not (match := SCAN_TYPE.fullmatch(described)):
                raise DeviceError(f"{channel} is stored as {described}, which is not supported")
            order, sign, bits, storage, shift = match.groups("0")
            size = int(storage) // 8
            start = end + -end % size
            end, largest = start + size, max(largest, size)
            elements[channel] = Element(
                start, end, "big" if order == "b" else "little", sign == "s", int(bits), int(shift), *self._si(channel)
            )
        return [elements[channel] for channel in channels], end + -end % largest

    def _si(self, channel: str) -> tuple[float, float]:
        if channel == "timestamp":
            return 0.0, 1e-9
        return float(_attribute(self._folder, channel, "offset") or 0), self._scales[channel]


def find_devices(settings: Iio, folder: Path) -> dict[str, Path]:
    """The folder for each channel. Some drivers make one device of the accelerometers and another of the gyros."""
    found: dict[str, Path] = {}
    for channels, text in ((ACCELEROMETERS, settings.device), (GYROS, settings.gyro_device or settings.device)):
        pattern = folder / text
        able = [each for each in pattern.parent.glob(pattern.name) if any(each.glob(f"*/in_{channels[0]}_en"))]
        if len(able) != 1:
            raise DeviceError(f"{pattern} matches {len(able)} devices that can capture {channels[0]}, not one")
        found |= dict.fromkeys(channels, able[0])
    return found


def find_scales(settings: Iio, devices: Mapping[str, Path]) -> tuple[dict[str, float], list[str]]:
    """Each channel's scale, and warnings. The kernel cuts a scale off after six or nine decimals."""
    scales, warnings = {}, {}
    for channel, device in devices.items():
        key = "gyro_scale" if channel in GYROS else "accelerometer_scale"
        stated, printed = getattr(settings, key), _attribute(device, channel, "scale")
        scale, step = float(printed or 0), 10.0 ** -max(len(printed.partition(".")[2]), 6)
        if stated is not None and printed and abs(stated - scale) > step + SCALE_MISMATCH * stated:
            raise DeviceError(f"devices.iio.{key} is {stated:g}, but the driver says {printed}: is its range set?")
        if stated is None and not 0 < scale < math.inf:
            raise DeviceError(f"{channel} has no scale: set devices.iio.{key}")
        if stated is None and step > COARSE_SCALE * scale:
            warnings[key] = (
                f"the scale {printed} may be {step / scale:.1%} off: set devices.iio.{key} from the data sheet"
            )
        scales[channel] = stated or scale
    return scales, list(warnings.values())


def _attribute(device: Path, channel: str, name: str) -> str:
    """A driver gives it for each axis, or once for all three."""
    paths = (device / f"in_{owner}_{name}" for owner in (channel, channel.rpartition("_")[0]))
    return next((path.read_text().strip() for path in paths if path.exists()), "")


class IioImu:
    def __init__(self, settings: Iio, folder: Path, events: EventLog) -> None:
        self._turn = [("xyz".index(axis[-1]), -1.0 if axis.startswith("-") else 1.0) for axis in settings.axes]
        self._rates: deque[list[float]] = deque(maxlen=BUFFER_SCANS)
        self._gyros: Buffer | None = None
        nodes, devices = folder / settings.nodes, find_devices(settings, folder)
        scales, warnings = find_scales(settings, devices)
        main = devices[ACCELEROMETERS[0]]
        with ExitStack() as opened:
            if devices[GYROS[0]] != main:
                self._gyros = Buffer(devices[GYROS[0]], nodes, GYROS, scales)
                opened.callback(self._gyros.close)
            self._main = Buffer(main, nodes, ACCELEROMETERS + (() if self._gyros else GYROS), scales)
            opened.callback(self._main.close)
            self._opened = opened.pop_all()
        self._events, self._warnings = events, warnings

    def poll(self, now: float) -> Inputs:
        while self._warnings:  # here, since a device may be opened on another thread
            self._events.add("device_warning", device="iio", cause=self._warnings.pop())
        scans = self._main.read(now)
        if self._gyros is not None:
            self._rates.extend(self._gyros.read(now))
            scans = [scan + rates for scan in scans if (rates := self._rates_at(scan[0]))]
        return Inputs(imu=[ImuSample(s[0], *self._turned(s[1:4]), *self._turned(s[4:])) for s in scans])

    def write(self, output: BoardOutput) -> None:
        pass

    def close(self) -> None:
        self._opened.close()

    def _rates_at(self, t: float) -> list[float]:
        """The gyro scan nearest in time, if there is one near."""
        rates = self._rates
        while len(rates) > 1 and abs(rates[1][0] - t) <= abs(rates[0][0] - t):
            rates.popleft()
        return rates[0][1:] if rates and abs(rates[0][0] - t) <= MAX_GYRO_SKEW_S else []

    def _turned(self, vector: Sequence[float]) -> tuple[float, float, float]:
        x, y, z = (sign * vector[index] for index, sign in self._turn)
        return x, y, z
