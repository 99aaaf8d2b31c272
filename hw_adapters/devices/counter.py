"""A tachometer on the Linux counter interface (Documentation/ABI/testing/sysfs-bus-counter)."""

import time
from pathlib import Path

from hw_adapters.devices.device import DeviceError
from models.config.devices import Counter
from models.config.sensors import Wheel
from models.cycle import BoardOutput
from models.samples import Inputs, PulseSample

CONTINUOUS_MODES = ("normal", "modulo-n")
ONE_WAY = {"increase": 1, "decrease": -1}  # the functions that know no direction
SLOWEST_READ_S = 0.002


def sign_fault(settings: Counter, wheel: Wheel, folder: Path) -> str:
    path = folder / settings.count / "function"
    if wheel.signed and path.exists() and (function := path.read_text().strip()) in ONE_WAY:
        return f"the counter's function is {function!r}, so it cannot tell reverse: set wheel.signed = false"
    return ""


class CounterTachometer:
    """Whatever the device's own floor and ceiling, the pulses handed on wrap at `wheel.counter_bits`."""

    def __init__(self, settings: Counter, wheel: Wheel, folder: Path) -> None:
        self._folder = folder / settings.count
        self._wrap = 1 << wheel.counter_bits
        if cause := sign_fault(settings, wheel, folder):
            raise DeviceError(cause)
        self._sign = ONE_WAY.get(self._optional("function", ""), -1 if settings.reversed else 1)
        mode = self._optional("count_mode", "normal")
        if mode not in CONTINUOUS_MODES:
            raise DeviceError(f"count_mode is {mode!r}: it would stop counting, and look like a locked wheel")
        self._span = int(self._optional("ceiling", str(self._wrap - 1))) - int(self._optional("floor", "0")) + 1
        if self._span < 256:
            raise DeviceError(f"it wraps after {self._span} pulses: raise its ceiling")
        if self._optional("enable", "1") == "0":
            (self._folder / "enable").write_text("1")
        self._count = self._read()
        self._pulses = 0

    def poll(self, now: float) -> Inputs:
        before = time.monotonic()
        count = self._read()
        took = time.monotonic() - before
        half = self._span // 2
        self._pulses += self._sign * ((count - self._count + half) % self._span - half)
        self._count = count
        if took > SLOWEST_READ_S:  # a reading whose time is uncertain would be a jump in speed
            return Inputs()
        return Inputs(pulses=[PulseSample(before + took / 2, self._pulses % self._wrap)])

    def write(self, output: BoardOutput) -> None:
        pass

    def close(self) -> None:
        pass

    def _read(self) -> int:
        return int((self._folder / "count").read_text())

    def _optional(self, name: str, default: str) -> str:
        path = self._folder / name
        return path.read_text().strip() if path.exists() else default
