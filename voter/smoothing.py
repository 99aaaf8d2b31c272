"""Makes the voted distance move with the voted speed, although the filters correct theirs in steps."""

from models.interval import Interval

BLEND_S = 2.0
MOST_CORRECTION = 0.5  # share of the travel, so that the distance never runs against the speed
FASTEST_CORRECTION = 5.0  # m/s


class SmoothDistance:
    def __init__(self) -> None:
        self._last: tuple[float, float, float] | None = None  # time, speed and distance

    def restart(self) -> None:
        self._last = None

    def step(self, now: float, speed: float, standstill: bool, voted: Interval) -> Interval:
        """The bounds only widen, to hold a value that has not yet caught up."""
        value, speed = voted.value, 0.0 if standstill else speed
        if self._last:
            then, last_speed, value = self._last
            dt = now - then
            value += 0.0 if standstill else (speed + last_speed) / 2 * dt
            rate, share = MOST_CORRECTION * abs(speed), dt / BLEND_S
            most = (FASTEST_CORRECTION if rate > FASTEST_CORRECTION else rate) * dt
            correction = (voted.value - value) * (1.0 if share > 1.0 else share)
            correction = -most if correction < -most else correction
            value += most if correction > most else correction
        self._last = now, speed, value
        low, _, high = voted
        return Interval(value if value < low else low, value, value if value > high else high)
