"""Finds what is wrong with a deployment before it runs. No device is opened."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import combinations
from pathlib import Path

from hw_adapters.config_hash import checksum_of, matches
from hw_adapters.devices.counter import sign_fault
from hw_adapters.devices.device import DeviceError
from hw_adapters.devices.hardware import openers
from hw_adapters.devices.iio import find_devices, find_scales
from hw_adapters.files.toml import read
from hw_adapters.link.keys import key_file, load_keys
from models.config import Config
from models.errors import InputError
from models.events import EventLog
from models.results import CHANNELS
from models.text import boards_named
from testbed.deployment.check_protection import Protection, uneven_inputs
from testbed.deployment.finding import Finding, Severity, fatal, unusable


def check_deployment(
    config: Config,
    path: Path,
    names: Sequence[str] = CHANNELS,
    *,
    refusing: Severity = Severity.UNUSABLE,
    with_keys: bool = True,
) -> list[str]:
    """Raises one InputError with all that is as severe as `refusing`. Otherwise returns the warnings."""
    boards: dict[Finding, list[str]] = {}
    for name in names:
        for finding in (*_Board(config.for_channel(name), path).findings(), *uneven_inputs(config, name)):
            boards.setdefault(finding, []).append(name)
    found = [each._replace(text=f"{boards_named(whose)}: {each.text}") for each, whose in boards.items()]
    found += [*(_keys(config, path.parent, names) if with_keys else ()), *_shared_outputs(config), *_checksum(config)]
    if refusals := [f"{path}: {each.text}" for each in found if each.severity >= refusing]:
        raise InputError("\n".join(refusals))
    return [f"{path}: {each.text}" for each in found]


class _Board:
    def __init__(self, config: Config, path: Path) -> None:
        self._config, self._devices, self._path, self._home = config, config.devices, path, path.parent
        self._sources: dict[str, list[str]] = {}  # the devices that supply each field of Inputs

    def findings(self) -> Iterator[Finding]:
        try:
            for opener in openers(self._config, EventLog(), self._home):
                for field in opener.fields or ():
                    self._sources.setdefault(field, []).append(f"devices.{opener.name}")
        except InputError as error:
            yield fatal(str(error))
            return
        yield from self._estimator()
        yield from self._odometry()
        yield from Protection(self._config, self._lacks).findings()
        yield from self._kernel_devices()
        if self._devices.can:
            from testbed.deployment.check_can import can_findings  # python-can is an extra

            stated = read(self._path)[0].get("survey", {}).get("balise_latency")  # the default says nothing of a reader
            yield from can_findings(self._config, self._home, states_balise_latency=bool(stated))

    def _lacks(self, *fields: str) -> bool:
        """A plug-in may supply anything."""
        return not self._devices.plugins and not self._sources.keys() & fields

    def _estimator(self) -> Iterator[Finding]:
        """It is loaded and made, in a process of its own. It gets no samples."""
        if not self._config.estimator.factory:
            return
        from hw_adapters.estimator.runner import EstimatorRunner

        try:
            with closing(EstimatorRunner(self._config, real_time=False)) as runner:
                cause = runner.cause
        except InputError as error:
            yield fatal(str(error))
            return
        if cause:
            yield Finding(f"estimator.factory: the estimator fails as it starts, so its channel will be out: {cause}")

    def _odometry(self) -> Iterator[Finding]:
        imu = self._config.imu
        if self._lacks("wheel", "pulses"):
            cure = "add [devices.counter], or `wheel` or `pulses` to a CAN bus's inputs"
            yield fatal(f"[devices] has no wheel input: {cure}")
        if imu.grade != "none" and self._lacks("biaxial" if imu.kind == "biaxial" else "imu"):
            cure = "add g1 to g4" if imu.kind == "biaxial" else "add [devices.iio], or ax to gz"
            cure += ' to a CAN bus\'s inputs, or set imu.grade = "none"'
            if not self._lacks("imu", "biaxial"):
                cure = "set imu.kind to the kind that is connected"
            yield fatal(f'[devices] has no IMU input for imu.kind = "{imu.kind}": {cure}')
        if imu.grade == "none" and self._lacks("standstill_signal"):
            cure = "add devices.gpio.standstill, or `standstill_signal` to a CAN bus's inputs"
            yield Finding(f'with imu.grade = "none" only an external signal can tell standstill: {cure}')
        if "wheel" in self._sources and "pulses" in self._sources:
            yield Finding(f"{self._sources['wheel'][0]}.inputs.wheel comes beside a pulse count: keep one of them")
        for field, devices in self._sources.items():
            if len(devices) > 1 and field not in ("relays", "bogies", "balises"):
                text = f"{' and '.join(devices)} both supply {field}: keep one"
                yield fatal(text) if field == "pulses" else Finding(text)

    def _kernel_devices(self) -> Iterator[Finding]:
        """As far as this machine has them."""
        with suppress(OSError):
            if self._devices.counter and (cause := sign_fault(self._devices.counter, self._config.wheel, self._home)):
                yield fatal(f"devices.counter: {cause}")
        with suppress(OSError, ValueError, DeviceError):  # the board reports these, and waits for the device
            if iio := self._devices.iio:
                yield from map(Finding, find_scales(iio, find_devices(iio, self._home))[1])


def _checksum(config: Config) -> Iterator[Finding]:
    if (stated := config.self_test.checksum.strip().lower()) and not matches(config, stated):
        cure = f"restore the settings or, if every change is meant, set it to {checksum_of(config)}"
        yield unusable(f"self_test.checksum is not that of these settings, so the brakes stay on: {cure}")


def _keys(config: Config, home: Path, names: Sequence[str]) -> Iterator[Finding]:
    if config.link.keys is None:
        return
    folder, keys = home / config.link.keys, {}
    present = [name for name in names if key_file(folder, name).exists()]
    for name in present if len(present) == 1 else names:  # a board's own machine holds only its own file
        if name not in present:
            cure = f"run `tercet keys --out {folder}` once, and copy each file to its board"
            yield fatal(f"link.keys: {key_file(folder, name)} is missing: {cure}")
            return
        try:
            keys[name] = load_keys(folder, name, trackside=bool(config.link.trackside))
        except InputError as error:
            yield fatal(f"link.keys: {error}")
    for one, other in combinations(keys, 2):
        if keys[one][other] != keys[other][one]:
            cure = "take all files from one run of `tercet keys`"
            yield fatal(f"link.keys: the keys of boards {one} and {other} do not match: {cure}")


def _shared_outputs(config: Config) -> Iterator[Finding]:
    senders: dict[tuple[str, str], set[str]] = {}
    for name in CHANNELS:
        for bus_name, bus in config.for_channel(name).devices.can.items():
            for signal in bus.outputs.values():
                senders.setdefault((bus_name, signal.partition(".")[0]), set()).add(name)
    for (bus_name, message), names in senders.items():
        if len(names) > 1:
            cure = f"if they share the bus, give each its own in [channel.a.devices.can.{bus_name}.outputs]"
            yield Finding(f"{boards_named(sorted(names))} each send the message {message}: {cure}")
