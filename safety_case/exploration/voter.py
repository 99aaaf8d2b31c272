"""The voter, given every combination of classes of result in every state."""

import math
import pickle
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

from attrs import field, frozen

from models.config import Config
from models.config.sensors import Odometry
from models.events import EventLog
from models.interval import Interval, around
from models.results import CHANNELS, ChannelResult, Health, Reason, State, Vote
from safety_case.exploration.explorer import Machine, Step
from voter.diagnosis import PERSISTENCE_S
from voter.probation import Standing
from voter.smoothing import SmoothDistance
from voter.voter import LATE_START_S, Voter

_SPEED, _DISTANCE = 10.0, 100.0  # the truth
_LEAP_S = max(LATE_START_S, PERSISTENCE_S) / 2  # a step, so that each of the voter's timers runs out within two
_SETTINGS = ("_late_start", "_hysteresis")  # floats that never change
_ABSENT = ("silent", "starting", "unhealthy", "not a number")
_LYING = ("slightly fast", "at standstill", "too far")
FEW_CLASSES = ("sound", "silent", "unhealthy", "not a number", *_LYING)
ALL_CLASSES = ("sound", *_ABSENT, *_LYING, "right with an odd IMU")

TRUTH = "With at most one liar, the voted bounds hold the true speed and distance, and there is no false standstill."
VALUE = "There is a value exactly when two channels count, and the state is nominal exactly when three do."
SCREENED = "A channel that is silent, malformed or not healthy never counts."
SELECTED = "The voted speed is that of a channel which counts, and lies within the voted bounds."
SERVICE = "Two sound channels that counted go on counting, whatever the third sends."
PROBATION = "A channel that was excluded for a fault does not count again before a whole term has passed."
STARTED = "Once there has been a value, its loss gives the safe state and never the starting one."
RECOVERS = "From every state, three sound channels give the nominal state within a term and a cycle."


class Sent(NamedTuple):
    classes: tuple[str, ...]
    results: Mapping[str, ChannelResult]

    def __str__(self) -> str:
        return ", ".join(f"{name} {sent}" for name, sent in zip(CHANNELS, self.classes, strict=True))


@frozen(cache_hash=True)
class _State:
    memory: Hashable  # all that the voter's next decision depends on
    counted: frozenset[str]
    debts: tuple[int, ...]  # our own count of the cycles that each channel must still stay out
    started: bool
    voter: Voter = field(eq=False)
    now: float = field(eq=False)

    @cached_property
    def pickled(self) -> bytes:
        return pickle.dumps(self.voter)


def voter_machine(term: int, classes: Sequence[str] = ALL_CLASSES) -> Machine[_State, Sent]:
    voter = Voter(Config(odometry=Odometry(cycle=0.1, probation=0.1 * term)), EventLog())
    results = [_results(index) for index in range(len(CHANNELS))]
    inputs = [
        Sent(names, {CHANNELS[at]: sent for at, name in enumerate(names) if (sent := results[at][name])})
        for names in product(classes, repeat=len(CHANNELS))
    ]
    return Machine(
        name="Voter",
        scope=(
            f"voter/voter.py and all that it calls, with a probation of {term} cycle{'s' * (term > 1)}. In every step "
            f"each channel is one of: {', '.join(classes)}. Steps are {_LEAP_S:g} s apart, so that every timer runs "
            "out. Repeat offences are left to the probation machine. Not covered: positions, wheel diagnosis, and "
            "other numbers than one for each class."
        ),
        starts=[
            _State(
                memory=_memory(voter, 0.0),
                counted=frozenset(),
                debts=(0,) * len(CHANNELS),
                started=False,
                voter=voter,
                now=0.0,
            )
        ],
        inputs=inputs,
        step=partial(_step, term),
        invariants=(TRUTH, VALUE, SCREENED, SELECTED, SERVICE, PROBATION, STARTED),
        recovery=RECOVERS,
        sound_input=inputs[0],
        patience=lambda _: term + 1,
    )


def _results(index: int) -> dict[str, ChannelResult | None]:
    """Sound channels differ a little. Two liars of one class agree with each other."""
    speed, distance = around(_SPEED + (index - 1) / 10, 0.3), around(_DISTANCE + index - 1, 3)
    sound = ChannelResult(Health.OK, speed, around(0, 0.1), distance, effort=around(0, 0.1))
    return {
        "sound": sound,
        "silent": None,
        "starting": ChannelResult(Health.STARTING),
        "unhealthy": sound._replace(health=Health.IMU_STUCK),
        "not a number": sound._replace(speed=Interval(math.nan, _SPEED, math.nan)),
        "slightly fast": sound._replace(speed=around(_SPEED + 0.35, 0.1)),  # it overlaps b and c, but not a
        "at standstill": sound._replace(speed=around(0, 0.1), standstill=True),
        "too far": sound._replace(distance=around(2 * _DISTANCE, 3)),
        "right with an odd IMU": sound._replace(effort=around(1, 0.1)),
    }


def _step(term: int, before: _State, sent: Sent) -> Step[_State]:
    voter, now = pickle.loads(before.pickled), before.now + _LEAP_S
    vote = voter.step(now, sent.results)
    voter.speeds.standings = {name: Standing(standing.owed) for name, standing in voter.speeds.standings.items()}
    voter._events.drain(now)
    counted = frozenset(CHANNELS) - set(vote.excluded)
    at_fault = {name for name, reason in vote.excluded.items() if reason not in (Reason.STARTING, Reason.PROBATION)}
    debts = tuple(
        term if name in at_fault else max(debt - 1, 0) for name, debt in zip(CHANNELS, before.debts, strict=True)
    )
    started = before.started or vote.speed is not None
    after = _State(memory=_memory(voter, now), counted=counted, debts=debts, started=started, voter=voter, now=now)
    return Step(after, _holds(before, sent, vote, counted), recovered=vote.state is State.NOMINAL)


def _holds(before: _State, sent: Sent, vote: Vote, counted: frozenset[str]) -> dict[str, bool]:
    classes = dict(zip(CHANNELS, sent.classes, strict=True))
    liars = sum(each in _LYING for each in sent.classes)
    dependable = {name for name in before.counted if classes[name] == "sound"}
    speed, distance = vote.speed, vote.distance
    chosen = sent.results[vote.selected].speed if vote.selected in counted and vote.selected in sent.results else None
    true = bool(speed and distance and speed.contains(_SPEED) and distance.contains(_DISTANCE) and not vote.standstill)
    return {
        TRUTH: liars > 1 or speed is None or true,
        VALUE: (speed is not None, vote.state is State.NOMINAL) == (len(counted) >= 2, len(counted) == 3),
        SCREENED: not any(classes[name] in _ABSENT for name in counted),
        SELECTED: speed is None or (chosen is not None and chosen.value == speed.value and speed.contains(speed.value)),
        SERVICE: len(dependable) < 2 or dependable <= counted,
        PROBATION: not any(debt and name in counted for name, debt in zip(CHANNELS, before.debts, strict=True)),
        STARTED: speed is not None or vote.state is (State.SAFE if before.started else State.STARTING),
    }


def _memory(value: object, now: float) -> Hashable:
    """Every attribute of the voter, so that a new one cannot be overlooked. Its other floats are instants."""
    match value:
        # The last vote and its distance feed only the journal, and smoothing only widens.
        case None | EventLog() | Vote() | Interval() | SmoothDistance():
            return None
        case float():
            return min(now - value, _LEAP_S)
        case int() | str() | tuple():
            return value
        case set():
            return frozenset(value)
        case dict():
            return frozenset((key, _memory(each, now)) for key, each in value.items())
    return _memory({name: each for name, each in vars(value).items() if name not in _SETTINGS}, now)
