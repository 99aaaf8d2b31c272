"""The position on the line: the last balise, plus the distance since."""

from bisect import bisect_left

from models.config.vehicle import Survey
from models.events import EventLog
from models.interval import ZERO, Interval, around, between
from models.samples import BaliseSample

REJECTIONS_TO_LOSE = 2  # one stray balise may be the balise's own fault
MISSED_BEYOND_M = 25.0  # how far past a surveyed balise the train must surely be before it counts as missed


class Locator:
    def __init__(self, survey: Survey, events: EventLog) -> None:
        self._events = events
        self._locations = [location for location, _ in survey.balises]
        self._identities = [identity for _, identity in survey.balises]
        self._surveyed = {identity: location for location, identity in survey.balises}
        self._anchor: Interval | None = None  # the position where `_since` is zero
        self._since = ZERO  # distance from the anchor to the start of the running leg
        self._anchor_balise: int | None = None
        self._last_reading: tuple[int | None, int] = None, 0  # the identity, and the direction of travel
        self._legs = 0  # closed since that balise
        self._rejections = 0
        self._passed: int | None = None  # how many surveyed balises lie below the train
        self._read: set[int] = set()
        self.orientation = 0  # 1 if the vehicle's x points up the line, -1 if down, 0 while the position is unknown

    def position(self, leg: Interval) -> Interval | None:
        if self._anchor is None or not self.orientation:
            return None
        return self._anchor.plus(self._since.plus(leg).times(self.orientation))

    def add(self, distance: Interval) -> None:
        self._since = self._since.plus(distance)
        self._legs += 1

    def locate(self, position: Interval | None, orientation: int) -> None:
        """The position at the start of the running leg."""
        self._anchor, self._since, self._anchor_balise = position, ZERO, None
        self.orientation, self._rejections, self._passed = orientation, 0, None

    def pass_balise(self, balise: BaliseSample, beyond: Interval, direction: int) -> Interval | None:
        """Call with the leg closed. `beyond` is the distance run since the reading; `direction` is 0 if unknown.

        Returns the surveyed distance from the balise before, if that began the leg.
        """
        seen = around(balise.location, abs(balise.accuracy))
        details = {"identity": balise.identity, "location": balise.location, "virtual": balise.virtual}
        details["accuracy"] = balise.accuracy
        run = self._since.plus(beyond.times(-1))
        if cause := self._objection(balise, seen, direction):
            self._events.add("balise_rejected", cause=cause, **details)
            return None
        if not self.orientation and self._anchor and balise.identity != self._anchor_balise:
            fits = [sign for sign in (1, -1) if self._anchor.plus(run.times(sign)).overlaps(seen)]
            if len(fits) == 1:
                self.orientation = fits[0]
                self._events.add("position_restored", orientation=self.orientation, **details)

        surveyed = window = None
        if self._anchor and self.orientation:
            window = self._anchor.plus(run.times(self.orientation))
            if not window.overlaps(seen):
                self._reject(window, details)
                return None
            if self._anchor_balise is not None and self._legs == 1:
                surveyed = seen.plus(self._anchor.times(-1)).times(self.orientation).plus(beyond)
            seen = between(max(seen.low, window.low), seen.value, min(seen.high, window.high))
        self._events.add("balise", window=window and [window.low, window.high], **details)
        self._anchor, self._since, self._anchor_balise = seen, beyond, balise.identity
        self._rejections = self._legs = 0
        self._last_reading = balise.identity, direction
        if balise.identity in self._surveyed:
            self._read.add(balise.identity)
        return surveyed

    def look_for_missed(self, position: Interval) -> None:
        passed = bisect_left(self._locations, position.low - MISSED_BEYOND_M)
        if passed == self._passed or passed != bisect_left(self._locations, position.high + MISSED_BEYOND_M):
            return
        if self._passed is not None:
            for index in range(min(passed, self._passed), max(passed, self._passed)):
                if self._identities[index] not in self._read:
                    self._events.add("balise_missed", identity=self._identities[index], location=self._locations[index])
        self._passed, self._read = passed, set()

    def _objection(self, balise: BaliseSample, seen: Interval, direction: int) -> str | None:
        """What speaks against a reading even if it lies within its window, which may be wide."""
        if balise.identity in self._surveyed:
            if not seen.contains(self._surveyed[balise.identity]):
                return "not where the survey has it"
        elif self._surveyed and not balise.virtual:
            return "not in the survey"
        identity, earlier_direction = self._last_reading
        if balise.identity == identity and direction * earlier_direction >= 0:
            return "read again without a reversal"
        return None

    def _reject(self, window: Interval, details: dict[str, float]) -> None:
        """One stray balise is the balise's fault. Two in a row put the position itself in doubt."""
        self._events.add("balise_rejected", cause="outside its window", window=[window.low, window.high], **details)
        self._rejections += 1
        self._anchor_balise = None
        if self._rejections >= REJECTIONS_TO_LOSE:
            self._events.add("position_lost", cause="balises outside their windows")
            self.locate(None, 0)
