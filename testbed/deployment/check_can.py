"""The checks of one board's CAN buses."""

from collections.abc import Iterator
from pathlib import Path

from hw_adapters.devices.canbus.decoding import INPUTS
from hw_adapters.devices.canbus.encoding import OUTPUTS
from hw_adapters.devices.canbus.port import SERIAL_INTERFACES
from hw_adapters.devices.canbus.signals import Binding, Dbc, frame_id
from hw_adapters.devices.canbus.values import Direction, Flag, Number, meaning_of
from models.config import Config
from testbed.deployment.finding import Finding, fatal, unusable


def can_findings(config: Config, home: Path, *, states_balise_latency: bool) -> Iterator[Finding]:
    readers: dict[object, str] = {}  # by the place of a signal on a wire, which several tables may describe
    for name, bus in config.devices.can.items():
        table = f"devices.can.{name}"
        dbc = Dbc(home / bus.dbc, table, bus.e2e)
        inputs = {each.quantity: each for each in dbc.bind("inputs", bus.inputs, INPUTS)}
        outputs = {each.quantity: each for each in dbc.bind("outputs", bus.outputs, OUTPUTS)}
        sent = {each.message.name for each in outputs.values()}
        for quantity, binding in inputs.items():
            key, message, signal = f"{table}.inputs.{quantity}", binding.message, binding.signal
            place = bus.interface, bus.channel, frame_id(message), signal.start, str(signal.multiplexer_ids)
            # The lever, or the brake's demand, may well serve as the ordered force.
            if quantity != "demand" and (other := readers.setdefault(place, quantity)) != quantity:
                yield fatal(f"{key} and {other} both read {message.name}.{signal.name}: give each its own signal")
            if message.name in sent:
                yield Finding(f"{key} reads {message.name}, which this board sends itself")
            yield from _values(key, binding)
        if (wheel := inputs.get("wheel")) and config.wheel.signed and not _can_be_negative(wheel):
            cure = "set wheel.signed = false"
            yield fatal(f"{table}.inputs.wheel is never negative, so reversing would read as forward: {cure}")
        levels = config.brakes.levels
        if (level := outputs.get("brake_level")) and levels >> level.signal.length - level.signal.is_signed:
            yield Finding(f"{table}.outputs.brake_level cannot hold {levels}: give it a longer signal")
        if "balise" in inputs and "balise_age" not in inputs and not states_balise_latency:
            cure = "add `balise_age`, or set survey.balise_latency to the reader's longest delay"
            allowed = f"{config.survey.balise_latency:g} s is allowed for its delay"
            yield Finding(f"{table}.inputs.balise is stamped on arrival, and {allowed}: {cure}")
        yield from _unstamped(table, bus.interface, inputs, config)


def _values(key: str, binding: Binding) -> Iterator[Finding]:
    """A desk or a flag whose values cannot be read is silent, which is safe."""
    meaning = meaning_of(binding)
    if isinstance(meaning, Direction):
        cure = 'name its values "Forward", "Neutral" and "Reverse" in the DBC file'
        if meaning.raw_for(1) is None:
            yield unusable(f"{key} has no value that is known to mean forward: {cure}")
        elif meaning.unclear:
            yield Finding(f'{key} counts as unknown while it says "{meaning.unclear[0]}": if that is wrong, {cure}')
        elif meaning.raw_for(-1) is None:
            yield Finding(f"{key} has no value for reverse: if it should have one, {cure}")
    elif isinstance(meaning, Flag):
        cure = f"{'remove the' if binding.factor < 0 else 'put a'} minus before the signal's name"
        if meaning.is_inverted:
            yield unusable(f"{key} is the wrong way round, by the names of its values in the DBC file: {cure}")
        elif meaning.unclear:
            read = " and ".join(f'"{name}" as {number}' for name, number in meaning.unclear.items())
            yield Finding(f"{key} reads {read}: if that is the wrong way round, {cure}")
    elif isinstance(meaning, Number) and meaning.unclear:
        cure = "if that is a true value, remove its name from the DBC file"
        yield Finding(f'{key} counts as unknown while it says "{meaning.unclear[0]}": {cure}')


def _unstamped(table: str, interface: str, inputs: dict[str, Binding], config: Config) -> Iterator[Finding]:
    if interface in SERIAL_INTERFACES:
        unstamped, cycle = f'{table}.interface = "{interface}" does not tell when a frame came', config.odometry.cycle
        if "pulses" in inputs:
            yield Finding(f"{unstamped}, which makes a speed from `pulses` noisy: read `wheel`, or use socketcan")
        for sensor, latency in (("wheel", config.wheel.latency), ("radar", config.radar.latency)):
            if sensor in inputs and latency < cycle:
                yield Finding(f"{unstamped}: set {sensor}.latency to {cycle:g} or more")


def _can_be_negative(binding: Binding) -> bool:
    signal = binding.signal
    by_coding = signal.is_signed or signal.is_float or signal.offset < 0 or signal.scale < 0
    return by_coding and (signal.minimum is None or signal.minimum < 0)
