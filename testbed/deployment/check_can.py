"""The checks of one CAN bus."""

from collections.abc import Iterator
from pathlib import Path

from hw_adapters.devices.canbus.decoding import INPUTS
from hw_adapters.devices.canbus.encoding import OUTPUTS
from hw_adapters.devices.canbus.port import SERIAL_INTERFACES
from hw_adapters.devices.canbus.signals import Binding, Dbc
from hw_adapters.devices.canbus.values import Meaning
from models.config import Config


def bus_findings(name: str, config: Config, home: Path) -> Iterator[tuple[str, bool]]:
    """Each text, and whether it refuses the deployment."""
    bus, table = config.devices.can[name], f"devices.can.{name}"
    dbc = Dbc(home / bus.dbc, table, bus.e2e)
    inputs = {each.quantity: each for each in dbc.bind("inputs", bus.inputs, INPUTS)}
    outputs = {each.quantity: each for each in dbc.bind("outputs", bus.outputs, OUTPUTS)}
    readers: dict[str, str] = {}
    for quantity, text in bus.inputs.items():
        signal = text.removeprefix("-")
        # The lever, or the brake's demand, may well serve as the ordered force.
        if quantity != "demand" and readers.setdefault(signal, quantity) != quantity:
            yield f"{table}.inputs.{quantity} and {readers[signal]} both read {signal}: give each its own signal", True
    sent = {each.message.name for each in outputs.values()}
    for each in inputs.values():
        if each.message.name in sent:
            yield f"{table}.inputs.{each.quantity} reads {each.message.name}, which this board sends itself", False
    if (level := outputs.get("brake_level")) and config.brakes.levels >> level.signal.length - level.signal.is_signed:
        yield f"{table}.outputs.brake_level cannot hold {config.brakes.levels}: give it a longer signal", False
    yield from ((text, False) for text in _signs(table, inputs, config))
    yield from ((text, False) for text in _delays(table, bus.interface, inputs, config))


def _signs(table: str, inputs: dict[str, Binding], config: Config) -> Iterator[str]:
    if (wheel := inputs.get("wheel")) and config.wheel.signed and not _can_be_negative(wheel):
        yield f"{table}.inputs.wheel is never negative, so reversing reads as forward: set wheel.signed = false"
    if (way := inputs.get("direction")) and not _can_be_negative(way) and -1 not in Meaning(way).directions.values():
        cure = 'name its values "Forward", "Neutral" and "Reverse" in the DBC file'
        yield f"{table}.inputs.direction has no value for reverse, so 0 is neutral and 1 forward: otherwise {cure}"


def _delays(table: str, interface: str, inputs: dict[str, Binding], config: Config) -> Iterator[str]:
    if "balise" in inputs and "balise_age" not in inputs and not config.survey.balise_latency:
        yield f"{table}.inputs.balise is stamped on arrival: set survey.balise_latency to the reader's longest delay"
    if interface in SERIAL_INTERFACES:
        unstamped, cycle = f'{table}.interface = "{interface}" does not tell when a frame came', config.odometry.cycle
        if "pulses" in inputs:
            yield f"{unstamped}, which makes a speed from `pulses` noisy: read `wheel`, or use socketcan"
        for sensor, latency in (("wheel", config.wheel.latency), ("radar", config.radar.latency)):
            if sensor in inputs and latency < cycle:
                yield f"{unstamped}: set {sensor}.latency to {cycle:g} or more"


def _can_be_negative(binding: Binding) -> bool:
    signal = binding.signal
    by_coding = signal.is_signed or signal.is_float or signal.offset < 0 or signal.scale < 0
    return by_coding and (signal.minimum is None or signal.minimum < 0)
