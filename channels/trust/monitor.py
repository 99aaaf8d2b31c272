"""Turns each comparison of the wheel with the inertial speed into evidence, and keeps the state that follows."""

import math
from typing import NamedTuple

from channels.trust.effort_gate import LEAST_ADHESION, LIGHT_DEMAND, SETTLE_S, EffortGate
from channels.trust.felt_stop import LEAST_STEP
from channels.trust.slip_history import SlipHistory
from channels.trust.table import Evidence, Trust, after
from models.config.sensors import Wheel
from models.events import EventLog
from models.results import Grip

OUTLIERS_TO_DOUBT = 2  # one may be a rail joint
EASING = 0.2  # m/s2: a force that has fallen this far was released, which running resistance alone does not do
IDLE = LEAST_ADHESION - 0.03  # m/s2: the offset of a good accelerometer cannot make a slipping wheel feel this light
REGRIP_S = 5.0  # on the worst rail, a released wheelset takes this long to run up to the train's speed
LOAD_MEMORY_S = 10.0  # slip that ends shows within two turns of the stagger


class Comparison(NamedTuple):
    t: float  # the earliest time at which the reading may have been taken
    residual: float  # wheel minus inertial speed
    threshold: float  # what the errors of both can make of that
    outlier: int  # its sign, if the wheel has departed; else 0
    within_bounds: bool  # of the speed, which allow for slip that was not seen
    noise: float  # bound on the reading's own error
    turning: bool
    may_hide_slip: bool = False  # the inertial speed has followed a loaded wheel, and may be as wrong as that was
    referenced: bool = False  # a trusted speed reference holds the inertial speed
    vanished: bool = False  # the reading fell to zero faster than a wheel can lock


class WheelMonitor:
    def __init__(self, wheel: Wheel, events: EventLog) -> None:
        self._events = events
        self.gate, self.history = EffortGate(wheel), SlipHistory()
        self.state = Trust.LOADED
        self.sign = 0  # of a doubted wheel's error
        self.outlier = 0  # the sign of the latest reading, if that departed
        self.outlier_time = -math.inf
        self._last: Comparison | None = None
        self._outliers = 0
        self._worst = self._onset_threshold = self._onset_effort = self._peak_demand = 0.0

    def compare(self, reading: Comparison) -> None:
        self._last = reading
        if self.state is Trust.STANDSTILL:
            return
        self.outlier = reading.outlier
        self._outliers = min(self._outliers + 1, OUTLIERS_TO_DOUBT) if reading.outlier else 0
        if reading.outlier:
            self.outlier_time = reading.t
        self.observe(self._while_doubted(reading) if self.state.doubted else self._while_trusted(reading))

    def observe(self, evidence: Evidence | None) -> None:
        before = self.state
        self.state = state = after(before, evidence) if evidence else before
        if state is before:
            return
        if state.doubted and (last := self._last):
            details = {"residual": last.residual, "threshold": last.threshold, "effort": self.gate.effort}
            self._events.add("anomaly", state=state, evidence=evidence, **details)
        elif before.doubted:
            self._events.add("anomaly_ended", evidence=evidence, worst=self._worst)
        if state is Trust.STANDSTILL or (before.doubted and not state.doubted):
            self.sign = self.outlier = self._outliers = 0
            self.history.restart()
        if before is Trust.STANDSTILL:
            self.gate.direction = 0
            self.history.restart()

    @property
    def agrees(self) -> bool:
        return not (self.state.doubted or self.outlier)

    @property
    def far_apart(self) -> bool:
        return self._last is not None and abs(self._last.residual) > 2 * self._last.threshold

    @property
    def slipping(self) -> bool:
        """Slip that was seen, for as long as its force lasts and the wheel has not come back."""
        last = self._last
        if last is None or not self.state.doubted:
            return False
        unseen = last.threshold <= 2 * self._onset_threshold and last.t - self.outlier_time > SETTLE_S
        released = self.gate.force(self.sign).effort < self._onset_effort / 4 and self._onset_effort > EASING
        if unseen or ((self.history.came_back or released) and self.history.steady and not self.outlier):
            return False
        ordered = self.gate.is_ordered(self.sign, last.t)
        return ordered or (self.state is Trust.SLIPPING and self.gate.explains(self.sign, last.t))

    @property
    def grip(self) -> Grip:
        gate, last = self.gate, self._last
        since = last.t if last else -math.inf
        if self.agrees:
            if not gate.is_open(since):
                return Grip.WORKING
            idle = all(gate.is_quiet(sign, since) and not gate.is_ordered(sign, since) for sign in (1, -1))
            return Grip.ROLLING if idle else Grip.HOLDING
        if last is None or not self.far_apart:
            return Grip.UNKNOWN
        seized = not last.turning and gate.is_open(since)
        unexplained = self.state is Trust.CONFLICT and not self.slipping
        return Grip.APART if unexplained or seized or last.vanished else Grip.UNKNOWN

    def _while_trusted(self, reading: Comparison) -> Evidence | None:
        gate, sign, since = self.gate, reading.outlier, reading.t
        if not sign:
            return Evidence.AGREES if gate.is_open(since) else Evidence.AGREES_UNDER_LOAD
        if self._outliers < OUTLIERS_TO_DOUBT:
            return None
        explained = gate.explains(sign, since)
        ending = reading.may_hide_slip and reading.within_bounds and gate.may_err(-sign, since - LOAD_MEMORY_S)
        if ending and not (explained or gate.is_ordered(sign, since)):  # slip that shows only as the wheel comes back
            self._begin_doubt(-sign, reading)
            self.history.came_back = True
            return Evidence.SLIP
        self._begin_doubt(sign, reading)
        return Evidence.SLIP if explained else Evidence.CONTRADICTION

    def _while_doubted(self, reading: Comparison) -> Evidence | None:
        gate, since = self.gate, reading.t
        if reading.outlier == -self.sign and gate.explains(-self.sign, since) and self.state is Trust.SLIPPING:
            self._begin_doubt(-self.sign, reading)
        self._worst = max(self._worst, abs(reading.residual))
        self._peak_demand = max(self._peak_demand, gate.force(self.sign).demand)
        pushed = gate.explains(self.sign, since) or gate.is_ordered(self.sign, since)
        if self.state is Trust.CONFLICT and reading.referenced and pushed and reading.outlier == self.sign:
            return Evidence.SLIP_CONFIRMED
        if not self.history.steady:
            return None
        if not reading.within_bounds:
            sign = 1 if reading.residual > 0 else -1
            ordered = reading.referenced and gate.is_ordered(sign, since)
            return None if ordered or gate.explains(sign, since) else Evidence.CONTRADICTION
        if self._is_confirmed(reading):
            return Evidence.CONFIRMED
        return Evidence.RETURNED if self._has_returned(reading) else Evidence.AGREES

    def _begin_doubt(self, sign: int, reading: Comparison) -> None:
        self.sign, self._worst = sign, abs(reading.residual)
        self._onset_threshold = min(reading.threshold, 2 * reading.noise)
        force = self.gate.force(sign)
        self._onset_effort, self._peak_demand = force.peak, force.demand
        self.history.begin_doubt()

    def _is_confirmed(self, reading: Comparison) -> bool:
        """What the threshold has grown by counts against the wheel, so that growth alone confirms nothing."""
        if reading.referenced:
            return abs(reading.residual) <= reading.threshold / 2
        precise = min(self._onset_threshold, 2 * reading.noise)  # a wheel that locks is vague just at the onset
        growth = max(reading.threshold - precise, 0.0)
        return abs(reading.residual) + growth <= min(precise, self._worst / 2)

    def _has_returned(self, reading: Comparison) -> bool:
        """The force has gone only if its going was measured. The demand can only hold that back."""
        gate, sign, since = self.gate, self.sign, reading.t
        force = gate.force(sign)
        released = force.demand <= max(self._peak_demand / 2, LIGHT_DEMAND)
        gone = released and gate.is_quiet(sign, since) and not gate.may_err(sign, since)
        # A force the other way is no release if it could itself cause slip that the gate would let through.
        gone &= gate.is_quiet(-sign, since) or gate.may_err(-sign, since)
        faded = self._onset_effort - force.effort >= 2 * EASING
        eased = force.easing >= EASING or (self.history.came_back and (faded or force.easing >= LEAST_STEP))
        # A wheel that was not seen to come back must be near the inertial speed, and have had time to grip again.
        near = sign * reading.residual <= reading.threshold / 2
        idle = force.peak - force.easing < IDLE and not gate.explains(sign, since - REGRIP_S)
        return gone and eased and reading.turning and (self.history.came_back or (near and idle))
