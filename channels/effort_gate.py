"""The effort gate: which way a wheel can be wrong.

An accelerometer along the track does not feel gravity. It reads the effort between wheel and rail, on any gradient,
and a wheel slips only under effort, and only its way: positive effort can make the signed wheel speed read high (spin
going forwards, slide in reverse), negative effort low.
"""

import math

from models.config.sensors import Wheel
from models.interval import Interval

SMOOTHING_S = 0.25
SETTLE_S = 1.0  # a wheel needs this long to grip again once the effort has gone
QUIET = 0.15  # m/s2; under this no rail is slippery enough


class _Side:
    """The last times at which the effort allowed an error of one sign."""

    def __init__(self) -> None:
        self.past_gate = self.past_quiet = self.unopposed = -math.inf

    def update(self, now: float, effort: float, gate: float) -> None:
        if gate < math.inf and effort > -QUIET:
            self.unopposed = now
            if effort > min(QUIET, gate):
                self.past_quiet = now
            if effort > gate:
                self.past_gate = now


class EffortGate:
    def __init__(self, wheel: Wheel) -> None:
        self._spin_gate = wheel.spin_gate if "driven" in wheel.axle else math.inf
        self._slide_gate = wheel.slide_gate if "braked" in wheel.axle else math.inf
        self._high, self._low = _Side(), _Side()
        self._time = -math.inf
        self.effort = 0.0

    def update(self, now: float, effort: float, speed: Interval) -> None:
        """Take in the specific force along the track. Near rest, either direction of travel is allowed for."""
        self.effort += (effort - self.effort) * min((now - self._time) / SMOOTHING_S, 1.0)
        self._time = now
        if speed.low > 0:
            high_gate, low_gate = self._spin_gate, self._slide_gate
        elif speed.high < 0:
            high_gate, low_gate = self._slide_gate, self._spin_gate
        else:
            high_gate = low_gate = min(self._spin_gate, self._slide_gate)
        self._high.update(now, self.effort, high_gate)
        self._low.update(now, -self.effort, low_gate)

    def may_read_high(self, since: float) -> bool:
        """If not, a wheel sample taken at or after `since` bounds the speed from below."""
        return self._high.past_gate > since - SETTLE_S

    def may_read_low(self, since: float) -> bool:
        """If not, a wheel sample taken at or after `since` bounds the speed from above."""
        return self._low.past_gate > since - SETTLE_S

    def is_open(self, since: float) -> bool:
        return not (self.may_read_high(since) or self.may_read_low(since))

    def is_quiet(self, since: float) -> bool:
        return max(self._high.past_quiet, self._low.past_quiet) <= since - SETTLE_S

    def explains(self, wheel_error: float, since: float) -> bool:
        """Whether slip could cause an error of this sign, on a rail more slippery than the gate assumes."""
        return (self._high if wheel_error > 0 else self._low).past_quiet > since - SETTLE_S

    def rules_out(self, wheel_error: float, since: float) -> bool:
        """Whether the effort has pushed the other way throughout, so that no rail could cause an error of this sign."""
        return (self._high if wheel_error > 0 else self._low).unopposed <= since - SETTLE_S
