"""How the wheel has moved against the uncorrected inertial speed, whose origin is arbitrary and which drifts."""

import math
from collections import deque

from channels.numbers import within

STEADY_S = 2.0  # longer than a cycle of slide or spin protection
FOLLOW_S = 0.6  # averages the tachometer's noise
SLOWEST_REGRIP = 0.3  # m/s2: a wheel that regains its grip comes back faster; slip that is being held changes slower
LARGE_RETURN = 1.0  # m/s: slip protection acts from about here, so a wheel that comes back this far has regained grip


class SlipHistory:
    def __init__(self) -> None:
        self._window: deque[tuple[float, float]] = deque()
        self._explained = 0.0  # the offset, as far as inertial drift can explain it
        self._furthest = -math.inf
        self._largest_jump = self._noise = 0.0
        self.jump = 0.0  # the rest of the offset
        self.steady = False  # a doubted wheel has moved like the train for a while. It may still slip smoothly
        self.came_back = False  # its last quick move was a large one, towards the train

    def add(self, t: float, offset: float, noise: float, most_drift: float, sign: int) -> None:
        """`offset` is wheel minus inertial speed, within `noise`. `sign` is that of a doubted wheel's error, else 0."""
        window = self._window
        dt = t - window[-1][0] if window else 0.0
        if not window:
            self._explained = offset
        self._explained += within((offset - self._explained) * min(dt / FOLLOW_S, 1.0), most_drift * dt)
        self.jump = offset - self._explained
        # What was taken for drift may have been a reading's lasting error, as latency gives under acceleration.
        self._noise = max(noise, self._noise - most_drift * dt)
        window.append((t, offset))
        while len(window) > 2 and window[1][0] <= t - STEADY_S:
            window.popleft()
        self.steady = bool(sign) and self._is_steady(noise, most_drift)
        if sign:
            self._watch_return(sign, dt, self._noise, max(most_drift, SLOWEST_REGRIP))

    @property
    def rate(self) -> float:
        """At which the offset has been changing, m/s2."""
        if len(self._window) < 2:
            return 0.0
        (start, first), (end, last) = self._window[0], self._window[-1]
        return (last - first) / (end - start)

    def has_jumped(self, allowance: float) -> bool:
        return abs(self.jump) > 2 * self._noise + allowance

    def begin_doubt(self) -> None:
        self._furthest, self._largest_jump, self.came_back = -math.inf, abs(self.jump), False

    def restart(self) -> None:
        """The wheel is trusted again."""
        self._window.clear()
        self.jump = 0.0

    def _is_steady(self, noise: float, most_drift: float) -> bool:
        start = self._window[0][0]
        if self._window[-1][0] - start < STEADY_S:
            return False
        drift = within(self.rate, most_drift)
        rest = [offset - drift * (t - start) for t, offset in self._window]
        return max(rest) - min(rest) <= 1.5 * noise

    def _watch_return(self, sign: int, dt: float, noise: float, slowest: float) -> None:
        error = sign * self._window[-1][1]
        self._furthest = max(self._furthest - slowest * dt, error)
        self._largest_jump = max(self._largest_jump, sign * self.jump)
        if any(error - sign * offset > 2 * noise + slowest * (self._window[-1][0] - t) for t, offset in self._window):
            self.came_back, self._furthest = False, error
        elif self._furthest - error > max(2 * noise, min(self._largest_jump / 2, LARGE_RETURN)):
            self.came_back = True
