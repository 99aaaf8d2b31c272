"""The protection of three boards on ideal odometry, with their stores, the relays, a train and a radio."""

from hw_adapters.store_format import decode, encode
from models.authority import Authority
from models.brakes import RELAYS_OPEN, BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.config.braking import Supervising
from models.config.sensors import Odometry
from models.decision import Decision, Part
from models.events import EventLog
from models.interval import around
from models.results import CHANNELS, State, Vote
from models.samples import Inputs
from models.stored import StoredState
from tests.voter.supervision.train import Lag
from voter.protection import Protection

CYCLE = 0.25
CONFIG = Config(odometry=Odometry(cycle=CYCLE), supervision=Supervising(reaction=CYCLE))
FITTED = (Part.DESK, Part.BRAKE_FEEDBACK, Part.AUTHORITY)
ALIGNMENT_S = 1.0
TWO_BALISES_M = 150.0


class Board:
    def __init__(self, name):
        self.name, self.log, self.told = name, EventLog(), []
        self.protection = Protection(CONFIG, self.log, name=name, fitted=FITTED, first_start=True)
        self.store, self.decision, self.shown = None, None, None
        self.brakes, self.boots_at, self.has_voted = RELAYS_OPEN, 0.0, False
        self.located_from = 0.0  # it knows the position once the train is here
        self.deaf_to = set()  # fields of the inputs
        self.lie = None  # changes its decision, for the other boards and for the relays

    def step(self, now, vote, inputs, decisions):
        if self.protection is None:
            stored = self.store and decode(self.name, encode(self.name, StoredState(restrictions=self.store)))
            self.protection = Protection(
                CONFIG, self.log, name=self.name, fitted=FITTED, stored=stored and stored.restrictions
            )
        self.has_voted |= vote is not None
        vote = vote or Vote(State.SAFE if self.has_voted else State.STARTING, {})
        inputs = inputs._replace(**{field: Inputs._field_defaults[field] for field in self.deaf_to})
        self.brakes, self.shown = self.protection.step(now, vote, inputs, decisions)
        self.store, state = self.protection.restrictions, self.protection.state
        self.decision = state and Decision(state, self.brakes, vote.speed, vote.distance, vote.position)
        if self.lie and self.decision:
            self.decision = self.lie(self.decision)
            self.brakes = self.decision.brakes
        self.told += self.log.drain(now)

    @property
    def mode(self):
        return self.protection and self.protection.state and self.protection.state.mode


class Trio:
    """Full power is the utmost that the vehicle can do, and each brake takes all the time that it is allowed."""

    def __init__(self, end=3000.0, identity=1, source="radio"):
        self.boards = {name: Board(name) for name in CHANNELS}
        self.authority = Authority(identity, end, end + 50, ((-500.0, 25.0),), ((-500.0, 0.0),), source=source)
        self.in_transit = [self.authority]
        self.now = self.speed = self.position = self.acceleration = 0.0
        self.relays, self.cab = BrakeCommand(), Cab()
        self.dead_levels, self.reports, self.slip = 0, lambda feedback: feedback, False
        self.adhesion = 9.0  # the most that any brake gets out of the rail, m/s2
        brakes = CONFIG.brakes
        self._levels = [Lag(brakes.build_up, CYCLE) for _ in range(brakes.levels + 1)]
        self._spring, self._cut = Lag(brakes.spring_build_up, CYCLE), Lag(brakes.traction_cut_off, CYCLE)
        self._feedback = BrakeFeedback(0.0, 0.0, True)
        self.after_cycle = lambda: None
        self.run(2)

    def send(self, **changes):
        self.authority = self.authority._replace(identity=(self.authority.identity + 1) % 2**16, **changes)
        self.in_transit.append(self.authority)

    def restart(self, names, seconds=1.0, lose_store=False):
        for board in map(self.boards.get, names):
            board.protection, board.decision, board.shown, board.brakes = None, None, None, RELAYS_OPEN
            board.boots_at, board.has_voted, board.located_from = self.now + seconds, False, None
            board.store = None if lose_store else board.store

    def press(self, button):
        self.cab = self.cab._replace(**{button: True})
        self.run(CYCLE)
        self.cab = self.cab._replace(**{button: False})
        self.run(CYCLE)

    def drive(self, lever, seconds):
        self.cab = self.cab._replace(lever=lever)
        self.run(seconds)

    def run(self, seconds):
        for _ in range(round(seconds / CYCLE)):
            if self.authority and self.authority.source == "radio" and self.now % 1 == 0:
                self.in_transit.append(self.authority)
            inputs = Inputs(cab=self.cab, brake=self.reports(self._feedback), authorities=tuple(self.in_transit))
            decisions = {name: board.decision for name, board in self.boards.items() if board.decision}
            vote = self._vote()
            for board in self.boards.values():
                if self.now >= board.boots_at:
                    board.step(self.now, vote, inputs, decisions)
            self._move()
            self.relays = BrakeCommand._make(
                sorted(field)[1] for field in zip(*(b.brakes for b in self.boards.values()), strict=True)
            )
            self.now += CYCLE
            self.after_cycle()
            self.in_transit = []

    def told(self, kind, name="c"):
        return [event for event in self.boards[name].told if event.kind == kind]

    @property
    def modes(self):
        return [board.mode for board in self.boards.values()]

    def _vote(self):
        """It takes two channels for a speed, and two for a position. The third then takes theirs."""
        ready = [board for board in self.boards.values() if self.now >= board.boots_at + ALIGNMENT_S]
        self.is_located = sum(b.located_from is not None and self.position >= b.located_from for b in ready) >= 2
        for board in ready:
            if self.is_located or board.located_from is None:
                board.located_from = self.position + (0 if self.is_located else TWO_BALISES_M)
        if len(ready) < 2:
            return None
        place = around(self.position, 2.0)
        speed, acceleration = around(self.speed, 0.1), around(self.acceleration, 0.1)
        position = place if self.is_located else None
        return Vote(State.NOMINAL, {}, speed, acceleration, place, position, not self.speed, self.slip)

    def _move(self):
        brakes, command, lever = CONFIG.brakes, self.relays, self.cab.lever
        demand = 1.0 if command.emergency or command.service else max(-lever, 0.0)
        shares = [lag(demand if level == command.level else 0.0) for level, lag in enumerate(self._levels)]
        torque = shares[command.level] * (self.dead_levels <= command.level < brakes.levels)
        self._feedback = BrakeFeedback(demand, torque, True)
        braking = max(torque * brakes.nominal_at(self.speed), self._spring(command.spring) * brakes.spring_deceleration)
        traction = 0.0 if self._cut(command.traction_cut) else max(lever, 0.0) * CONFIG.vehicle.max_acceleration
        speed = max(self.speed + (traction - min(braking, self.adhesion)) * CYCLE, 0.0)
        self.position += (self.speed + speed) / 2 * CYCLE
        self.acceleration, self.speed = (speed - self.speed) / CYCLE, speed
