"""A voter, and results to put before it."""

from models.config import Config
from models.events import EventLog
from models.interval import around
from models.results import ChannelResult, Health
from voter.voter import Voter

CYCLE_S = 0.05
TERM = 100  # cycles of probation, by default


def result(speed=20.0, margin=0.5, distance=1000.0, **fields):
    usual = {"speed": around(speed, margin), "acceleration": around(0.0, 0.2), "distance": around(distance, 10.0)}
    return ChannelResult(Health.OK)._replace(**usual | fields)


GOOD = result()
WILD = result(50.0)


class Panel:
    def __init__(self, running=True, config=None):
        self._log, self._cycles = EventLog(), 0
        self._voter = Voter(config or Config(), self._log)
        self.events = []
        if running:
            self.step()
            self.events.clear()

    def step(self, cycles=1, a=GOOD, b=GOOD, c=GOOD):
        """The last vote of so many cycles with these results. None is a silent channel."""
        results = {name: each for name, each in {"a": a, "b": b, "c": c}.items() if each}
        for _ in range(cycles):
            now, self._cycles = self._cycles * CYCLE_S, self._cycles + 1
            vote = self._voter.step(now, results)
            self.events += self._log.drain(now)
        return vote

    def cycles_until_nominal(self):
        return next(count for count in range(100 * TERM) if self.step().state == "nominal")

    def details(self, kind):
        return [event.details for event in self.events if event.kind == kind]
