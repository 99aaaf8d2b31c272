"""Whether the boards have the inputs and outputs that supervision and the brakes rely on."""

from collections.abc import Callable, Iterator

from models.config import Config
from models.config.devices import READ_BACKS, Devices
from models.decision import Part
from models.results import CHANNELS
from testbed.deployment.finding import Finding, Severity, fatal, unusable
from voter.fitted import fitted_inputs

_ON_CAN = {"traction": "traction_cut"}  # the outputs whose name differs from their GPIO line's


class Protection:
    def __init__(self, config: Config, lacks: Callable[[str], bool]) -> None:
        """`config` is as one board sees it. `lacks` says that no device can supply a field of Inputs."""
        self._config, self._devices, self._lacks = config, config.devices, lacks
        self._read = _can_inputs(config)
        self._fitted = fitted_inputs(config)
        self._is_supervised = bool(self._fitted & {Part.DESK, Part.AUTHORITY})
        self._has_sender = bool(config.link.trackside or config.devices.plugins)

    def findings(self) -> Iterator[Finding]:
        yield from self._inputs()
        yield from self._departure()
        yield from self._brakes()
        yield from self._relays()

    def _inputs(self) -> Iterator[Finding]:
        config = self._config
        unsupplied = {
            "supervision.desk": config.supervision.desk
            and self._lacks("cab")
            and "add `direction` to a CAN bus's inputs",
            "brakes.feedback": config.brakes.feedback
            and self._lacks("brake")
            and "add `brake_demand` to a CAN bus's inputs",
            "supervision.authority_source": config.supervision.authority_source
            and not self._has_sender
            and "set link.trackside",
        }
        for key, cure in unsupplied.items():
            if cure:
                yield fatal(f"{key} is true, but nothing supplies it: {cure}, or set it to false")
        if self._devices.plugins and not self._fitted:
            keys = "supervision.desk, supervision.authority_source or brakes.feedback"
            yield Finding(f"if a plug-in supplies an input of protection, set {keys}, so that its silence is noticed")
        if "direction" in self._read and "acknowledge" not in self._read:
            yield unusable("the desk cannot release an intervention: add `acknowledge` to its CAN inputs")
        if config.survey.balises and self._lacks("balises") and not config.link.trackside:
            yield unusable("survey.balises lists balises, but nothing reads them: add `balise` to a CAN bus's inputs")

    def _departure(self) -> Iterator[Finding]:
        """A train leaves standby in staff responsible, or with an authority and a position."""
        is_placed = self._config.survey.start_position is not None
        if self._stays_in_standby():
            cure = f"{self._cure_for_staff_responsible()}, or set link.trackside"
            yield unusable(f"the train cannot leave standby, so the brakes stay on: {cure}")
        elif self._is_supervised and (cure := self._cure_for_staff_responsible()) and not is_placed:
            place = "run `tercet commission --position` whenever the boards do not know it"
            yield Finding(f"the train cannot leave standby without an authority and a position: {place}, or {cure}")
        if is_placed:
            yield Finding("survey.start_position holds for one start only: run `tercet commission` before that start")

    def _stays_in_standby(self) -> bool:
        return self._is_supervised and not self._has_sender and bool(self._cure_for_staff_responsible())

    def _cure_for_staff_responsible(self) -> str:
        """Empty if the driver can select that mode."""
        if self._lacks("cab"):
            return "add a desk with `direction`, `acknowledge` and `staff_responsible` to a CAN bus's inputs"
        if "direction" in self._read and "staff_responsible" not in self._read:
            return "add `staff_responsible` to the desk's CAN inputs"
        return "" if self._config.supervision.speed_without_authority else "raise supervision.speed_without_authority"

    def _brakes(self) -> Iterator[Finding]:
        """A board that supervises without an output that its braking curves count on would brake too late."""
        brakes, severity = self._config.brakes, Severity.UNUSABLE if self._stays_in_standby() else Severity.FATAL
        if not self._drives("emergency"):
            text = f"no output brakes the train: {_cure('emergency')}"
            yield Finding(text, severity) if self._is_supervised else unusable(text)
            return
        if not self._drives("spring"):
            text = f"no output applies the spring brake, which stops and holds the train: {_cure('spring')}"
            yield Finding(text, severity if self._is_supervised else Severity.DOUBTFUL)
        cut_off = Severity.DOUBTFUL if self._config.supervision.worst_case else severity  # no curve counts on it then
        for key, output in (("service_interface", "service"), ("cut_off_interface", "traction")):
            if self._is_supervised and getattr(brakes, key) and not self._drives(output):
                text = f"brakes.{key} is true, but no output serves it: {_cure(output)}, or set it to false"
                yield Finding(text, cut_off if output == "traction" else Severity.DOUBTFUL)
        if Part.BRAKE_FEEDBACK in self._fitted and brakes.levels > 1 and not self._drives("brake_level"):
            yield Finding(f"no output switches between the {brakes.levels} brakes.levels: {_cure('brake_level')}")

    def _relays(self) -> Iterator[Finding]:
        gpio, levels = self._devices.gpio, self._config.brakes.levels
        for key, relay in ({"relay_closed": "emergency"} | READ_BACKS).items():
            if (key in self._read or (gpio and key in gpio.inputs)) and not self._drives(relay):
                yield unusable(f"the input `{key}` reads back a relay that nothing drives: {_cure(relay)}")
        if gpio and gpio.emergency is not None and gpio.watchdog is None:
            yield Finding("a board that dies may leave its relays closed: set devices.gpio.watchdog, and wire it")
        if gpio and 0 < len(gpio.brake_level) < levels - 1:
            yield fatal(f"devices.gpio.brake_level needs {levels - 1} lines for brakes.levels = {levels}")

    def _drives(self, output: str) -> bool:
        """A plug-in may drive anything."""
        on_can = any(_ON_CAN.get(output, output) in bus.outputs for bus in self._devices.can.values())
        return on_can or bool(self._devices.plugins) or getattr(self._devices.gpio, output, None) not in (None, ())


def uneven_inputs(config: Config, name: str) -> Iterator[Finding]:
    """What other boards read and this one does not. Without the desk, it would let the train move against them."""
    own = config.for_channel(name)
    for quantity, what in (("direction", "the desk"), ("brake_demand", "the brake's feedback"), ("balise", "balises")):
        readers = [each for each in CHANNELS if quantity in _can_inputs(config.for_channel(each))]
        if readers and name not in readers and own.devices != Devices():
            cure = f"add `{quantity}` and the inputs that go with it to a CAN bus of every board"
            is_unsafe = quantity == "direction" and not own.devices.plugins
            text = f"only {' and '.join(readers)} can read {what}: {cure}"
            yield fatal(text) if is_unsafe else Finding(text)


def _can_inputs(config: Config) -> set[str]:
    return {quantity for bus in config.devices.can.values() for quantity in bus.inputs}


def _cure(output: str) -> str:
    return f"set devices.gpio.{output}, or a CAN bus's outputs.{_ON_CAN.get(output, output)}"
