"""Loss of adhesion, and the side on which the wheel still bounds the speed.

A `sign` is that of the wheel's error: 1 for one that reads high, -1 for one that reads low.
"""

import math

from attrs import evolve

from channels.effort_gate import QUIET, SETTLE_S, EffortGate
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import Interval
from models.results import Grip

SIGNS = (1, -1)
GATE_SIGMAS = 2.0  # the gate is narrowed by this much of the doubt about the unit's offset
EASING = 0.15  # m/s2; a slip lasts until the effort has fallen this far under that which caused it
SHOWN_S = 1.0


class Adhesion:
    """The bounds grow fast enough to catch up with a slipping wheel, so agreement ends no slip: less effort does."""

    def __init__(self, wheel: Wheel, offset_doubt: float, events: EventLog) -> None:
        def narrowed(gate: float) -> float:
            return max(gate - GATE_SIGMAS * offset_doubt, min(gate, QUIET))

        self.gate = EffortGate(
            evolve(wheel, slide_gate=narrowed(wheel.slide_gate), spin_gate=narrowed(wheel.spin_gate))
        )
        self._events = events
        self._slips: dict[int, float] = {}  # by sign: the effort under which the wheel slipped
        self._pressed_time = dict.fromkeys(SIGNS, -math.inf)
        self._outlier_time = -math.inf
        self._worst = 0.0
        self.conflict_since: float | None = None  # start of a gap that no effort explains

    def compare(self, now: float, wheel: Interval, inertial: Interval, misstep: float) -> None:
        """`misstep` is by how much the wheel's latest change exceeds any that the force allows, signed."""
        was_anomaly, residual = self.anomaly, wheel.value - inertial.value
        apart = not wheel.overlaps(inertial)
        if apart or misstep:
            self._outlier_time = now
            self._blame(now, 1 if (residual if apart else misstep) > 0 else -1, apart)
        if self.anomaly and not was_anomaly:
            self._worst = 0.0
            self._events.add(
                "anomaly", residual=residual, wheel=wheel, inertial=inertial, misstep=misstep, effort=self.gate.effort
            )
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

    def _blame(self, now: float, sign: int, apart: bool) -> None:
        effort = sign * self.gate.effort
        if self.gate.explains(sign, now):
            self._slips[sign] = effort if apart else max(effort, self._slips.get(sign, effort))
        elif apart and self.conflict_since is None:
            self.conflict_since = now

    def _clear(self, now: float, come_back: bool) -> None:
        if come_back:
            self.conflict_since = None
        for sign, effort in list(self._slips.items()):
            if sign * self.gate.effort > effort - EASING:
                self._pressed_time[sign] = now
            eased = now - self._pressed_time[sign] >= SETTLE_S and not self.may_err(sign, now)
            if eased or not self.gate.explains(sign, now):
                del self._slips[sign]
