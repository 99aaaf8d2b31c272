"""All of a board's devices, as one."""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

from hw_adapters.devices.counter import CounterTachometer
from hw_adapters.devices.device import Opener
from hw_adapters.devices.iio import IioImu
from hw_adapters.devices.plugin import plugin_opener
from hw_adapters.devices.reconnecting import RETRY_S, ReconnectingDevice
from models.config import Config
from models.config.devices import Devices
from models.cycle import BoardOutput
from models.errors import InputError
from models.events import EventLog
from models.samples import SAMPLE_FIELDS, STATE_FIELDS, TIMED, Inputs

SILENCE_S = 2.5  # at least, until a device that gives nothing usable is reported
MAX_EARLY_S = 1.0  # a later stamp is wrong, and is left for the channel to drop and report


class Hardware:
    """A mistake in the configuration is an InputError. A device that is absent is none: it is waited for."""

    def __init__(self, config: Config, events: EventLog, folder: Path = Path(), more: Sequence[Opener] = ()) -> None:
        if config.devices == Devices():
            raise InputError("[devices] is empty, so the board has nothing to read; `tercet example` writes an example")
        found = [*openers(config, events, folder), *more]
        silence_s = max(config.wheel.timeout, SILENCE_S)
        # A counter starts from any value when it comes back. Waiting out the timeout makes the channel forget the last.
        pauses = {"counter": config.wheel.timeout + RETRY_S}
        self._devices = [ReconnectingDevice(each, events, pauses.get(each.name, RETRY_S), silence_s) for each in found]
        self._early = Inputs()

    def poll(self, now: float) -> Inputs:
        """`now` is a reading of time.monotonic(). A sample that came just after it waits for the next poll."""
        inputs = merge([self._early, *(device.poll(now) for device in self._devices)])
        early: dict[str, Any] = {name: [] for name in TIMED}
        due: dict[str, Any] = {name: [] for name in TIMED}
        for name in TIMED:
            for sample in getattr(inputs, name):
                (early if now < sample.t <= now + MAX_EARLY_S else due)[name].append(sample)
        self._early = Inputs(**early)
        return inputs._replace(**due)

    def write(self, output: BoardOutput) -> None:
        for device in self._devices:
            device.write(output)

    def close(self) -> None:
        for device in self._devices:
            device.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def merge(parts: Sequence[Inputs]) -> Inputs:
    """Every device's samples in order of time, and each state from the first device that knows it."""
    merged: dict[str, Any] = {}
    for name in SAMPLE_FIELDS:
        samples = [sample for part in parts for sample in getattr(part, name)]
        merged[name] = tuple(sorted(samples, key=lambda sample: getattr(sample, "t", 0.0)))
    for name in STATE_FIELDS:
        merged[name] = next((state for part in parts if (state := getattr(part, name)) is not None), None)
    merged["relays"] = dict(ChainMap(*(dict(part.relays or {}) for part in parts))) or None
    return Inputs(**merged)


def openers(config: Config, events: EventLog, folder: Path) -> Iterator[Opener]:
    """The relays come first, so that they are the first to be written and the first to drop."""
    devices = config.devices
    if devices.gpio:
        with _needs_extra("gpio"):
            from hw_adapters.devices.gpio import FIELDS, GpioLines
        fields = frozenset(FIELDS[key] for key in devices.gpio.inputs)
        yield Opener("gpio", partial(GpioLines, devices.gpio, folder), fields)
    if devices.counter:
        yield Opener(
            "counter", partial(CounterTachometer, devices.counter, config.wheel, folder), frozenset({"pulses"})
        )
    if devices.iio:
        yield Opener("iio", partial(IioImu, devices.iio, folder, events), frozenset({"imu"}))
    for name, bus in devices.can.items():
        with _needs_extra("can"):
            from hw_adapters.devices.canbus import can_opener
        yield can_opener(f"can.{name}", bus, events, folder)
    if devices.nmea:
        with _needs_extra("nmea"):
            from hw_adapters.devices.nmea import NmeaReceiver
        yield Opener("nmea", partial(NmeaReceiver, devices.nmea, folder), frozenset({"gnss"}))
    for plugin in devices.plugins:
        yield plugin_opener(plugin, folder)


@contextmanager
def _needs_extra(table: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise InputError(f"devices.{table} needs {error.name}: install Tercet with its `hardware` extra") from error
