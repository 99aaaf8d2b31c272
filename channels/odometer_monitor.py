"""Odometer monitoring after SUBSET-026 3.6.8: how fast each side of the distance interval grows."""

from collections import deque
from enum import StrEnum

from models.events import EventLog
from models.interval import Interval

CHECK_EVERY_M = 100.0  # these four are the standard's
WINDOW_M = 5000.0
IMPAIRED_M = 250.0
FAILED_M = 1500.0


class Accuracy(StrEnum):
    GOOD = "good"
    IMPAIRED = "impaired"
    FAILED = "failed"


class OdometerMonitor:
    def __init__(self, events: EventLog) -> None:
        self._events = events
        self._sides: deque[tuple[float, float]] = deque(maxlen=round(WINDOW_M / CHECK_EVERY_M) + 1)
        self._checked_at = 0.0
        self.accuracy = Accuracy.GOOD

    def restart(self) -> None:
        """The distance has come from elsewhere, so its bounds have no history."""
        self._sides.clear()

    def step(self, distance: Interval) -> Accuracy:
        if self._sides and abs(distance.value - self._checked_at) < CHECK_EVERY_M:
            return self.accuracy
        self._checked_at = distance.value
        self._sides.append((distance.value - distance.low, distance.high - distance.value))
        over, under = (now - then for now, then in zip(self._sides[-1], self._sides[0], strict=True))
        worst = max(over, under)
        accuracy = Accuracy.FAILED if worst > FAILED_M else Accuracy.IMPAIRED if worst > IMPAIRED_M else Accuracy.GOOD
        if accuracy is not self.accuracy:
            limits = {"impaired": IMPAIRED_M, "failed": FAILED_M}
            self._events.add("odometer", accuracy=accuracy, over_reading=over, under_reading=under, thresholds=limits)
        self.accuracy = accuracy
        return accuracy
