"""A user's own adapter, named in the configuration."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path

from hw_adapters import user_code
from hw_adapters.devices.device import Device, DeviceError
from hw_adapters.link.codec import MalformedError, pack, unpack
from models.authority import Authority
from models.brakes import BrakeFeedback, Cab
from models.cold_movement import DetectorReading
from models.config.devices import Plugin
from models.cycle import BoardOutput
from models.errors import InputError
from models.samples import BaliseSample, BiaxialSample, BogieSample, ImuSample, Inputs, PulseSample, SpeedSample

MAX_SAMPLES_PER_POLL = 1024
SAMPLE_TYPES: dict[str, type] = {
    "imu": ImuSample,
    "wheel": SpeedSample,
    "gnss": SpeedSample,
    "pulses": PulseSample,
    "biaxial": BiaxialSample,
    "bogies": BogieSample,
    "balises": BaliseSample,
    "authorities": Authority,
}
STATE_TYPES: dict[str, type] = {
    "standstill_signal": bool,
    "cab": Cab,
    "brake": BrakeFeedback,
    "detector": DetectorReading,
    "relay_closed": bool,
}


def plugin_opener(plugin: Plugin, folder: Path) -> Callable[[], Device]:
    try:
        factory = user_code.find(plugin.factory, folder)
        inspect.signature(factory).bind(**plugin.options)
    except Exception as error:
        raise InputError(f"devices.plugins: cannot use {plugin.factory}: {error}") from error
    return partial(CheckedDevice, partial(factory, **plugin.options))


class CheckedDevice:
    """Makes a wrong type or a flood the plug-in's failure, where it would otherwise be the board's."""

    def __init__(self, open_device: Callable[[], Device]) -> None:
        self._device = open_device()

    def poll(self, now: float) -> Inputs:
        inputs = self._device.poll(now)
        if not isinstance(inputs, Inputs):
            raise DeviceError(f"poll returned {type(inputs).__name__}, not Inputs")
        for name, kind in SAMPLE_TYPES.items():
            samples = getattr(inputs, name)
            if len(samples) > MAX_SAMPLES_PER_POLL:
                raise DeviceError(f"more than {MAX_SAMPLES_PER_POLL} samples of {name} in one poll")
            for sample in samples:
                _check(name, sample, kind)
        for name, kind in STATE_TYPES.items():
            if (state := getattr(inputs, name)) is not None:
                _check(name, state, kind)
        return inputs._replace(authorities=[_copied(authority) for authority in inputs.authorities])

    def write(self, output: BoardOutput) -> None:
        self._device.write(output)

    def close(self) -> None:
        self._device.close()


def _check(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise DeviceError(f"{name} holds {type(value).__name__}, not {kind.__name__}")
    fields = value if isinstance(value, tuple) and kind is not Authority else ()
    if not all(isinstance(field, int | float) for field in fields):
        raise DeviceError(f"{name} holds a field that is no int or float")


def _copied(authority: Authority) -> Authority:
    """Supervision keeps it for long, so it gets a copy in plain tuples. Decoding checks the type of every field."""
    try:
        return unpack(Authority, pack(authority), lenient=True)
    except MalformedError as error:
        raise DeviceError(f"authorities holds a field of the wrong type ({error})") from None
