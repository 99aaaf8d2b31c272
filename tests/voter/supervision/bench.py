"""A voter's protection on a bench: the test says what the vote is."""

from models.authority import Authority
from models.brakes import BrakeFeedback, Cab
from models.config import Config
from models.config.braking import Brakes, Supervising
from models.events import EventLog
from models.interval import around
from models.results import State, Vote
from models.samples import Inputs
from models.supervision import Mode
from voter.protection import Protection

CYCLE = 0.05
FORWARD = Cab()
IDLE = BrakeFeedback(0.0, 0.0, True)
SAFE = Vote(State.SAFE, {})
LINE = Authority(1, 5000.0, 5100.0, ((0.0, 30.0),), ((0.0, 0.0),), source="balise")  # which needs no repeats


def configured(brakes=None, **supervision):
    return Config(brakes=Brakes(**brakes or {}), supervision=Supervising(**supervision))


def voted(speed=0.0, position=0.0, acceleration=0.0, *, speed_doubt=0.0, position_doubt=0.0, acceleration_doubt=0.0):
    return Vote(
        State.NOMINAL,
        {},
        around(speed, speed_doubt),
        around(acceleration, acceleration_doubt),
        around(0.0, 500.0),
        None if position is None else around(position, position_doubt),
        standstill=speed == 0,
    )


class Bench:
    def __init__(self, config=None, authority=LINE, cab=FORWARD, position=0.0):
        self._log = EventLog()
        self.protection = Protection(config or Config(), self._log, first_start=True)
        self.now, self.events = 0.0, []
        self.step(voted(position=position), cab=cab, authority=authority)
        if cab and self.shown.mode is Mode.STANDBY:
            self.take_responsibility(voted(position=position))

    def step(self, vote, seconds=CYCLE, *, cab=FORWARD, brake=IDLE, authority=None):
        inputs = Inputs(cab=cab, brake=brake, authorities=(authority,) if authority else ())
        for _ in range(round(seconds / CYCLE)):
            self.now += CYCLE
            self.command, self.shown = self.protection.step(self.now, vote, inputs)
            self.events += self._log.drain(self.now)
        return self.command

    def shows(self, *arguments, **keywords):
        self.step(voted(*arguments, **keywords))
        return self.shown

    def acknowledge(self, vote, **keywords):
        self.step(vote, **keywords)
        return self.step(vote, cab=Cab(acknowledge=True), **keywords)

    def take_responsibility(self, vote, **keywords):
        self.step(vote, **keywords)
        return self.step(vote, cab=Cab(staff_responsible=True), **keywords)

    def told(self, kind):
        return [event.details for event in self.events if event.kind == kind]
