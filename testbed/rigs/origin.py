"""Keeps the origin of the distance when all three boards lose it, and count from zero again."""

from collections.abc import Mapping

from models.config.vehicle import Vehicle
from models.cycle import BoardOutput
from models.interval import ZERO, Interval
from models.results import CHANNELS, Vote


class Origin:
    def __init__(self, vehicle: Vehicle) -> None:
        self._max_rate = vehicle.max_rate
        self._offset: Interval | None = None  # from the run's origin to that of the boards
        self._last: tuple[float, Interval | None, Interval] | None = None  # time, speed and distance
        self._absent: set[str] = set()  # since the last trusted vote
        self._was_unknown = False  # likewise: no board had a distance

    def step(self, t: float, vote: Vote, outputs: Mapping[str, BoardOutput]) -> Vote:
        if vote.speed is None or vote.distance is None:
            self._last = self._last or (t, None, ZERO)
            self._absent |= set(CHANNELS) - outputs.keys()
            self._was_unknown |= not any(output.result.distance for output in outputs.values())
            return vote
        if self._last and self._was_unknown and len(self._absent) >= 2:
            since, speed, distance = self._last
            self._offset = distance.plus(self._run(t - since, speed, vote.speed)).plus(vote.distance.times(-1))
        distance = vote.distance.plus(self._offset) if self._offset else vote.distance
        self._last, self._was_unknown = (t, vote.speed, distance), False
        self._absent.clear()
        return vote._replace(distance=distance) if self._offset else vote

    def _run(self, seconds: float, before: Interval | None, after: Interval) -> Interval:
        """What the vehicle's limits allow between two speeds."""
        if before is None:
            return after.widened(self._max_rate * seconds / 2).times(seconds)
        return before.plus(after).times(0.5).widened(self._max_rate * seconds / 4).times(seconds)
