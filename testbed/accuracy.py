"""How tight the bounds were, against the allowances of ETCS SUBSET-041."""

from attrs import define

from models.interval import Interval
from models.results import Vote
from models.units import KMH
from testbed.world import Truth


def speed_allowance(speed: float) -> float:
    """2 km/h up to 30 km/h, rising to 12 km/h at 500 km/h. In and out in m/s."""
    return (2 + max(abs(speed) / KMH - 30, 0) * 10 / 470) * KMH


def distance_allowance(travelled: float) -> float:
    return 5 + 0.05 * travelled


def is_within(bounds: Interval, allowance: float) -> bool:
    """Each bound on its own, since the value need not lie midway."""
    return bool(bounds.high - bounds.value <= allowance and bounds.value - bounds.low <= allowance)


@define
class Accuracy:
    """Counts of cycles, and errors over the trusted ones. Sums, so that runs can be added up."""

    cycles: int = 0
    trusted: int = 0
    speed_within_allowance: int = 0  # both bounds lie within the allowance of the voted value
    distance_within_allowance: int = 0  # likewise, for the distance travelled since the start
    squared_speed_error: float = 0.0
    worst_speed_error: float = 0.0

    def add(self, vote: Vote, truth: Truth, travelled: float) -> None:
        self.cycles += 1
        speed, distance = vote.speed, vote.distance
        if speed is None or distance is None:
            return
        self.trusted += 1
        self.speed_within_allowance += is_within(speed, speed_allowance(truth.speed))
        self.distance_within_allowance += is_within(distance, distance_allowance(travelled))
        error = float(abs(speed.value - truth.speed))
        self.squared_speed_error += error * error
        self.worst_speed_error = max(self.worst_speed_error, error)
