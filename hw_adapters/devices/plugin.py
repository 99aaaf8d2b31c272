"""A user's own adapter, named in the configuration."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from hw_adapters import user_code
from hw_adapters.devices.device import Device, DeviceError, Opener
from hw_adapters.link.codec import MalformedError, pack, unpack
from models.config.devices import READ_BACKS, Plugin
from models.cycle import BoardOutput
from models.errors import InputError
from models.samples import SAMPLE_FIELDS, Inputs

MAX_SAMPLES_PER_POLL = 1024
KINDS = {name: get_args(hint)[0] for name, hint in get_type_hints(Inputs).items()}  # of a sample, or of a known state


def plugin_opener(plugin: Plugin, folder: Path) -> Opener:
    try:
        factory = user_code.find(plugin.factory, folder)
        inspect.signature(factory).bind(**plugin.options)
    except Exception as error:
        raise InputError(f"devices.plugins: cannot use {plugin.factory}: {error}") from error
    return Opener(plugin.factory, partial(CheckedDevice, partial(factory, **plugin.options)), None)


class CheckedDevice:
    """Makes a wrong type or a flood the plug-in's failure, where it would otherwise be the board's."""

    def __init__(self, open_device: Callable[[], Device]) -> None:
        self._device = open_device()

    def poll(self, now: float) -> Inputs:
        inputs = self._device.poll(now)
        if not isinstance(inputs, Inputs):
            raise DeviceError(f"poll returned {type(inputs).__name__}, not Inputs")
        for name, value in inputs._asdict().items():
            _check(name, value)
        try:  # the board keeps some of it for long, so it gets a copy. Decoding checks the type of every field
            return unpack(Inputs, pack(inputs), lenient=True)
        except MalformedError as error:
            raise DeviceError(f"poll returned a field of the wrong type ({error})") from None

    def write(self, output: BoardOutput) -> None:
        self._device.write(output)

    def close(self) -> None:
        self._device.close()


def _check(name: str, value: Any) -> None:
    items, kind = [] if value is None else [value], get_origin(KINDS[name]) or KINDS[name]
    if name in SAMPLE_FIELDS:
        items = value
        if len(items) > MAX_SAMPLES_PER_POLL:
            raise DeviceError(f"more than {MAX_SAMPLES_PER_POLL} samples of {name} in one poll")
    elif name == "relays" and isinstance(value, Mapping):
        items, kind = list(value.values()), bool
        if not set(value) <= set(READ_BACKS.values()):
            raise DeviceError(f"relays holds a name other than {', '.join(READ_BACKS.values())}")
    for item in items:
        if not isinstance(item, kind):
            raise DeviceError(f"{name} holds {type(item).__name__}, not {kind.__name__}")
