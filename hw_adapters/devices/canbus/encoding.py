"""From a board's output to CAN frames."""

import math
from collections.abc import Callable, Mapping

import can

from hw_adapters.devices.canbus.e2e import protected
from hw_adapters.devices.canbus.port import FrameId
from hw_adapters.devices.canbus.signals import LENGTH, PLAIN, SPEED, Binding, Dbc, Units, frame_id
from models.config.devices import CanBus
from models.cycle import BoardOutput
from models.interval import Interval
from models.results import CHANNELS, State

STATE_CODES = {State.SAFE: 0, State.STARTING: 1, State.DEGRADED: 2, State.NOMINAL: 3}
# By their place. 0 says that nothing is supervised, or nothing is known yet.
STATUS_CODES = ("", "normal", "indication", "overspeed", "warning", "service_brake", "emergency_brake", "trip")
MODE_CODES = ("", "unsupervised", "standby", "staff_responsible", "full_supervision", "trip")
INTERVALS: Mapping[str, tuple[Units, Callable[[BoardOutput], Interval | None]]] = {
    "v": (SPEED, lambda output: output.vote.speed),
    "s": (LENGTH, lambda output: output.vote.distance),
    "position": (LENGTH, lambda output: output.vote.position),
}
CODES: Mapping[str, tuple[int, Callable[[BoardOutput], int]]] = {  # with the bits that each needs
    "state": (2, lambda output: STATE_CODES[output.vote.state]),
    "excluded": (3, lambda output: sum(1 << CHANNELS.index(name) for name in output.vote.excluded)),
    "standstill": (1, lambda output: output.vote.standstill),
    "slip": (1, lambda output: output.vote.slip),
    "emergency": (1, lambda output: output.brakes.emergency),
    "spring": (1, lambda output: output.brakes.spring),
    "service": (1, lambda output: output.brakes.service),
    "traction_cut": (1, lambda output: output.brakes.traction_cut),
    "brake_level": (2, lambda output: output.brakes.level),
    "status": (3, lambda output: STATUS_CODES.index(getattr(output.supervision, "status", ""))),
    "mode": (3, lambda output: MODE_CODES.index(getattr(output.supervision or output.protection, "mode", ""))),
}
# Fields of Supervision. They are rounded down, and one that is too great for its signal is cut to fit.
LIMITS = {
    "permitted": SPEED,
    "warning": SPEED,
    "release_speed": SPEED,
    "target_speed": SPEED,
    "target_distance": LENGTH,
}
# For each suffix: the place in an Interval, and a rounding that can only widen it.
ENDS: Mapping[str, tuple[int, Callable[[float], int]]] = {
    "_min": (0, math.floor),
    "": (1, round),
    "_max": (2, math.ceil),
}
MEASURES = {name + suffix: (name, suffix) for name in INTERVALS for suffix in ENDS}
OUTPUTS = {key: INTERVALS[name][0] for key, (name, _) in MEASURES.items()} | dict.fromkeys((*CODES, "counter"), PLAIN)
OUTPUTS |= LIMITS


class Encoder:
    """A measure that is unknown, or does not fit its signal, is sent as the signal's greatest raw value."""

    def __init__(self, dbc: Dbc, settings: CanBus) -> None:
        self.frame_ids: dict[FrameId, dict[str, Binding]] = {}
        self._e2e, self._counter = settings.e2e, 0
        for binding in dbc.bind("outputs", settings.outputs, OUTPUTS):
            signals = self.frame_ids.setdefault(frame_id(binding.message), {})
            if binding.signal.name in signals:
                raise dbc.error("outputs", binding.quantity, "names a signal that is sent already")
            if fault := _unfit(binding):
                raise dbc.error("outputs", binding.quantity, f"names a signal that {fault}")
            signals[binding.signal.name] = binding

    def count(self) -> None:
        """Once in every cycle, sent or not, so that a receiver sees what it has missed."""
        self._counter += 1

    def encode(self, which: FrameId, output: BoardOutput) -> can.Message:
        bindings = self.frame_ids[which]
        message = next(iter(bindings.values())).message
        raw = {s.name: self._raw(bindings[s.name], output) if s.name in bindings else 0 for s in message.signals}
        data = message.encode(raw, scaling=False, strict=False)
        if message.name in self._e2e:
            data = protected(data, self._e2e[message.name], self._counter)
        return can.Message(arbitration_id=which[0], is_extended_id=which[1], is_fd=message.is_fd, data=data)

    def _raw(self, binding: Binding, output: BoardOutput) -> int:
        quantity, _, signal, factor, _ = binding
        greatest = (1 << signal.length - signal.is_signed) - 1
        if quantity == "counter":
            return self._counter & greatest
        if quantity in CODES:
            return min(int(CODES[quantity][1](output)), greatest)
        least = -greatest - 1 if signal.is_signed else 0
        if quantity in LIMITS:
            if (limit := getattr(output.supervision, quantity, None)) is None:
                return greatest
            return math.floor(min(max((limit / factor - signal.offset) / signal.scale, least), greatest - 1))
        name, suffix = MEASURES[quantity]
        if (interval := INTERVALS[name][1](output)) is None:
            return greatest
        place, rounded = ENDS[suffix]
        raw = rounded((interval[place] / factor - signal.offset) / signal.scale)
        return raw if least <= raw < greatest else greatest


def _unfit(binding: Binding) -> str:
    quantity, message, signal, factor, _ = binding
    if message.is_multiplexed():
        return "lies in a multiplexed message"
    if signal.is_float or signal.scale <= 0 or factor < 0:
        return "is not an integer with a positive factor"
    if quantity in CODES and signal.length - signal.is_signed < CODES[quantity][0]:
        return f"has fewer than {CODES[quantity][0]} unsigned bits"
    return ""
