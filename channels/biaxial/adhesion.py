"""Loss of adhesion, and the side on which the wheel still bounds the speed.

A `sign` is that of the wheel's error: 1 for one that reads high, -1 for one that reads low.
"""

import math
from collections.abc import Sequence

from attrs import evolve

from channels.effort_gate import QUIET, SETTLE_S, EffortGate
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import Interval
from models.results import Grip

GATE_SIGMAS = 2.0  # the gate is narrowed by this much of the doubt about the unit's offset
EASING = 0.15  # m/s2; a slip lasts until the effort has fallen this far under that which caused it
SHOWN_S = 1.0


class _Slip:
    """Efforts are signed towards the side of the slip."""

    def __init__(self, now: float) -> None:
        self._effort = self._peak = -math.inf
        self._pressed_time = now

    def see(self, effort: float, apart: bool) -> None:
        """A wheel that is still apart under less effort shows that the rail has become worse."""
        self._effort, self._peak = effort if apart else max(effort, self._effort), max(effort, self._peak)

    def has_eased(self, now: float, effort: float) -> bool:
        if effort > max(self._effort - EASING, min(self._peak - EASING, QUIET)):
            self._pressed_time = now
        return now - self._pressed_time >= SETTLE_S


class Adhesion:
    """The bounds grow fast enough to catch up with a slipping wheel, so agreement ends no slip: less effort does."""

    def __init__(self, wheel: Wheel, offset_doubt: float, events: EventLog) -> None:
        def narrowed(gate: float) -> float:
            return max(gate - GATE_SIGMAS * offset_doubt, min(gate, QUIET))

        self.gate = EffortGate(
            evolve(wheel, slide_gate=narrowed(wheel.slide_gate), spin_gate=narrowed(wheel.spin_gate))
        )
        self._events = events
        self._slips: dict[int, _Slip] = {}  # by sign
        self._outlier_time = -math.inf
        self._worst = 0.0
        self.conflict_since: float | None = None  # start of a gap that no effort explains

    def compare(self, now: float, wheel: Interval, inertial: Interval, missteps: Sequence[int]) -> None:
        """`missteps` are the signs in which the wheel's latest change may exceed any that the force allows."""
        was_anomaly, residual = self.anomaly, wheel.value - inertial.value
        apart = not wheel.overlaps(inertial)
        for sign in (1 if residual > 0 else -1,) if apart else missteps:
            self._outlier_time = now
            if self.gate.explains(sign, now):
                self._slips.setdefault(sign, _Slip(now)).see(sign * self.gate.effort, apart)
            elif apart and self.conflict_since is None:
                self.conflict_since = now
        if self.anomaly and not was_anomaly:
            self._worst = 0.0
            self._events.add("anomaly", residual=residual, wheel=wheel, inertial=inertial, effort=self.gate.effort)
        self._worst = max(self._worst, abs(residual))
        if not apart:
            self._clear(now, abs(residual) <= self._worst / 2)
        if was_anomaly and not self.anomaly:
            self._events.add("anomaly_ended", worst=self._worst)

    @property
    def anomaly(self) -> bool:
        return bool(self._slips) or self.conflict_since is not None

    def steady(self, since: float) -> bool:
        """Whether the wheel has moved like the train since then. It may still slip smoothly."""
        return not self.anomaly and self._outlier_time < since

    def may_err(self, sign: int, since: float) -> bool:
        return self.gate.may_read_high(since) if sign > 0 else self.gate.may_read_low(since)

    def slipping(self, now: float) -> bool:
        return bool(self._slips) and now - self._outlier_time < SHOWN_S

    def grip(self, now: float) -> Grip:
        if self.conflict_since is not None and now - self._outlier_time < SHOWN_S:
            return Grip.APART
        if not self.steady(now - SHOWN_S) or not self.gate.is_open(now):
            return Grip.UNKNOWN
        return Grip.ROLLING if self.gate.is_quiet(now) else Grip.HOLDING

    def _clear(self, now: float, come_back: bool) -> None:
        if come_back:
            self.conflict_since = None
        for sign, slip in list(self._slips.items()):
            if slip.has_eased(now, sign * self.gate.effort) and not self.may_err(sign, now):
                del self._slips[sign]
