"""From CAN frames to a board's inputs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import can
from cantools.database import DecodeError
from cantools.database.can import Signal

from hw_adapters.devices.canbus.signals import FORCE, LENGTH, PLAIN, SHARE, SPEED, TURN_RATE, Binding, Dbc, Units
from models.brakes import BrakeFeedback, Cab
from models.config.devices import READ_BACKS, CanBus
from models.samples import (
    MAX_BOGIES,
    BaliseSample,
    BiaxialSample,
    BogieSample,
    DemandSample,
    ImuSample,
    Inputs,
    PulseSample,
    SpeedSample,
)

MAX_SKEW_S = 0.05  # between the frames that make one sample


class Group(NamedTuple):
    """Quantities that only make sense together, and what they become."""

    field: str  # of Inputs
    units: Mapping[str, Units]
    build: Callable[..., Any]  # from a sample's time, if it is one, and the values
    optional: tuple[str, ...] = ()  # 0 when not configured


def sample_groups(bogie_noise: float) -> Iterator[Group]:
    imu = dict.fromkeys(("ax", "ay", "az"), FORCE) | dict.fromkeys(("gx", "gy", "gz"), TURN_RATE)
    yield Group("imu", imu, ImuSample)
    yield Group("biaxial", dict.fromkeys(("g1", "g2", "g3", "g4"), FORCE), BiaxialSample)
    yield Group("wheel", {"wheel": SPEED}, SpeedSample)
    yield Group("pulses", {"pulses": PLAIN}, lambda t, pulses: PulseSample(t, round(pulses)))
    yield Group("gnss", {"gnss_speed": SPEED}, SpeedSample)
    yield Group("radar", {"radar": SPEED}, SpeedSample)
    yield Group("demand", {"demand": SHARE}, DemandSample)
    yield Group(
        "balises",
        {"balise": PLAIN, "balise_location": LENGTH, "balise_accuracy": LENGTH},
        lambda t, identity, location, accuracy: BaliseSample(t, round(identity), location, accuracy),
    )
    for n in range(1, MAX_BOGIES + 1):
        yield Group("bogies", {f"bogie_{n}": SPEED}, lambda t, speed, n=n: BogieSample(t, n, speed, bogie_noise))


BUTTONS = ("acknowledge", "standby", "shut_down", "staff_responsible")
STATE_GROUPS = (
    Group("standstill_signal", {"standstill_signal": PLAIN}, bool),
    Group("relay_closed", {"relay_closed": PLAIN}, bool),
    *(Group("relays", {key: PLAIN}, lambda on, name=name: {name: bool(on)}) for key, name in READ_BACKS.items()),
    Group(
        "brake",
        {"brake_demand": SHARE, "brake_torque": SHARE, "brake_healthy": PLAIN},
        lambda demand, torque, healthy: BrakeFeedback(demand, torque, bool(healthy)),
    ),
    Group(
        "cab",
        {"direction": PLAIN, "lever": SHARE} | dict.fromkeys(BUTTONS, PLAIN),
        lambda direction, lever, *buttons: Cab((direction > 0) - (direction < 0), lever, *map(bool, buttons)),
        optional=("lever", *BUTTONS),
    ),
)


class Decoder:
    """A sample is made once each of its signals has come anew. A state holds until one of its signals is too old."""

    def __init__(self, dbc: Dbc, settings: CanBus) -> None:
        samples = list(sample_groups(settings.bogie_noise))
        known = {name: units for group in (*samples, *STATE_GROUPS) for name, units in group.units.items()}
        self.bindings: dict[tuple[int, bool], list[Binding]] = {}
        for binding in dbc.bind("inputs", settings.inputs, known):
            self.bindings.setdefault((binding.message.frame_id, binding.message.is_extended_frame), []).append(binding)
        self._sample_of = {name: group for group in _configured(samples, dbc, settings) for name in group.units}
        self._states = list(_configured(STATE_GROUPS, dbc, settings))
        self._settings = settings
        self._latest: dict[str, tuple[float, float]] = {}

    def decode(self, now: float, frames: Iterable[tuple[float, can.Message]]) -> Inputs:
        fields: dict[str, Any] = defaultdict(list)
        for t, frame in frames:
            for quantity, value in self._values(frame):
                self._latest[quantity] = t, value
                if (group := self._sample_of.get(quantity)) and (values := self._gather(group, t - MAX_SKEW_S)):
                    fields[group.field].append(group.build(t, *values))
                    for name in group.units:
                        del self._latest[name]
        for group in self._states:
            if values := self._gather(group, now - self._settings.timeout):
                state = group.build(*values)
                fields[group.field] = fields.get("relays", {}) | state if group.field == "relays" else state
        return Inputs(**fields)

    def _gather(self, group: Group, since: float) -> list[float]:
        values = []
        for name in group.units:
            t, value = self._latest.get(name, (-math.inf if name in self._settings.inputs else since, 0.0))
            if t < since:
                return []
            values.append(value)
        return values

    def _values(self, frame: can.Message) -> Iterator[tuple[str, float]]:
        bindings = self.bindings[frame.arbitration_id, frame.is_extended_id]
        try:
            signals = bindings[0].message.decode_simple(bytes(frame.data), decode_choices=False)
        except DecodeError:
            return
        for quantity, _, signal, factor in bindings:
            value = signals.get(signal.name)  # absent under another value of a multiplexer
            if isinstance(value, int | float) and _in_range(value, signal):
                yield quantity, value * factor


def _in_range(value: float, signal: Signal) -> bool:
    """Senders mark an error or a missing value with a number outside the range that the DBC file gives."""
    slack = 0.0 if signal.is_float else abs(signal.scale) / 2
    too_low = signal.minimum is not None and value < signal.minimum - slack
    too_high = signal.maximum is not None and value > signal.maximum + slack
    return math.isfinite(value) and not too_low and not too_high


def _configured(groups: Iterable[Group], dbc: Dbc, settings: CanBus) -> Iterator[Group]:
    for group in groups:
        if given := [name for name in group.units if name in settings.inputs]:
            if missing := [name for name in group.units if name not in (*given, *group.optional)]:
                raise dbc.error("inputs", given[0], f"also needs {', '.join(missing)}")
            yield group
