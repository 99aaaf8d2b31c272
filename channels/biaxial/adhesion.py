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
UNLOADED = 0.1  # m/s2; or until it has all but gone
PLUNGE_S = 3.0  # a wheel that stops this long after its last misstep has rolled to rest
SHOWN_S = 1.0


class _Slip:
    """Efforts are signed towards the side of the slip."""

    def __init__(self, now: float, effort: float) -> None:
        self._slipped_at = self._locked_at = self._peak = effort
        self._outlier_time = self._pressed_time = now
        self._locked = True

    def see(self, now: float, effort: float, turning: bool, apart: bool, outlier: bool) -> None:
        """Note the latest effort under which the wheel slipped, and under which it may have locked."""
        if outlier:
            self._outlier_time, self._slipped_at, self._peak = now, effort, max(effort, self._peak)
        if turning or apart:
            self._locked_at, self._locked = effort, now - self._outlier_time < PLUNGE_S

    def has_eased(self, now: float, effort: float, turning: bool, easing: float) -> bool:
        """A locked wheel brakes the train until it stands, so the stop shows as a step in the effort."""
        rolling = max(self._slipped_at - easing, min(self._peak - easing, UNLOADED))
        if effort > (self._locked_at - easing if self._locked and not turning else rolling):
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
        self._worst = self._noise = 0.0
        self.conflict_since: float | None = None  # start of a gap that no effort explains

    def feel(self, now: float, effort: float, noise: float, speed: Interval) -> None:
        """`noise` bounds that in the gate's smoothed effort."""
        self.gate.update(now, effort, speed)
        self._noise = noise

    def compare(self, now: float, wheel: Interval, inertial: Interval, missteps: Sequence[int], turning: bool) -> None:
        """`missteps` are the signs in which the wheel's latest change may exceed any that the force allows."""
        was_anomaly, residual = self.anomaly, wheel.value - inertial.value
        apart = not wheel.overlaps(inertial)
        outliers = (1 if residual > 0 else -1,) if apart else missteps
        self._blame(now, outliers, apart)
        self._worst = max(self._worst if was_anomaly else 0.0, abs(residual))
        if not apart and abs(residual) <= self._worst / 2:
            self.conflict_since = None
        for sign, slip in list(self._slips.items()):
            effort = sign * self.gate.effort
            slip.see(now, effort, turning, apart, sign in outliers)
            eased = slip.has_eased(now, effort, turning, EASING + self._noise / 2)
            if eased and not apart and not self.may_err(sign, now):
                del self._slips[sign]
        if self.anomaly and not was_anomaly:
            self._events.add("anomaly", residual=residual, wheel=wheel, inertial=inertial, effort=self.gate.effort)
        elif was_anomaly and not self.anomaly:
            self._events.add("anomaly_ended", worst=self._worst)

    @property
    def anomaly(self) -> bool:
        return bool(self._slips) or self.conflict_since is not None

    def steady(self, since: float) -> bool:
        """Whether the wheel has moved like the train since then. It may still slip smoothly."""
        return not self.anomaly and self._outlier_time < since

    def may_err(self, sign: int, since: float) -> bool:
        return self.gate.may_read_high(since) if sign > 0 else self.gate.may_read_low(since)

    def cannot_err(self, sign: int, since: float) -> bool:
        """Whatever else the wheel is doing."""
        slips_the_other_way = list(self._slips) == [-sign] and not self.may_err(sign, since)
        return self.conflict_since is None and (slips_the_other_way or self.gate.rules_out(sign, since))

    def slipping(self, now: float) -> bool:
        return bool(self._slips) and now - self._outlier_time < SHOWN_S

    def grip(self, now: float) -> Grip:
        if self.conflict_since is not None and now - self._outlier_time < SHOWN_S:
            return Grip.APART
        if not self.steady(now - SHOWN_S) or not self.gate.is_open(now):
            return Grip.UNKNOWN
        return Grip.ROLLING if self.gate.is_quiet(now) else Grip.HOLDING

    def _blame(self, now: float, outliers: Sequence[int], apart: bool) -> None:
        for sign in outliers:
            self._outlier_time = now
            if self.gate.explains(sign, now):
                self._slips.setdefault(sign, _Slip(now, sign * self.gate.effort))
            elif apart and self.conflict_since is None:
                self.conflict_since = now
