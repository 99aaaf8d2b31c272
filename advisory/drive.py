"""A simulated train, stepped in time, whose driver puts the lever where the adviser says.

It takes its forces from the line and the train, not from the plan's cells, and the adviser sees only its position
and speed. So the figures are those of following the advice.
"""

from math import sqrt
from typing import NamedTuple

from advisory.advice import Action
from advisory.adviser import Adviser
from advisory.files.timetable import Stop
from advisory.guides import Guide
from advisory.planning.section import Section
from models.events import EventLog
from models.interval import around
from models.results import State, Vote

_STALLED_AFTER = 30.0  # s at rest


class Sample(NamedTuple):
    time: float
    location: float
    speed: float
    action: Action


class Run(NamedTuple):
    """Energies are joules at the wheel."""

    time: float
    traction: float
    regenerated: float
    overspeed: float  # the most by which the speed was over a limit; negative if it never was
    samples: tuple[Sample, ...]


class SimulatedTrain:
    """A point mass with one force, which changes no faster than the jerk limit allows."""

    def __init__(self, section: Section) -> None:
        self._section = section
        self.time, self.location, self.speed = 0.0, section.start, section.start_speed
        self.traction = self.regenerated = 0.0
        self.overspeed = -section.train.max_speed
        self._force = self._resistance(section.start, section.start_speed)
        self._acceleration = 0.0

    @property
    def vote(self) -> Vote:
        return Vote(State.NOMINAL, {}, speed=around(self.speed, 0.0), position=around(self.location, 0.0))

    @property
    def arrived(self) -> bool:
        short = self._section.end - self.location
        return (
            short <= 0 if self._section.end_speed else self.speed == 0 and short <= self._section.settings.stop_window
        )

    def step(self, lever: float, duration: float) -> None:
        """Moves on by `duration`, or less if the train stops or passes the end of the section before that."""
        section, train, speed = self._section, self._section.train, self.speed
        middle = max(speed + self._acceleration * duration / 2, 0.0)
        wanted = lever * (train.traction.at(middle) if lever > 0 else section.full_brake(speed) * section.inertia)
        swing = train.max_jerk * section.inertia * duration
        self._force = force = min(max(wanted, self._force - swing), self._force + swing)
        resistance = self._resistance(self.location + middle * duration / 2, middle)
        self._acceleration = acceleration = (force - resistance) / section.inertia

        after = max(speed + acceleration * duration, 0.0)
        if after == 0 and speed > 0:
            duration = -speed / acceleration
        length, left = (speed + after) / 2 * duration, section.end - self.location
        if section.end_speed and length >= left:
            length, after = left, sqrt(max(speed * speed + 2 * acceleration * left, 0.0))
            duration = 2 * length / (speed + after)
        self.time, self.speed = self.time + duration, after
        self.location = section.end if length == left else self.location + length
        self.traction += max(force, 0.0) * length
        self.regenerated += min(max(-force, 0.0), train.regeneration.at(middle)) * length
        limit = min(section.track.limit_for(self.location - 1e-6, train.length), train.max_speed)
        self.overspeed = max(self.overspeed, after - limit)

    def _resistance(self, location: float, speed: float) -> float:
        constant, linear, square = self._section.train.resistance_terms(self._section.track, location)
        return constant + (linear + square * speed) * speed


def drive(guide: Guide, running_time: float) -> Run:
    """The time step is the settling time, as this driver has no lag."""
    section = guide.section
    timetable = (Stop("start", section.start, 0.0, 0.0), Stop("end", section.end, running_time, running_time))
    adviser, train = Adviser(timetable, [guide], EventLog()), SimulatedTrain(section)
    samples: list[Sample] = []
    lever = moved_at = 0.0
    while not train.arrived:
        advice = adviser.step(train.time, train.vote, None, lever)
        if not samples or advice.action is not samples[-1].action or train.time >= samples[-1].time + 1:
            samples.append(Sample(train.time, train.location, train.speed, advice.action))
        lever = advice.lever
        train.step(adviser.command(lever), section.settings.settling_time)
        if train.speed > 0.01:
            moved_at = train.time
        elif train.time > moved_at + _STALLED_AFTER:
            raise section.stall_at(train.location)
    samples.append(Sample(train.time, train.location, train.speed, Action.WAIT))
    return Run(train.time, train.traction, train.regenerated, train.overspeed, tuple(samples))
