"""What a signal's raw value means. Senders have several ways to say "unknown", and none may be read as a value."""

import math

from cantools.database.can import Signal

from hw_adapters.devices.canbus import value_names
from hw_adapters.devices.canbus.signals import DIRECTION, FLAG, SHARE, Binding
from hw_adapters.devices.canbus.value_names import names_a_measurement, says, says_unknown
from models.config.devices import READ_BACKS

_FLAG_WORDS = {"standstill_signal": value_names.STANDSTILL, "brake_healthy": value_names.HEALTHY}
_FLAG_WORDS |= dict.fromkeys(("relay_closed", *READ_BACKS), value_names.CLOSED)


def meaning_of(binding: Binding) -> "Meaning":
    return (Flag if binding.units is FLAG else Direction if binding.units is DIRECTION else Number)(binding)


class Meaning:
    """A value is unknown if its name says so, or if it lies outside the signal's range."""

    def __init__(self, binding: Binding) -> None:
        self.binding, signal = binding, binding.signal
        self.names = {_signed(raw, signal): str(name) for raw, name in (signal.choices or {}).items()}
        self._unknown = {raw for raw, name in self.names.items() if says_unknown(name)}
        self._first_reserved = math.inf

    def of(self, raw: float) -> float | None:
        """In SI, with our signs. None if the sender does not know."""
        known = raw not in self._unknown and raw < self._first_reserved and self._is_in_range(raw)
        return self._scaled(raw) * self.binding.factor if known else None

    def raw_for(self, value: float) -> int | None:
        """A raw value that says this of a flag or a direction, if there is one."""
        signal = self.binding.signal
        least = -(1 << signal.length - 1) if signal.is_signed else 0
        plain = (round((each - signal.offset) / (signal.scale or 1)) for each in (0, 1, -1))
        fitting = (raw for raw in (*plain, *self.names) if least <= raw < least + (1 << signal.length))
        return next((raw for raw in fitting if self.of(raw) == value), None)

    def _scaled(self, raw: float) -> float:
        return raw * self.binding.signal.scale + self.binding.signal.offset

    def _is_in_range(self, raw: float) -> bool:
        signal, value = self.binding.signal, self._scaled(raw)
        slack = 0.0 if signal.is_float else abs(signal.scale) / 2
        too_low = signal.minimum is not None and value < signal.minimum - slack
        too_high = signal.maximum is not None and value > signal.maximum + slack
        return math.isfinite(value) and not too_low and not too_high


class Number(Meaning):
    """A measurement, a count or an identity."""

    def __init__(self, binding: Binding) -> None:
        super().__init__(binding)
        quantity, message, signal, _, units = binding
        top, is_share = _first_reserved(signal), units is SHARE
        odd = {
            raw for raw in self.names if not names_a_measurement(self.names[raw], self._scaled(raw), is_share=is_share)
        }
        may_be_true = (raw for raw in odd - self._unknown if raw < top and (is_share or not self._scaled(raw)))
        self.unclear = [self.names[raw] for raw in sorted(may_be_true)]
        self._unknown = odd
        reserves = message.protocol == "j1939" or any(raw >= top for raw in self._unknown)
        runs_through = quantity == "pulses" and signal.maximum is not None
        if reserves and not runs_through:  # a counter may use every value, if its range says so
            self._first_reserved = top


class Flag(Meaning):
    """1 is active, or with a minus 0. If the value table says that it is the other way round, neither is believed."""

    def __init__(self, binding: Binding) -> None:
        super().__init__(binding)
        words = _FLAG_WORDS.get(binding.quantity, value_names.PRESSED)
        names = {raw: name for raw, name in self.names.items() if self._scaled(raw) in (0, 1)}
        said = {raw: says(name, words) for raw, name in names.items()}
        self.is_inverted = any(each == 1 - self._number(raw) for raw, each in said.items())
        self._unknown -= {raw for raw in said if said[raw] is not None}
        self.unclear = {
            name: self._number(raw)
            for raw, name in names.items()
            if raw not in self._unknown and says(name, value_names.YES_OR_NO) is None
            if all(each is None for each in said.values())
        }

    def of(self, raw: float) -> float | None:
        usable = self._scaled(raw) in (0, 1) and not self.is_inverted and super().of(raw) is not None
        return float(self._number(raw)) if usable else None

    def _number(self, raw: float) -> int:
        return int(self._scaled(raw) == (1 if self.binding.factor > 0 else 0))


class Direction(Meaning):
    """By its name in the value table. Without a name by its sign, unless the table or the range speaks against that."""

    def __init__(self, binding: Binding) -> None:
        super().__init__(binding)
        self._ways = {raw: says(name, value_names.DIRECTIONS) for raw, name in self.names.items()}
        self._by_sign = all(self._ways[raw] == _sign(self._scaled(raw)) for raw in self._ways.keys() - self._unknown)
        self.unclear = [self.names[raw] for raw, way in self._ways.items() if way is None and raw not in self._unknown]

    def of(self, raw: float) -> float | None:
        way = self._ways[int(raw)] if raw in self._ways else self._unnamed(raw)
        return way * self.binding.factor if way is not None and self._is_in_range(raw) else None

    def _unnamed(self, raw: float) -> int | None:
        """A gear may be more than 1, but the ends of the raw range are how senders say "error"."""
        signal, value = self.binding.signal, self._scaled(raw)
        if signal.is_signed:
            is_gear = abs(raw) < (1 << signal.length - 1) - 1
        else:
            is_gear = signal.offset < 0 and raw < min(_first_reserved(signal), (1 << signal.length) - 2)
        return _sign(value) if self._by_sign and (abs(value) <= 1 or is_gear) else None


def _first_reserved(signal: Signal) -> float:
    """J1939 reserves every value whose top byte is 0xFB or more."""
    return math.inf if signal.is_signed or signal.is_float or signal.length < 8 else 0xFB << signal.length - 8


def _signed(raw: int, signal: Signal) -> int:
    """A table may list a negative value by its bits."""
    is_negative = signal.is_signed and not signal.is_float and raw >= 1 << signal.length - 1
    return raw - (1 << signal.length) if is_negative else raw


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)
