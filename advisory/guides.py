"""Ways to run a section. Each gives a curve to aim at: power below it, hold on it, coast above it."""

from functools import partial
from math import sqrt

from advisory.planning.least_energy import RANKS, Curves
from advisory.planning.section import CRAWL, Section, Target
from advisory.planning.tables import SectionTable
from advisory.planning.work import Work, finish, on_time

_ACCURACY = 0.02  # s, of a plan made before departure
_TIME_PER_RANK = 0.03  # the share of the time to go that one rank gains, roughly
_SLIGHT_HURRY = 2.0  # ranks
_NEW_TIME = 2.0  # s by which the time to go jumps when the work in hand is out of date
_HELD_UP = 5.0  # s of forecast delay at which coasting by a table ends

_State = tuple[float, float, float]  # location, speed and time to go


class Guide:
    """Flat out. The other guides aim lower."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.target: Target = section.ceiling.__getitem__
        self.delay: float | None = None
        self.replans = 0

    def update(self, location: float, speed: float, time_to_go: float) -> None:
        """Hear where the train is. The work done in one call is bounded."""

    def says_brake(self, location: float, speed: float) -> bool:
        """Whether to advise braking sooner than the ceiling does."""
        return False


class LowerSpeed(Guide):
    """The one top speed that arrives on time, with no coasting."""

    def __init__(self, section: Section, running_time: float) -> None:
        super().__init__(section)

        def delay_at(speed: float) -> Work[float]:
            return _delay(section, self._capped(speed), (section.start, section.start_speed, running_time))

        top = max(sqrt(2 * max(section.ceiling)), CRAWL)
        speed, self.delay = finish(on_time(delay_at, top, finish(delay_at(top)), (CRAWL, top), _ACCURACY))
        self.target = self._capped(speed)

    def _capped(self, speed: float) -> Target:
        floor, ceiling = self.section.floor, self.section.ceiling
        return lambda node: min(max(speed * speed / 2, floor[node]), ceiling[node])


class ByTable(Guide):
    """Flat out until a coasting point is met, and coasting from there, unless something then holds the train up."""

    def __init__(self, section: Section, table: SectionTable) -> None:
        super().__init__(section)
        self._table = table
        self._state = (section.start, section.start_speed, 0.0)
        self._watch = self._read_table()

    def update(self, location: float, speed: float, time_to_go: float) -> None:
        self._state = (location, speed, time_to_go)
        next(self._watch)

    def says_brake(self, location: float, speed: float) -> bool:
        return self._table.says_brake(self.section.end - location, speed)

    def _read_table(self) -> Work[None]:
        section = self.section
        while True:
            self.target, self.delay = section.ceiling.__getitem__, None
            while not self._table.says_coast(section.end - self._state[0], self._state[2], self._state[1]):
                yield
            self.target, self.delay = section.floor.__getitem__, 0.0
            while self.delay < _HELD_UP:
                yield
                self.delay = yield from _delay(section, self.target, self._state)


class LeastEnergy(Guide):
    """The least-energy curve that arrives on time. It forecasts the arrival as it goes, and replans if that drifts."""

    def __init__(self, section: Section, curves: Curves, running_time: float) -> None:
        super().__init__(section)
        self._curves = curves
        self._state = (section.start, section.start_speed, running_time)
        delay_at, middle = partial(self._delay_from, self._state), sum(RANKS) / 2
        self._rank, self.delay = finish(on_time(delay_at, middle, finish(delay_at(middle)), RANKS, _ACCURACY))
        self.target = curves.at_rank(self._rank)
        self._planned_rank = self._rank
        self._watch = self._keep_on_time()

    def update(self, location: float, speed: float, time_to_go: float) -> None:
        if abs(time_to_go - self._state[2]) > _NEW_TIME:
            self._watch = self._keep_on_time()
        self._state = (location, speed, time_to_go)
        next(self._watch)

    def _delay_from(self, state: _State, rank: float) -> Work[float]:
        return _delay(self.section, self._curves.at_rank(rank), state)

    def _keep_on_time(self) -> Work[None]:
        while True:
            state = self._state
            time_to_go = state[2]
            tolerance = self.section.settings.punctuality + 1e-3 * max(time_to_go, 0.0)
            self.delay = yield from self._delay_from(state, self._rank)
            if abs(self.delay) > tolerance:
                yield from self._replan(state, self.delay, tolerance)
            yield
            while abs(self._state[2] - time_to_go) < min(max(time_to_go / 50, 0.5), 10.0):
                yield

    def _replan(self, state: _State, forecast: float, tolerance: float) -> Work[None]:
        """The search takes some seconds of cycles, so each better curve is followed as soon as it is found."""
        old_rank, best, within = self._rank, forecast, tolerance / 5

        def attempt(rank: float) -> Work[float]:
            nonlocal best
            delay = yield from self._delay_from(state, rank)
            if abs(delay) < abs(best) - within:
                self._rank, self.target = rank, self._curves.at_rank(rank)
                self.delay = best = delay
            return delay

        stride = min(max(abs(forecast) / max(state[2], 1.0) / _TIME_PER_RANK, 0.3), 8.0)
        slight = abs(forecast) < 2 * tolerance  # not worth a sprint just before the stop
        highest = min(max(self._planned_rank + _SLIGHT_HURRY, old_rank), RANKS[1]) if slight else RANKS[1]
        yield from on_time(attempt, old_rank, forecast, (RANKS[0], highest), within, stride)
        if not slight:
            self._planned_rank = self._rank
        self.replans += self._rank != old_rank


def _delay(section: Section, target: Target, state: _State) -> Work[float]:
    location, speed, time_to_go = state
    time = yield from section.running_time(target, location, speed)
    return time - time_to_go
