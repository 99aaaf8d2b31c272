"""From CAN frames to a board's inputs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import can
from cantools.database import DecodeError
from cantools.database.can import Message

from hw_adapters.devices.canbus.e2e import E2eCheck
from hw_adapters.devices.canbus.port import PGN_MASK, FrameId
from hw_adapters.devices.canbus.signals import (
    DIRECTION,
    FLAG,
    FORCE,
    LENGTH,
    PLAIN,
    SHARE,
    SPEED,
    TIME,
    TURN_RATE,
    Dbc,
    Units,
    frame_id,
)
from hw_adapters.devices.canbus.values import Meaning, meaning_of
from hw_adapters.devices.device import Troubles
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
        {"balise": PLAIN, "balise_location": LENGTH, "balise_accuracy": LENGTH, "balise_age": TIME},
        lambda t, identity, location, accuracy, age: BaliseSample(t - age, round(identity), location, accuracy),
        optional=("balise_age",),
    )
    for n in range(1, MAX_BOGIES + 1):
        yield Group("bogies", {f"bogie_{n}": SPEED}, lambda t, speed, n=n: BogieSample(t, n, speed, bogie_noise))


BUTTONS = ("acknowledge", "standby", "shut_down", "staff_responsible")
STATE_GROUPS = (
    Group("standstill_signal", {"standstill_signal": FLAG}, bool),
    Group("relay_closed", {"relay_closed": FLAG}, bool),
    *(Group("relays", {key: FLAG}, lambda on, name=name: {name: bool(on)}) for key, name in READ_BACKS.items()),
    Group(
        "brake",
        {"brake_demand": SHARE, "brake_torque": SHARE, "brake_healthy": FLAG},
        lambda demand, torque, healthy: BrakeFeedback(demand, torque, bool(healthy)),
    ),
    Group(
        "cab",
        {"direction": DIRECTION, "lever": SHARE} | dict.fromkeys(BUTTONS, FLAG),
        lambda direction, lever, *buttons: Cab(round(direction), lever, *map(bool, buttons)),
        optional=("lever", *BUTTONS),
    ),
)
INPUTS = {name: units for group in (*sample_groups(0.0), *STATE_GROUPS) for name, units in group.units.items()}


class Decoder:
    """A sample is made once each of its signals has come anew. A state holds until one of its signals is too old."""

    def __init__(self, dbc: Dbc, settings: CanBus, troubles: Troubles) -> None:
        samples = list(sample_groups(settings.bogie_noise))
        self.frame_ids: dict[FrameId, list[Meaning]] = {}
        for binding in dbc.bind("inputs", settings.inputs, INPUTS):
            self.frame_ids.setdefault(frame_id(binding.message), []).append(meaning_of(binding))
        self._sample_of = {name: group for group in _configured(samples, dbc, settings) for name in group.units}
        self._states = list(_configured(STATE_GROUPS, dbc, settings))
        self.fields = frozenset(group.field for group in (*self._sample_of.values(), *self._states))
        self._settings, self._troubles, self._described = settings, troubles, dbc.frame_ids
        self._e2e = {name: E2eCheck(each) for name, each in settings.e2e.items()}
        self._by_pgn = {number & PGN_MASK: each[0].binding for (number, wide), each in self.frame_ids.items() if wide}
        self._latest: dict[str, tuple[float, float]] = {}
        self._heard: dict[str, float] = {}  # by message

    def decode(self, now: float, frames: Iterable[tuple[float | None, can.Message]]) -> Inputs:
        fields: dict[str, Any] = defaultdict(list)
        for t, frame in frames:
            for quantity, value in self._values(now, frame):
                if value is None or t is None:
                    self._latest.pop(quantity, None)
                    continue
                self._latest[quantity] = t, value
                if (group := self._sample_of.get(quantity)) and (values := self._gather(group, t - MAX_SKEW_S)):
                    fields[group.field].append(group.build(t, *values))
                    for name in group.units:
                        self._latest.pop(name, None)
            if t is None:
                self._troubles.add(now, "frames of unknown age, after a late cycle")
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

    def _values(self, now: float, frame: can.Message) -> Iterator[tuple[str, float | None]]:
        if not (meanings := self.frame_ids.get((frame.arbitration_id, frame.is_extended_id))):
            self._notice_other_source(now, frame)
            return
        message = meanings[0].binding.message
        raw_values = self._raw_values(now, message, meanings, bytes(frame.data))
        self._heard[message.name] = now
        for meaning, raw in raw_values:
            if (value := meaning.of(raw)) is None:
                self._troubles.add(now, f"{message.name}.{meaning.binding.signal.name}: no valid value")
            yield meaning.binding.quantity, value

    def _raw_values(self, now: float, message: Message, meanings: list[Meaning], data: bytes) -> list[Any]:
        fault = f"shorter than {message.length} bytes" if len(data) < message.length else ""
        if not fault and message.name in self._e2e:
            fault = self._e2e[message.name].fault(data[: message.length], after_pause=self._is_missing(now, message))
        try:
            signals = {} if fault else message.decode_simple(data, decode_choices=False, scaling=False)
        except DecodeError:
            signals, fault = {}, "does not fit the DBC file"
        if fault:
            self._troubles.add(now, f"{message.name}: {fault}")
        # A signal is absent under another value of a multiplexer.
        return [(each, signals[name]) for each in meanings if (name := each.binding.signal.name) in signals]

    def _notice_other_source(self, now: float, frame: can.Message) -> None:
        """J1939 lets several sources send one message. That is worth a word only while ours is missing."""
        binding = self._by_pgn.get(frame.arbitration_id & PGN_MASK)
        if binding and frame.is_extended_id and (frame.arbitration_id, True) not in self._described:
            name = binding.message.name
            if self._is_missing(now, binding.message):
                self._troubles.add(now, f"{name}: comes with another source address or priority than the DBC file's")

    def _is_missing(self, now: float, message: Message) -> bool:
        return now - self._heard.get(message.name, -math.inf) > self._settings.timeout


def _configured(groups: Iterable[Group], dbc: Dbc, settings: CanBus) -> Iterator[Group]:
    for group in groups:
        if given := [name for name in group.units if name in settings.inputs]:
            if missing := [name for name in group.units if name not in (*given, *group.optional)]:
                raise dbc.error("inputs", given[0], f"also needs {', '.join(missing)}")
            yield group
