"""Loss of adhesion, and the side on which the wheel still bounds the speed.

A `sign` is that of the wheel's error: 1 for one that reads high, -1 for one that reads low.
"""

import math
from collections.abc import Sequence

from channels.biaxial.slip import EASING, Slip
from channels.effort_gate import EffortGate
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import Interval
from models.results import Grip

DOUBT_SIGMAS = 2.0
SHOWN_S = 1.0
UNSEEN_LOCK_S = 5.0  # how long a train can slide on from a speed at which a lock shows as no jump


class Adhesion:
    def __init__(self, wheel: Wheel, events: EventLog) -> None:
        self.gate = EffortGate(wheel)
        # The effort is known only as well as the unit's offset, so each side has a gate that assumes the worse.
        self._worst_case = {sign: EffortGate(wheel) for sign in (1, -1)}
        self._events = events
        self._slips: dict[int, Slip] = {}  # by sign
        self._outlier_time = self._turned_time = -math.inf
        self._worst = self._noise = self._turned_effort = 0.0
        self.conflict_since: float | None = None  # start of a gap that no effort explains

    def update_effort(self, now: float, effort: float, doubt: float, noise: float, speed: Interval) -> None:
        """`doubt` is the sigma of the effort's offset, and `noise` bounds that in the gate's smoothed effort."""
        self.gate.update(now, effort, speed)
        for sign, gate in self._worst_case.items():
            gate.update(now, effort + sign * DOUBT_SIGMAS * doubt, speed)
        self._noise = noise

    def compare(self, now: float, wheel: Interval, inertial: Interval, jumps: Sequence[int], turning: bool) -> None:
        """`jumps` are the signs in which the wheel's latest change may exceed any that the force allows."""
        was_anomaly, residual = self.anomaly, wheel.value - inertial.value
        apart = not wheel.overlaps(inertial)
        outliers = (1 if residual > 0 else -1,) if apart else jumps
        self._blame(now, outliers, apart)
        self._end_slips(now, outliers, apart, turning)
        self._worst = max(self._worst if was_anomaly else 0.0, abs(residual))
        if not apart and abs(residual) <= self._worst / 2:
            self.conflict_since = None
        if turning:
            self._turned_time, self._turned_effort = now, self.gate.effort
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
        return _is_past(self._worst_case[sign], sign, since)

    def cannot_err(self, sign: int, since: float) -> bool:
        """Whatever else the wheel is doing."""
        slips_the_other_way = list(self._slips) == [-sign] and not self.may_err(sign, since)
        return self.conflict_since is None and (slips_the_other_way or self._worst_case[sign].rules_out(sign, since))

    def may_be_locked(self, now: float) -> bool:
        """Of a still wheel. One that stopped under effort is believed once the effort has stepped, or after a wait."""
        pressed = self.may_err(1, now) or self.may_err(-1, now)
        unchanged = abs(self.gate.effort - self._turned_effort) < EASING
        return self.anomaly or (pressed and unchanged and now - self._turned_time < UNSEEN_LOCK_S)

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
            if self._worst_case[sign].explains(sign, now):
                self._slips.setdefault(sign, Slip(now, sign * self.gate.effort))
            elif apart and self.conflict_since is None:
                self.conflict_since = now

    def _end_slips(self, now: float, outliers: Sequence[int], apart: bool, turning: bool) -> None:
        for sign, slip in list(self._slips.items()):
            effort = sign * self.gate.effort
            slip.see(now, effort, turning, apart, sign in outliers)
            eased = slip.has_eased(now, effort, turning, EASING + self._noise / 2)
            if eased and not apart and not _is_past(self.gate, sign, now):
                del self._slips[sign]


def _is_past(gate: EffortGate, sign: int, since: float) -> bool:
    return gate.may_read_high(since) if sign > 0 else gate.may_read_low(since)
