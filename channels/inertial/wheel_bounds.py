"""What the wheel adds to the selected lane without aiding it. Every speed here is relative to the strapdown's.

It bounds the speed on the side to which the effort cannot have pushed it. It widens the bounds while either sensor may
be the wrong one. And it steadies the value, as long as it leaves the IMU no faster than the IMU can drift.
"""

import math

from channels.effort_gate import EffortGate
from channels.inertial.aiding import Aiding
from channels.inertial.lanes import Lanes
from models.interval import Interval

SMOOTH_SLIP = 1.0  # m/s, and
SMOOTH_SLIP_SHARE = 0.3  # this share of the speed: the most that a wheel slips without a jerk that the IMU would show
UNMODELLED_DRIFT = 0.005  # m/s2
UNSEEN_GNSS_STEP = 1.5  # m/s; a receiver that steps by less may have led the filter away from a sound wheel
FOLLOW_S = 0.6


def smooth_slip(speed: float) -> float:
    return SMOOTH_SLIP + SMOOTH_SLIP_SHARE * abs(speed)


class _Limit:
    """An upper limit on the strapdown's error. It outlives the reading that gave it, and loosens as the IMU drifts."""

    def __init__(self) -> None:
        self.value = self._base = math.inf
        self._variance = 0.0

    def carry(self, change: float, variance: float) -> None:
        self._base += change
        self._variance += variance
        self.value = self._base + math.sqrt(self._variance)

    def offer(self, value: float) -> None:
        if value <= self.value:
            self.value, self._base, self._variance = value, value, 0.0


class WheelBounds:
    def __init__(self, lanes: Lanes, aiding: Aiding, gate: EffortGate, sigmas: float) -> None:
        self._lanes, self._aiding, self._gate, self._sigmas = lanes, aiding, gate, sigmas
        self._above, self._below = _Limit(), _Limit()
        self._drift = 0.0  # of the strapdown from the wheel, as far as drift can explain it
        self.in_step = True  # the wheel has not jerked away since it was last known to roll
        self.implied: Interval | None = None
        self.floor, self.ceiling = -math.inf, math.inf
        self.lower_extension = self.upper_extension = self.wheel_correction = 0.0

    def update(self, dt: float, jump: float, rest_margin: float | None) -> None:
        """Call after each tick. `jump` is how far that moved the strapdown's speed."""
        margins, speed = self._aiding.margins, self._lanes.strapdown.speed
        creep, variance = (margins.acceleration + UNMODELLED_DRIFT) * dt, self._lanes.dynamics.force_noise * dt
        self._above.carry(creep - jump, self._sigmas**2 * variance)
        self._below.carry(creep + jump, self._sigmas**2 * variance)
        self._drift = min(max(self._drift - jump, -margins.speed), margins.speed)
        wheel = self._aiding.wheel.implied_speed(margins, self._sigmas)
        self.implied = implied = wheel and Interval(wheel.low - speed, wheel.value - speed, wheel.high - speed)
        if rest_margin is not None:
            self._above.offer(rest_margin - speed)
            self._below.offer(rest_margin + speed)
            self._drift -= (speed + self._drift) * min(dt / FOLLOW_S, 1.0)
            self.in_step = True
        elif implied:
            self._follow(implied, dt, creep + math.sqrt(variance))
            self._limit(implied, speed)
        self._widen(speed)

        self.floor, self.ceiling = -self._below.value, self._above.value
        if not max(self.floor, -margins.speed) < min(self.ceiling, margins.speed) or self._limits_refuted:
            self._above, self._below, self.floor, self.ceiling = _Limit(), _Limit(), -math.inf, math.inf
        self.wheel_correction = min(max(self._weight * self._drift, self.floor), self.ceiling)

    def _follow(self, implied: Interval, dt: float, most: float) -> None:
        """`most` is how far the IMU can drift in `dt`."""
        check, gate = self._aiding.wheel, self._gate
        if check.anomaly or not implied.widened(most * FOLLOW_S / dt).contains(self._drift):
            self.in_step = False
        if self.in_step:
            self._drift += min(max((implied.value - self._drift) * min(dt / FOLLOW_S, 1.0), -most), most)
        elif check.agrees and (gate.is_open if check.turning else gate.is_quiet)(check.earliest):
            self._drift, self.in_step = self._weight * implied.value, True

    @property
    def _limits_refuted(self) -> bool:
        """The wheel has left its own earlier limit, and no effort explains it: one axle slipped against the others."""
        if self.implied is None:
            return False
        gate, since = self._gate, self._aiding.wheel.earliest
        too_low = self.implied.low > self.ceiling and not gate.may_read_high(since)
        return too_low or (self.implied.high < self.floor and not gate.may_read_low(since))

    @property
    def _weight(self) -> float:
        """Near 1 while the lane is vaguer than the wheel, and near 0 while it is sharper."""
        vagueness = self._aiding.margins.speed**4
        return vagueness / (vagueness + self.implied.half_width**4) if self.implied else 1.0

    def _limit(self, implied: Interval, speed: float) -> None:
        check, slip = self._aiding.wheel, smooth_slip(speed + implied.value)
        for limit, side, bound in ((self._above, 1, implied.high), (self._below, -1, -implied.low)):
            if check.conflict_since is None and self._gate.rules_out(-side, check.earliest):
                limit.offer(bound)
            elif self.in_step:
                limit.offer(bound + slip)

    def _widen(self, speed: float) -> None:
        aiding, check, implied = self._aiding, self._aiding.wheel, self.implied
        down = up = 0.0
        if implied and check.conflict_since is not None:
            down, up = min(implied.low, 0.0), max(implied.high, 0.0)
        elif implied and aiding.gnss.in_use and not check.agrees and self._gate.is_open(check.earliest):
            down, up = max(min(implied.low, 0.0), -UNSEEN_GNSS_STEP), min(max(implied.high, 0.0), UNSEEN_GNSS_STEP)
        if not aiding.proven:
            slip = smooth_slip(speed) + aiding.margins.speed
            down = min(down, -slip) if self._gate.may_read_high(check.earliest) else down
            up = max(up, slip) if self._gate.may_read_low(check.earliest) else up
        self.lower_extension, self.upper_extension = down, up
