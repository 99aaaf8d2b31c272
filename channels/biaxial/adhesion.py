"""The wheel's trust for the biaxial unit, and the side on which the wheel still bounds the speed.

A `sign` is that of the wheel's error: 1 for one that reads high, -1 for one that reads low.
"""

import math
from collections.abc import Sequence

from channels.biaxial.step import Step
from channels.trust.felt_stop import LEAST_STEP
from channels.trust.monitor import Comparison, WheelMonitor
from channels.trust.standstill import LEAST_SLIDING_DECELERATION
from channels.trust.table import Trust
from channels.trust.wheel_limits import LOW_SPEED_SLIP
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import Interval

UNSEEN_LOCK_S = LOW_SPEED_SLIP / LEAST_SLIDING_DECELERATION  # how long a train slides on from a lock too small to see


class Adhesion:
    def __init__(self, wheel: Wheel, events: EventLog) -> None:
        self.monitor = WheelMonitor(wheel, events)
        self.gate = self.monitor.gate
        self._turned_time = -math.inf
        self._turned_effort = self._uncorrected_speed = 0.0

    def compare(self, step: Step, wheel: Interval | None, speed: Interval, jumps: Sequence[int], turning: bool) -> None:
        """Call every cycle. `jumps` are the signs in which the wheel's change may exceed what the force allows."""
        self._uncorrected_speed += step.gain.value
        if not (step.wheel and wheel):
            return
        residual, apart = wheel.value - speed.value, not wheel.overlaps(speed)
        sign = 1 if residual > 0 else -1
        most_drift = step.gain.half_width / step.duration if step.duration else 0.0
        offset = wheel.value - self._uncorrected_speed
        self.monitor.history.add(step.t, offset, step.wheel.half_width, most_drift, self.monitor.sign)
        comparison = Comparison(
            t=step.t,
            residual=residual,
            threshold=wheel.half_width + speed.half_width,
            outlier=sign if apart or sign in jumps else next(iter(jumps), 0),
            within_bounds=not apart,
            noise=step.wheel.half_width,
            turning=turning,
            may_hide_slip=True,
        )
        self.monitor.compare(comparison)
        if turning:
            self._turned_time, self._turned_effort = step.t, self.gate.effort

    def steady(self, since: float) -> bool:
        """Whether the wheel has moved like the train since then. It may still slip smoothly."""
        return not self.monitor.state.doubted and self.monitor.outlier_time < since

    def cannot_err(self, sign: int, since: float) -> bool:
        """Whatever else the wheel is doing."""
        slips_the_other_way = self.monitor.sign == -sign and not self.gate.may_err(sign, since)
        return self.monitor.state is not Trust.CONFLICT and (slips_the_other_way or self.gate.rules_out(sign, since))

    def may_have_locked_unseen(self, now: float) -> bool:
        """Of a still wheel that stopped under effort. Without gyros, only a step in the effort shows the stop."""
        unchanged = abs(self.gate.effort - self._turned_effort) < LEAST_STEP
        loaded = self.monitor.state is Trust.LOADED and not self.gate.is_open(now)
        return loaded and unchanged and now - self._turned_time < UNSEEN_LOCK_S
