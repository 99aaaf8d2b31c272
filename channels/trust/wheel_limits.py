"""The limits that a wheel sets on the speed even while it may slip.

On the side to which no force pushes it, the wheel is a limit itself. On the other, slip is limited too, unless the
wheel has locked or the IMU shows it on its way to that limit. Limits are kept against the uncorrected inertial speed,
and loosen as that drifts.
"""

import math

from channels.trust.monitor import Comparison, WheelMonitor
from channels.trust.table import Trust
from models.config.sensors import Wheel
from models.interval import Interval

LOW_SPEED_SLIP = 1.0  # m/s that slip protection allows at any speed, on top of its share
# Above these speeds, in m/s, protection holds the slip's speed rather than its share, and whatever it does is seen.
SLIDE_LEVELS_OFF = 30.0  # that gives 30 km/h of slide by default, beyond which the treads are damaged
SPIN_LEVELS_OFF = 13.0  # and 15 km/h of spin, beyond which a wheel loses its pull and burns the rail


def most_slip(wheel: Wheel, speed: float) -> float:
    return LOW_SPEED_SLIP + wheel.slip_limit * abs(speed)


class _Limit:
    """An upper limit, which outlives the reading that gave it."""

    def __init__(self) -> None:
        self.value = self._base = math.inf
        self._variance = 0.0
        self.fastest = 0.0  # the wheel's greatest speed since it could last be trusted on this side

    def loosen(self, drift: float, variance: float) -> None:
        self._base += drift
        self._variance += variance
        self.value = self._base + math.sqrt(self._variance)

    def offer(self, value: float) -> None:
        if value <= self.value:
            self.replace(value)

    def replace(self, value: float) -> None:
        self.value, self._base, self._variance = value, value, 0.0


class WheelLimits:
    def __init__(self, wheel: Wheel, monitor: WheelMonitor) -> None:
        self._wheel, self._monitor = wheel, monitor
        self._limits = {1: _Limit(), -1: _Limit()}  # the lower one is negated
        self._runaway = False  # in this doubt, the wheel has locked or gone beyond the slip limit

    @property
    def low(self) -> float:
        return -self._limits[-1].value

    @property
    def high(self) -> float:
        return self._limits[1].value

    def loosen(self, drift: Interval, variance: float) -> None:
        """`drift` is what the true speed may have gained on the uncorrected one, and `variance` that of its noise."""
        self._limits[1].loosen(drift.high, variance)
        self._limits[-1].loosen(-drift.low, variance)

    def set(self, low: float, high: float) -> None:
        self._limits[-1].replace(-low)
        self._limits[1].replace(high)

    def take(self, reading: Comparison, offset: Interval, speed: float) -> None:
        """`offset` is where the wheel puts the speed if it rolls, and `speed` what it reads."""
        monitor, gate = self._monitor, self._monitor.gate
        doubted, jump = monitor.state.doubted, monitor.history.jump
        seen = max(abs(jump), abs(reading.residual) if reading.outlier else 0.0)
        self._runaway = doubted and (self._runaway or not reading.turning or seen > most_slip(self._wheel, speed))
        # Half way to the limit, by half of the threshold, it may be on its way through.
        running_away = 2 * monitor.sign * reading.residual > max(most_slip(self._wheel, speed), reading.threshold)
        for side, limit in self._limits.items():
            near, far = (offset.low, offset.high) if side > 0 else (-offset.high, -offset.low)
            if near > limit.value and not gate.may_err(side, reading.t):
                limit.replace(math.inf)  # it came from a wheel that slipped against the train's effort
            pushed = doubted or gate.may_err(-side, reading.t)
            limit.fastest = max(limit.fastest * pushed, abs(speed))
            unjumped = far - min(side * jump, 0.0)
            trusted = monitor.state is not Trust.CONFLICT and -side not in (monitor.sign, reading.outlier)
            if trusted and gate.rules_out(-side, reading.t):
                limit.offer(far)
            elif monitor.sign == side and not (gate.explains(-side, reading.t) or gate.is_ordered(-side, reading.t)):
                limit.offer(unjumped)
            elif not (self._runaway or running_away):
                levels_off = SPIN_LEVELS_OFF if side * speed < 0 else SLIDE_LEVELS_OFF
                limit.offer(
                    unjumped + most_slip(self._wheel, limit.fastest if doubted else min(limit.fastest, levels_off))
                )
