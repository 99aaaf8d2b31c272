"""Finds what is wrong with a deployment before it runs. No device is opened."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from hw_adapters.devices.counter import sign_fault
from hw_adapters.devices.device import DeviceError
from hw_adapters.devices.hardware import openers
from hw_adapters.devices.iio import find_devices, find_scales
from hw_adapters.link.keys import key_file, load_keys
from models.config import Config
from models.errors import InputError
from models.events import EventLog
from models.results import CHANNELS
from voter.fitted import fitted_inputs


class Finding(NamedTuple):
    """The text names the key and the cure."""

    text: str
    refuses: bool = False


def check_deployment(
    config: Config, path: Path, names: Sequence[str] = CHANNELS, *, with_keys: bool = True
) -> list[str]:
    """Returns the warnings. Raises one InputError with all that cannot work."""
    boards: dict[Finding, list[str]] = {}
    for name in names:
        for finding in _Board(config.for_channel(name), path.parent).findings():
            boards.setdefault(finding, []).append(name)
    found = [each._replace(text=f"board {', '.join(whose)}: {each.text}") for each, whose in boards.items()]
    found += [*(_keys(config, path.parent, names) if with_keys else ()), *_shared_outputs(config)]
    if refusals := [f"{path}: {each.text}" for each in found if each.refuses]:
        raise InputError("\n".join(refusals))
    return [f"{path}: {each.text}" for each in found]


class _Board:
    def __init__(self, config: Config, home: Path) -> None:
        self._config, self._devices, self._home = config, config.devices, home
        self._sources: dict[str, list[str]] = {}  # the devices that supply each field of Inputs

    def findings(self) -> Iterator[Finding]:
        try:
            for opener in openers(self._config, EventLog(), self._home):
                for field in opener.fields or ():
                    self._sources.setdefault(field, []).append(f"devices.{opener.name}")
        except InputError as error:
            yield Finding(str(error), refuses=True)
            return
        yield from self._estimator()
        yield from self._odometry()
        yield from self._protection()
        yield from self._kernel_devices()
        yield from self._brake_outputs()
        if self._devices.can:
            from testbed.deployment.check_can import bus_findings  # python-can is an extra

            for name in self._devices.can:
                yield from (Finding(*each) for each in bus_findings(name, self._config, self._home))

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
            yield Finding(str(error), refuses=True)
            return
        if cause:
            yield Finding(f"estimator.factory: the estimator fails as it starts, so its channel will be out: {cause}")

    def _odometry(self) -> Iterator[Finding]:
        imu = self._config.imu
        if self._lacks("wheel", "pulses"):
            cure = "add [devices.counter], or `wheel` or `pulses` to a CAN bus's inputs"
            yield Finding(f"[devices] has no wheel input: {cure}", refuses=True)
        if imu.grade != "none" and self._lacks("biaxial" if imu.kind == "biaxial" else "imu"):
            cure = "add g1 to g4" if imu.kind == "biaxial" else "add [devices.iio], or ax to gz"
            cure += ' to a CAN bus\'s inputs, or set imu.grade = "none"'
            if not self._lacks("imu", "biaxial"):
                cure = "set imu.kind to the kind that is connected"
            yield Finding(f'[devices] has no IMU input for imu.kind = "{imu.kind}": {cure}', refuses=True)
        if imu.grade == "none" and self._lacks("standstill_signal"):
            cure = "add devices.gpio.standstill, or `standstill_signal` to a CAN bus's inputs"
            yield Finding(f'with imu.grade = "none" only an external signal can tell standstill: {cure}')
        if "wheel" in self._sources and "pulses" in self._sources:
            yield Finding(f"{self._sources['wheel'][0]}.inputs.wheel comes beside a pulse count: keep one of them")
        for field, devices in self._sources.items():
            if len(devices) > 1 and field not in ("relays", "bogies", "balises"):
                yield Finding(f"{' and '.join(devices)} both supply {field}: keep one", refuses=field == "pulses")

    def _protection(self) -> Iterator[Finding]:
        config = self._config
        has_sender = bool(config.link.trackside or self._devices.plugins)
        unsupplied = {
            "supervision.desk": config.supervision.desk
            and self._lacks("cab")
            and "add `direction` to a CAN bus's inputs",
            "brakes.feedback": config.brakes.feedback
            and self._lacks("brake")
            and "add `brake_demand` to a CAN bus's inputs",
            "supervision.authority_source": config.supervision.authority_source
            and not has_sender
            and "set link.trackside",
        }
        for key, cure in unsupplied.items():
            if cure:
                yield Finding(f"{key} is true, but nothing supplies it: {cure}, or set it to false", refuses=True)
        if self._devices.plugins and not fitted_inputs(config):
            keys = "supervision.desk, supervision.authority_source or brakes.feedback"
            yield Finding(f"if a plug-in supplies an input of protection, set {keys}, so that its silence is noticed")
        on_can = {quantity for bus in self._devices.can.values() for quantity in bus.inputs}
        if "direction" in on_can and "acknowledge" not in on_can:
            yield Finding("the desk cannot release an intervention: add `acknowledge` to its CAN inputs")
        if "direction" in on_can and "staff_responsible" not in on_can:
            unless = "without an authority and a position" if has_sender else "at all"
            yield Finding(f"the train cannot leave standby {unless}: add `staff_responsible` to the desk's CAN inputs")
        if config.survey.balises and self._lacks("balises") and not config.link.trackside:
            yield Finding("survey.balises lists balises, but nothing reads them: add `balise` to a CAN bus's inputs")

    def _kernel_devices(self) -> Iterator[Finding]:
        """As far as this machine has them."""
        with suppress(OSError):
            if self._devices.counter and (cause := sign_fault(self._devices.counter, self._config.wheel, self._home)):
                yield Finding(f"devices.counter: {cause}", refuses=True)
        with suppress(OSError, ValueError, DeviceError):  # the board reports these, and waits for the device
            if iio := self._devices.iio:
                yield from map(Finding, find_scales(iio, find_devices(iio, self._home))[1])

    def _brake_outputs(self) -> Iterator[Finding]:
        gpio, levels = self._devices.gpio, self._config.brakes.levels
        on_can = any("emergency" in bus.outputs for bus in self._devices.can.values())
        if not (on_can or self._devices.plugins or (gpio and gpio.emergency is not None)):
            yield Finding("no output brakes the train: set devices.gpio.emergency, or a CAN bus's outputs.emergency")
        if gpio and gpio.emergency is not None and gpio.watchdog is None:
            yield Finding("a board that dies may leave its relays closed: set devices.gpio.watchdog, and wire it")
        if gpio and 0 < len(gpio.brake_level) < levels - 1:
            yield Finding(f"devices.gpio.brake_level needs {levels - 1} lines for brakes.levels = {levels}", True)


def _keys(config: Config, home: Path, names: Sequence[str]) -> Iterator[Finding]:
    if config.link.keys is None:
        return
    folder, keys = home / config.link.keys, {}
    present = [name for name in names if key_file(folder, name).exists()]
    for name in present if len(present) == 1 else names:  # a board's own machine holds only its own file
        if name not in present:
            cure = f"run `tercet keys --out {folder}` once, and copy each file to its board"
            yield Finding(f"link.keys: {key_file(folder, name)} is missing: {cure}", refuses=True)
            return
        try:
            keys[name] = load_keys(folder, name, trackside=bool(config.link.trackside))
        except InputError as error:
            yield Finding(f"link.keys: {error}", refuses=True)
    for one, other in combinations(keys, 2):
        if keys[one][other] != keys[other][one]:
            cure = "take all files from one run of `tercet keys`"
            yield Finding(f"link.keys: the keys of boards {one} and {other} do not match: {cure}", refuses=True)


def _shared_outputs(config: Config) -> Iterator[Finding]:
    senders: dict[tuple[str, str], set[str]] = {}
    for name in CHANNELS:
        for bus_name, bus in config.for_channel(name).devices.can.items():
            for signal in bus.outputs.values():
                senders.setdefault((bus_name, signal.partition(".")[0]), set()).add(name)
    for (bus_name, message), names in senders.items():
        if len(names) > 1:
            cure = f"if they share the bus, give each its own in [channel.a.devices.can.{bus_name}.outputs]"
            yield Finding(f"boards {', '.join(sorted(names))} all send the message {message}: {cure}")
