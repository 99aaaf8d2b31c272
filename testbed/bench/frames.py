"""The vehicle's side of a DBC file: a board's inputs as CAN frames, and its brake outputs from them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import can
from cantools.database import DecodeError
from cantools.database.can import Message

from hw_adapters.devices.canbus.decoding import INPUTS, STATE_GROUPS, sample_groups
from hw_adapters.devices.canbus.e2e import E2eCheck, protected
from hw_adapters.devices.canbus.encoding import OUTPUTS
from hw_adapters.devices.canbus.signals import DIRECTION, FLAG, Dbc, frame_id
from hw_adapters.devices.canbus.values import Meaning, meaning_of
from models.config.devices import READ_BACKS, CanBus
from models.samples import Inputs

BRAKE_OUTPUTS = ("emergency", "spring", "service", "traction_cut", "brake_level")  # in the order of BrakeCommand

Values = dict[str, float]  # by the name of a CAN input

_SAMPLE_NAMES = {group.field: tuple(group.units) for group in sample_groups(0.0) if group.field != "bogies"}
_STATE_NAMES = {group.field: tuple(group.units) for group in STATE_GROUPS if group.field != "relays"}


def timed_values(inputs: Inputs, now: float) -> Iterator[tuple[float, Values]]:
    """Each sample at its time, and then all states at `now`. A virtual balise does not come by CAN."""
    for field, names in _SAMPLE_NAMES.items():
        for sample in getattr(inputs, field):
            if not getattr(sample, "virtual", False):
                yield sample.t, dict(zip(names, sample[1:], strict=True))  # a balise's age is 0, as `virtual` is
    for bogie in inputs.bogies:
        yield bogie.t, {f"bogie_{bogie.bogie}": bogie.speed}
    states = {key: inputs.relays[name] for key, name in READ_BACKS.items() if name in (inputs.relays or {})}  # type: ignore[index]
    for field, names in _STATE_NAMES.items():
        if (state := getattr(inputs, field)) is not None:
            states |= zip(names, state if isinstance(state, tuple) else [state], strict=True)
    yield now, dict(states)


class Vehicle:
    """All that one board expects of one bus."""

    def __init__(self, name: str, bus: CanBus, home: Path) -> None:
        dbc = Dbc(home / bus.dbc, f"devices.can.{name}", bus.e2e)
        self.messages: dict[tuple[str, int | None], _Outgoing] = {}  # by name and multiplexer's value
        for binding in dbc.bind("inputs", bus.inputs, INPUTS):
            page = next(iter(binding.signal.multiplexer_ids or ()), None)
            outgoing = self.messages.setdefault((binding.message.name, page), _Outgoing(binding.message))
            outgoing.meanings.append(meaning_of(binding))
            if binding.signal.multiplexer_signal and page is not None:
                outgoing.raw[binding.signal.multiplexer_signal] = page
        self._e2e, self._counters = bus.e2e, dict.fromkeys(bus.e2e, 0)
        self._checks = {message: E2eCheck(settings) for message, settings in bus.e2e.items()}
        self._outputs = [each for each in dbc.bind("outputs", bus.outputs, OUTPUTS) if each.quantity in BRAKE_OUTPUTS]
        self.output_ids = {frame_id(each.message) for each in self._outputs}

    def frames(self, values: Values) -> Iterator[can.Message]:
        for outgoing in self.messages.values():
            if (data := outgoing.data(values)) is not None:
                message = outgoing.message
                if message.name in self._e2e:
                    self._counters[message.name] += 1
                    data = protected(data, self._e2e[message.name], self._counters[message.name])
                number, wide = frame_id(message)
                yield can.Message(arbitration_id=number, is_extended_id=wide, is_fd=message.is_fd, data=data)

    def brake_outputs(self, frame: can.Message) -> Mapping[str, int]:
        """Empty for a frame that holds none, or that a receiver must not believe."""
        bindings = [b for b in self._outputs if frame_id(b.message) == (frame.arbitration_id, frame.is_extended_id)]
        if bindings and len(frame.data) >= (message := bindings[0].message).length:
            data = bytes(frame.data[: message.length])
            if not (message.name in self._checks and self._checks[message.name].fault(data)):
                with suppress(DecodeError):
                    raw = message.decode_simple(data, decode_choices=False, scaling=False)
                    return {each.quantity: int(raw[each.signal.name]) for each in bindings}  # type: ignore[arg-type]
        return {}


class _Outgoing:
    """A message goes out when one of its samples is new, or, if it has only states, when one of those is."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.meanings: list[Meaning] = []
        self.raw: dict[str, float] = {signal.name: 0 for signal in message.signals}
        self._values: Values = {}

    def data(self, values: Values) -> bytes | None:
        names = [each.binding.quantity for each in self.meanings]
        self._values |= {name: values[name] for name in names if name in values}
        samples = [name for name in names if not any(name in group.units for group in STATE_GROUPS)]
        if not values.keys() & (samples or names):
            return None
        for meaning in self.meanings:
            value = self._values.get(meaning.binding.quantity)
            if (raw := _raw(meaning, math.nan if value is None else value)) is None and value is not None:
                return None
            self.raw[meaning.binding.signal.name] = raw or 0
        return self.message.encode(self.raw, scaling=False, strict=False)


def _raw(meaning: Meaning, value: float) -> float | None:
    """None if the signal has no way to say it."""
    quantity, _, signal, factor, units = meaning.binding
    if signal.is_float:
        return (min(max(value, -1e30), 1e30) / factor - signal.offset) / signal.scale
    least = -(1 << signal.length - 1) if signal.is_signed else 0
    greatest = least + (1 << signal.length) - 1
    if not math.isfinite(value):
        return next((raw for raw in (greatest, least) if meaning.of(raw) is None), None)
    if units is FLAG or units is DIRECTION:
        return meaning.raw_for(value)
    raw = round((value / factor - signal.offset) / signal.scale)
    return (raw - least) % (1 << signal.length) + least if quantity == "pulses" else min(max(raw, least), greatest)
