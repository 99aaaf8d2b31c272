"""Ties the quantities named in the configuration to the signals of a DBC file."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from cantools.database.can import Database, Message, Signal

from hw_adapters.devices.canbus.e2e import HEADER_BITS
from hw_adapters.files.text import read_text
from models.config.devices import E2e
from models.errors import InputError
from models.text import nearest
from models.units import DEGREE, KMH, MPH, STANDARD_GRAVITY

# By kind of quantity: the factor to SI of each unit. A signal without a unit is taken as SI.
Units = Mapping[str, float]
SPEED: Units = {"m/s": 1.0, "km/h": KMH, "kph": KMH, "kmh": KMH, "mph": MPH, "cm/s": 0.01, "mm/s": 0.001}
FORCE: Units = {"m/s2": 1.0, "m/s/s": 1.0, "g": STANDARD_GRAVITY, "mg": STANDARD_GRAVITY / 1000}
TURN_RATE: Units = {"rad/s": 1.0, "mrad/s": 0.001, "deg/s": DEGREE, "°/s": DEGREE, "dps": DEGREE}
LENGTH: Units = {"m": 1.0, "km": 1000.0, "dm": 0.1, "cm": 0.01, "mm": 0.001}
SHARE: Units = {"%": 0.01}
TIME: Units = {"s": 1.0, "ms": 0.001}
# These three take any unit, so their entries only tell them apart.
PLAIN: Units = {"number": 1.0}
FLAG: Units = {"flag": 1.0}
DIRECTION: Units = {"direction": 1.0}


class Binding(NamedTuple):
    quantity: str
    message: Message
    signal: Signal
    factor: float  # from the signal's unit and sign to ours
    units: Units


class Dbc:
    def __init__(self, path: Path, table: str, e2e: Mapping[str, E2e]) -> None:
        self._path, self._table, self._e2e = path, table, e2e
        database = Database()
        text = read_text(path)
        try:
            database.add_dbc_string(text)
        except Exception as error:  # the parser lets KeyError and the like through, beside errors of its own
            raise InputError(f"{path}: is no usable DBC file: {str(error)[:200]}") from error
        mark_j1939(database)
        self._signals = {f"{m.name}.{signal.name}": (m, signal) for m in database.messages for signal in m.signals}
        self.frame_ids = {frame_id(message) for message in database.messages}
        messages = [message.name for message in database.messages]
        for name in e2e.keys() - messages:
            raise self.error("e2e", name, f"is no message{nearest(name, messages)}")

    def bind(self, table: str, names: Mapping[str, str], known: Mapping[str, Units]) -> list[Binding]:
        """`names` gives `Message.Signal` for each quantity; a leading minus reverses the sign."""
        bindings = []
        for quantity, name in names.items():
            if quantity not in known:
                raise self.error(table, quantity, f"is no such quantity{nearest(quantity, known)}")
            if (bare := name.removeprefix("-")) not in self._signals:
                raise self.error(table, quantity, f"names {bare}, which is missing{nearest(bare, self._signals)}")
            message, signal = self._signals[bare]
            factor = _factor(signal.unit or "", known[quantity])
            if math.isnan(factor):
                units = ", ".join(known[quantity])
                raise self.error(table, quantity, f"names {bare}, whose unit {signal.unit!r} is not one of {units}")
            if message.name in self._e2e and (cause := _overlap(signal, self._e2e[message.name])):
                raise self.error(table, quantity, f"names {bare}, {cause}")
            bindings.append(Binding(quantity, message, signal, factor if bare == name else -factor, known[quantity]))
        return bindings

    def error(self, table: str, quantity: str, cause: str) -> InputError:
        return InputError(f"{self._path}: {self._table}.{table}.{quantity} {cause}")


def mark_j1939(database: Database) -> None:
    """cantools knows a J1939 message by its own attribute. A file may instead say so once, for all of them."""
    if dbc := database.dbc:
        stated, definition = dbc.attributes.get("ProtocolType"), dbc.attribute_definitions.get("ProtocolType")
        protocol = stated.value if stated else definition and definition.default_value
        for message in database.messages:
            if message.is_extended_frame and re.search("j1939|iso ?11783|nmea ?2000", str(protocol), re.IGNORECASE):
                message.protocol = "j1939"


def frame_id(message: Message) -> tuple[int, bool]:
    return message.frame_id, message.is_extended_frame


def _overlap(signal: Signal, e2e: E2e) -> str:
    bits = HEADER_BITS[e2e.profile]
    in_byte = signal.start % 8 + 1  # a big-endian signal starts at its highest bit, and runs on into later bytes
    lowest = signal.start - (min(signal.length, in_byte) - 1 if signal.byte_order == "big_endian" else 0)
    return f"which lies in the first {bits} bits, where E2E puts its CRC and counter" if lowest < bits else ""


def _factor(unit: str, units: Units) -> float:
    spelled = unit.lower().replace(" ", "").replace("^", "").replace("²", "2")
    return 1.0 if spelled in ("", "-") or units in (PLAIN, FLAG, DIRECTION) else units.get(spelled, math.nan)
