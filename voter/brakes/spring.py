"""The spring brake: it takes over from the electric brake at low speed, and replaces one that is lost."""

from models.config.braking import Brakes
from models.events import EventLog


class Spring:
    def __init__(self, brakes: Brakes, events: EventLog) -> None:
        self._brakes, self._events = brakes, events
        self._faded = brakes.tolerance * brakes.nominal_at(brakes.spring_speed)
        self.applied = False

    def apply(self, cause: str, **figures: float) -> None:
        """It stays on for as long as braking is demanded."""
        if not self.applied:
            self._events.add("spring_brake", applied=True, cause=cause, **figures)
        self.applied = True

    def release(self, speed: float) -> None:
        if self.applied:
            self._events.add("spring_brake", applied=False, cause="no braking demanded", speed=speed)
        self.applied = False

    def relieve(self, speed: float, emergency: bool, too_weak: bool) -> None:
        """`speed` is the lowest possible. An emergency cannot wait for the fade: the spring needs time to build up."""
        threshold = self._brakes.spring_speed
        if speed < threshold and (emergency or too_weak or self._brakes.nominal_at(speed) < self._faded):
            # A train that may be at rest cannot slow, however well its brake works.
            cause = "electric brake too weak" if too_weak and speed > 0 else "stopping and holding at low speed"
            self.apply(cause, speed=speed, threshold=threshold)
