"""When a slip is over. The bounds soon catch up with a slipping wheel, so agreement ends none: less effort does."""

from channels.effort_gate import SETTLE_S

EASING = 0.15  # m/s2; a slip lasts until the effort has fallen this far under that which caused it
UNLOADED = 0.1  # m/s2; or until it has all but gone
FRICTION_S = 2.0
PLUNGE_S = 3.0  # a wheel that stops this long after its last jump has rolled to rest


class Slip:
    """Efforts are signed towards the side of the slip."""

    def __init__(self, now: float, effort: float) -> None:
        self._slipped_at = self._locked_at = self._peak = effort
        self._time = self._outlier_time = self._pressed_time = now
        self._locked = True

    def see(self, now: float, effort: float, turning: bool, apart: bool, outlier: bool) -> None:
        """Note the latest effort under which the wheel slipped, and under which it may have locked."""
        if outlier:
            self._outlier_time, self._slipped_at, self._peak = now, effort, max(effort, self._peak)
        if turning or apart:
            self._locked_at, self._locked = effort, now - self._outlier_time < PLUNGE_S
        elif effort > self._locked_at - EASING / 2:  # sliding friction changes with speed, but not in a step
            self._locked_at += (effort - self._locked_at) * min((now - self._time) / FRICTION_S, 1.0)
        self._time = now

    def has_eased(self, now: float, effort: float, turning: bool, easing: float) -> bool:
        """A locked wheel brakes the train until it stands, so the stop shows as a step in the effort."""
        rolling = max(self._slipped_at - easing, min(self._peak - easing, UNLOADED))
        if effort > (self._locked_at - easing if self._locked and not turning else rolling):
            self._pressed_time = now
        return now - self._pressed_time >= SETTLE_S
