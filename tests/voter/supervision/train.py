"""A point-mass train that is as bad as its description allows, seen through bounds that only just hold the truth."""

import random
from collections import deque
from math import ceil

from models.authority import Authority
from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.config.braking import Brakes, Supervising
from models.config.sensors import Odometry
from models.events import EventLog
from models.interval import Interval
from models.results import State, Vote
from models.samples import Inputs
from voter.protection import Protection

STEEPEST = 0.035


def value_at(profile, place):
    return next((value for start, value in reversed(profile) if start <= place), profile[0][1])


def random_config(rng, over):
    brakes = Brakes(
        levels=rng.randint(1, 3),
        build_up=rng.choice((0.25, 1.0, 2.0)),
        emergency=rng.choice((((0.0, 1.0),), ((0.0, 1.0), (15.0, 0.85)))),
        safety_factor=rng.uniform(0.6, 0.85),
        service=((0.0, rng.uniform(0.5, 1.0)),),
        service_interface=rng.random() < 0.6,
        cut_off_interface=rng.random() < 0.5,
        traction_cut_off=rng.choice((0.0, 0.5, 2.0)),
    )
    supervision = Supervising(
        over=over, train_length=rng.uniform(0, 400), reaction=0.25, recompute=rng.choice((0.0, 1.0, 5.0, 30.0))
    )
    return Config(brakes=brakes, supervision=supervision, odometry=Odometry(cycle=0.25))


def random_authority(rng):
    def profile(draw):
        return tuple((start, draw()) for start in [0.0, *sorted(rng.uniform(1, end) for _ in range(rng.randint(0, 6)))])

    end = rng.uniform(100, 2500)
    limits = profile(lambda: rng.uniform(5, 45))
    gradients = profile(lambda: rng.choice((0.0, -STEEPEST, rng.uniform(-STEEPEST, STEEPEST))))
    overlap = rng.choice((0.0, rng.uniform(0, 40), rng.uniform(0, 300)))
    return Authority(1, end, end + overlap, limits, gradients, rng.choice((None, 0.0, 11.0)))


class Lag:
    """Gives nothing until the whole delay has passed, and lets go at once."""

    def __init__(self, delay, cycle):
        self._recent = deque([0.0], maxlen=ceil(delay / cycle) + 1)

    def __call__(self, demand):
        self._recent.append(demand)
        return min(self._recent)


class Train:
    def __init__(self, config, line, rng, healths=None):
        """`healths` is the share of its force that each level gives."""
        self.config, self.line, self.rng = config, line, rng
        brakes, self.cycle = config.brakes, config.odometry.cycle
        self._healths = [*(healths or [1.0] * brakes.levels), 0.0]
        self._levels = [Lag(brakes.build_up, self.cycle) for _ in self._healths]
        self._spring, self._cut = Lag(brakes.spring_build_up, self.cycle), Lag(brakes.traction_cut_off, self.cycle)
        self._log = EventLog()
        self._protection = Protection(config, self._log, first_start=True)
        self._feedback = BrakeFeedback(0.0, 0.0, True)
        self._position_doubt, self._speed_doubt = rng.uniform(0, 5), rng.choice((0.0, rng.uniform(0, 0.7)))
        self._growth = rng.choice((0.0, rng.uniform(0, 0.03)))
        self._lie = rng.choice((-1, -1, 0, 1))  # -1: the train is as fast and as far as the bounds allow
        self._since_balise = 0.0
        self.now = self.speed = self.position = self.acceleration = 0.0
        self.located, self.command, self.shown = True, BrakeCommand(), None
        self.vote = self._vote()

    def step(self, cab, authority):
        """The command acts one cycle late, which is the configured reaction."""
        self.vote, late = self._vote(), self.command
        inputs = Inputs(cab=cab, brake=self._feedback, authorities=(authority,))
        self.command, self.shown = self._protection.step(self.now, self.vote, inputs)
        self._log.drain(self.now)
        self._move(late, cab.lever)

    def slope(self):
        """The gradient's pull, taken where it is worst under the train, with the least rotating mass."""
        front, rear = self.position, self.position - self.config.supervision.train_length
        under = [value_at(self.line.gradients, rear)]
        rise = min(under + [rise for start, rise in self.line.gradients if rear <= start <= front])
        return -9.81 * rise / (1.15 if rise > 0 else 1.02)

    def limit(self):
        front, rear = self.position, self.position - self.config.supervision.train_length
        under = [limit for start, limit in self.line.limits if rear <= start <= front]
        return min([value_at(self.line.limits, rear), *under])

    def _move(self, command, lever):
        brakes, utmost = self.config.brakes, self.config.vehicle.max_acceleration
        demand = 1.0 if command.emergency or command.service else max(-lever, 0.0)
        shares = [lag(demand if level == command.level else 0.0) for level, lag in enumerate(self._levels)]
        torque = shares[command.level] * self._healths[command.level]
        self._feedback = BrakeFeedback(demand, torque, True)
        braking = max(torque * brakes.nominal_at(self.speed), self._spring(command.spring) * brakes.spring_deceleration)
        if command.emergency:
            braking = min(braking, value_at(brakes.guaranteed, self.speed))  # the wheels slide
        traction = 0.0 if self._cut(command.traction_cut) else max(lever, 0.0) * (utmost + 0.4)
        rate = min(traction + self.slope(), utmost) - (0.0 if traction and not command.emergency else braking)
        speed = max(self.speed + rate * self.cycle, 0.0)
        run = (self.speed + speed) / 2 * self.cycle
        self.acceleration, self.speed = (speed - self.speed) / self.cycle, speed
        self.now, self.position = self.now + self.cycle, self.position + run
        self._since_balise = (self._since_balise + run) % 700

    def _vote(self):
        def bounds(truth, doubt):
            value = truth + self._lie * doubt
            return Interval(value - doubt, value, value + doubt)

        position = bounds(self.position, self._position_doubt + self._growth * self._since_balise)
        speed = bounds(self.speed, self._speed_doubt if self.speed else 0.0)
        if speed.value < 0:
            speed = speed._replace(value=0.0)
        acceleration = bounds(self.acceleration, 0.1)
        return Vote(
            State.NOMINAL, {}, speed, acceleration, position, position if self.located else None, not self.speed
        )


def reckless(train):
    """Full power, or riding just under a limit and opening up at random. Acknowledges whatever it is asked to."""
    rng = train.rng
    style = rng.choice(("flat out", "emergency_brake", "service_brake", "warning"))
    while True:
        lever = 1.0
        if style != "flat out" and train.shown and rng.random() < 0.97:
            lever = steer(train, getattr(train.shown, style) - 0.2, 1.0)
        yield Cab(lever=lever, acknowledge=rng.random() < 0.5)


def careful(train):
    """Aims under where the permitted speed is heading."""
    while True:
        permitted = train.shown.permitted if train.shown else 0.0
        yield Cab(lever=steer(train, 0.8 * permitted - 1.5, 1.5) if permitted > 2.5 else -1.0)


def steer(train, aim, seconds):
    wanted = (aim - train.vote.speed.value) / seconds - train.slope()
    return min(max(wanted / 1.9 if wanted > 0 else wanted / 1.2, -1.0), 1.0)


def journey(seed, over, failing=False):
    rng = random.Random(seed)
    config, line = random_config(rng, over), random_authority(rng)
    healths = [rng.choice((0.0, 0.0, 0.6, 0.76, 1.0)) for _ in range(config.brakes.levels)] if failing else None
    return Train(config, line, rng, healths)
