"""What a signal's raw value means. Senders have several ways to say "unknown", and none may be read as a value."""

import math
import re

from cantools.database.can import Signal

from hw_adapters.devices.canbus.signals import DIRECTION, FLAG, PLAIN, Binding

UNKNOWN = re.compile(
    r"(?<!no )\b(error|faulty?|fail(ed|ure)?|invalid|unknown|undefined|unavailable|reserved|init|sna|n ?a)\b"
    r"|\b(not ?(available|valid|used|defined|supported|installed)|no (data|value|signal))\b"
)
DIRECTIONS = {
    1: re.compile(r"\b(forwards?|fwd|fw|f|ahead)\b"),
    -1: re.compile(r"\b(reverse|backwards?|back|rev|bwd|r)\b"),
    0: re.compile(r"\b(neutral|n|off|none|park)\b"),
}


class Meaning:
    def __init__(self, binding: Binding) -> None:
        self.binding = binding
        signal = binding.signal
        names = {raw: _words(str(name)) for raw, name in (signal.choices or {}).items()}
        self._unknown = {raw for raw, name in names.items() if UNKNOWN.search(name)}
        self.directions = {raw: way for raw in names for way, word in DIRECTIONS.items() if word.search(names[raw])}
        self._first_reserved = math.inf
        if binding.units not in (PLAIN, FLAG, DIRECTION) and not signal.is_float and signal.length >= 8:
            # Named in whatever language, the ends of the raw range are no measurement. J1939 reserves all from 0xFB.
            half, top = 1 << signal.length - 1, 0xFB << signal.length - 8
            ends = {raw for raw in names if (raw in (-half, half - 1, half) if signal.is_signed else raw >= top)}
            self._unknown |= ends
            if not signal.is_signed and (ends or binding.message.protocol == "j1939"):
                self._first_reserved = top
        if signal.is_signed:  # a table may list a negative value by its bits
            self._unknown |= {raw - (1 << signal.length) for raw in self._unknown}

    def of(self, raw: float) -> float | None:
        """In SI, with our signs. None if the sender does not know."""
        quantity, _, signal, factor, units = self.binding
        value = raw * signal.scale + signal.offset
        known = raw not in self._unknown and raw < self._first_reserved and _in_range(value, signal)
        if units is FLAG:
            active = value == (1 if factor > 0 else 0)
            says_failed = quantity == "brake_healthy" and not active  # whatever its table calls that
            return float(active) if value in (0, 1) and (known or says_failed) else None
        if known and units is DIRECTION:
            way = self._direction(raw, value)
            return way and way * factor
        return value * factor if known else None

    def _direction(self, raw: float, value: float) -> int | None:
        """By its name in the value table. Otherwise by its sign, unless the table or the range speaks against that."""
        signal = self.binding.signal
        if raw in self.directions:
            return self.directions[int(raw)]
        by_sign = all(_sign(each * signal.scale + signal.offset) == way for each, way in self.directions.items())
        return _sign(value) if by_sign and (signal.is_signed or signal.offset < 0 or value <= 1) else None


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _in_range(value: float, signal: Signal) -> bool:
    slack = 0.0 if signal.is_float else abs(signal.scale) / 2
    too_low = signal.minimum is not None and value < signal.minimum - slack
    too_high = signal.maximum is not None and value > signal.maximum + slack
    return math.isfinite(value) and not too_low and not too_high
