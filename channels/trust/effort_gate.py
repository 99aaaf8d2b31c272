"""The effort gate: which way a wheel can be wrong.

An accelerometer along the track does not feel gravity. It reads the effort between wheel and rail, on any gradient,
and a wheel slips only under effort, and only its way. But it feels the whole train's effort, which is small behind a
locomotive at its limit, so the ordered force counts too. That may be wrong, so it can only ever shut the gate.

A `sign` is that of the wheel's error: 1 for one that reads high (spin going forwards, slide in reverse), -1 for low.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from channels.numbers import lagging
from models.config.sensors import Wheel
from models.interval import Interval
from models.samples import DemandSample

SMOOTHING_S = 0.25  # takes the body's shaking out, and is quicker than a brake builds up
SETTLE_S = 1.0  # a wheel needs this long to grip again once the effort has gone
QUIET = 0.15  # m/s2: running resistance alone gives up to this much
LEAST_ADHESION = 0.1  # m/s2: the worst rail still carries 1 % of the weight
LIGHT_DEMAND = 0.2  # a vehicle's utmost needs an adhesion of 0.15 or more, so this share needs what leaves give
SUSTAINED_S = 2.0  # averages out the running in and out of couplers
RELEASE_S = 10.0  # a brake or a traction chain releases within this time
COUPLER_S = 5.0  # for this long couplers can throw a vehicle against the force on its own axles


class Force(NamedTuple):
    """Towards an error of one sign."""

    effort: float
    peak: float  # the greatest sustained effort of late
    easing: float  # how far the sustained effort has fallen from that
    demand: float


class _Side:
    """The force that pushes the wheel's error one way, and the last times at which it passed each level."""

    def __init__(self) -> None:
        self.effort = self.demand = 0.0
        self._sustained, self._peaks, self._peaks_time = 0.0, [0.0, 0.0], -math.inf  # of two spans of RELEASE_S
        self._time = self.loaded = self.not_quiet = self.felt = self.ordered = self.unopposed = -math.inf

    @property
    def peak(self) -> float:
        return max(self._peaks)

    @property
    def easing(self) -> float:
        return self.peak - self._sustained

    def _sustain(self, now: float, effort: float) -> None:
        self._sustained = lagging(self._sustained, effort, (now - self._time) / SUSTAINED_S)
        self._time = now
        if now - self._peaks_time >= RELEASE_S:
            self._peaks, self._peaks_time = [self._peaks[1], self._sustained], now
        elif self._sustained > self._peaks[1]:
            self._peaks[1] = self._sustained

    def update(self, now: float, effort: float, margin: float, demand: float, gate: float, demand_gate: float) -> None:
        self._sustain(now, effort)
        if gate == math.inf:
            self.effort, self.demand = min(effort, 0.0), 0.0
            return
        self.effort, self.demand = effort, demand
        if effort + margin > -QUIET or demand > LIGHT_DEMAND:
            self.unopposed = now
        if effort > min(LEAST_ADHESION, gate):
            self.felt = now
        if effort > min(QUIET, gate):
            self.not_quiet = now
        if demand > min(LIGHT_DEMAND, demand_gate):
            self.ordered = now
        if effort + margin > gate or demand > demand_gate or self.ordered == self.not_quiet == now:
            self.loaded = now


class EffortGate:
    """Each question is asked of a wheel sample taken at or after `since`."""

    def __init__(self, wheel: Wheel) -> None:
        self._spin_gate = wheel.spin_gate if "driven" in wheel.axle else math.inf
        self._slide_gate = wheel.slide_gate if "braked" in wheel.axle else math.inf
        self._demand_gate = wheel.demand_gate
        self._sides = {1: _Side(), -1: _Side()}
        self._time = -math.inf
        self._demand = 0.0  # the last one holds: silence is no release
        self.direction = 0  # of travel, as last proven; 0 from a standstill until then
        self.effort = 0.0

    def take(self, samples: Sequence[DemandSample]) -> None:
        if samples:
            self._demand = samples[-1].share

    def smooth(self, now: float, effort: float) -> None:
        """Enough for the cycles between two calls of `update`."""
        self.effort, self._time = lagging(self.effort, effort, (now - self._time) / SMOOTHING_S), now

    def update(self, now: float, effort: float, margin: float, speed: Interval) -> None:
        """`margin` allows for the effort's own error. Near rest, either direction of travel is allowed for."""
        self.smooth(now, effort)
        travel = speed.sign
        self.direction = travel or self.direction
        for sign, side in self._sides.items():
            way = sign * travel
            gate = self._spin_gate if way > 0 else self._slide_gate if way else min(self._spin_gate, self._slide_gate)
            demand = sign * self.direction * self._demand if self.direction else abs(self._demand)
            side.update(now, sign * self.effort, margin, demand, gate, self._demand_gate)

    def force(self, sign: int) -> Force:
        side = self._sides[sign]
        return Force(effort=side.effort, peak=side.peak, easing=side.easing, demand=side.demand)

    def may_err(self, sign: int, since: float) -> bool:
        return self._sides[sign].loaded > since - SETTLE_S

    def is_open(self, since: float) -> bool:
        return not (self.may_err(1, since) or self.may_err(-1, since))

    def is_quiet(self, sign: int, since: float) -> bool:
        """Whether the measured effort is no more than a coasting train feels."""
        return self._sides[sign].not_quiet <= since - SETTLE_S

    def explains(self, sign: int, since: float) -> bool:
        """Whether the measured effort could cause such an error, on a rail more slippery than the gate assumes."""
        return self._sides[sign].felt > since - SETTLE_S

    def is_ordered(self, sign: int, since: float) -> bool:
        """Whether the demand could."""
        return self._sides[sign].ordered > since - SETTLE_S

    def rules_out(self, sign: int, since: float) -> bool:
        """Whether the effort has pushed the other way throughout, so that no rail could cause such an error."""
        side = self._sides[sign]
        return side.unopposed <= since - SETTLE_S and side.not_quiet <= since - COUPLER_S
