"""Wheels that balises keep contradicting: their diameter is outside its tolerance, and the vote cannot see that."""

from models.events import EventLog
from models.interval import ZERO, Interval
from models.samples import BaliseSample

LARGEST_ERROR = 0.25  # more than a wheel wears in its life; a leg that is further off had a wrong balise
SAFETY_FACTOR = 1.5  # two legs show the error's size only roughly


class ScaleCheck:
    """One misplaced balise makes a leg too long and the next too short. Two legs that err one way blame the wheel."""

    def __init__(self, events: EventLog) -> None:
        self._events = events
        self._last: BaliseSample | None = None
        self._direction = 0
        self._run = ZERO  # since that balise
        self._last_error = 0.0
        self.error = 0.0  # the share by which speeds and distances may be wrong, beyond their own bounds

    def add(self, distance: Interval) -> None:
        self._run = self._run.plus(distance)

    def pass_balise(self, balise: BaliseSample, beyond: Interval, direction: int) -> float:
        """`beyond` is the distance run since the reading. Returns by how much `error` has grown."""
        last, run, same_way = self._last, self._run.plus(beyond.times(-1)), direction * self._direction > 0
        self._last, self._run, self._direction = balise, beyond, direction
        error = _relative_error(run.times(direction), last, balise) if last and same_way else 0.0
        earlier, self._last_error, before = self._last_error, error, self.error
        if error * earlier > 0:
            self.error = max(before, SAFETY_FACTOR * max(abs(error), abs(earlier)))
            self._events.add("wheel_contradicted", errors=[earlier, error], allowed=self.error)
        return self.error - before


def _relative_error(run: Interval, first: BaliseSample, second: BaliseSample) -> float:
    """The most that the measured leg may be wrong by, if the surveyed one is outside its bounds; else 0."""
    surveyed, accuracy = abs(second.location - first.location), abs(first.accuracy) + abs(second.accuracy)
    gap = surveyed - run.value
    if run.widened(accuracy).contains(surveyed) or abs(gap) + accuracy >= LARGEST_ERROR * run.value:
        return 0.0
    return (gap + accuracy if gap > 0 else gap - accuracy) / run.value
