"""The voter: decides which channels count, and what they say together.

    starting -> nominal <-> degraded <-> safe

Three channels that count give `nominal` and two give `degraded`. With fewer there is no value: `starting` until there
has been one, `safe` from then on.
"""

import math
from collections.abc import Mapping

from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import CHANNELS, ChannelResult, Reason, State, Vote
from voter.diagnosis import Diagnosis
from voter.probation import CLEAN
from voter.screening import screen
from voter.smoothing import SmoothDistance
from voter.vote import combine, odd_one_out, select, unconfirmed, vote_cold_movement, vote_position

LATE_START_S = 10.0  # how long after the first trusted vote a channel may still join without probation
NOT_THERE = (Reason.SILENT, Reason.STARTING)


class Voter:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._events = events
        self._term = max(round(config.odometry.probation / config.odometry.cycle), 1)
        self._diagnosis = Diagnosis()
        self._smooth = SmoothDistance()
        self._newcomers = set(CHANNELS)
        self._first_trusted = math.inf
        self._last = Vote(State.STARTING, dict.fromkeys(CHANNELS, Reason.STARTING))
        self.standings = dict.fromkeys(CHANNELS, CLEAN)

    def step(self, now: float, results: Mapping[str, ChannelResult]) -> Vote:
        """A channel that is missing from `results` is silent."""
        faults = {name: reason for name in CHANNELS if (reason := screen(results.get(name)))}
        valid = {name: results[name] for name in CHANNELS if name not in faults}
        faults |= self._diagnosis.step(now, valid) | _contradictions(valid)
        excluded = self._judge(now, faults)
        counted = {name: result for name, result in valid.items() if name not in excluded}
        cold_movement = vote_cold_movement(list(results.values()))
        if len(counted) >= 2:
            self._first_trusted = min(self._first_trusted, now)
            vote = _trusted(counted, excluded, self._last.selected)
        else:
            vote = Vote(State.STARTING if self._last.state is State.STARTING else State.SAFE, excluded)
        if cold_movement:
            vote = vote._replace(cold_movement=cold_movement)
        self._report(vote, results)
        self._last = vote
        if vote.speed is None or vote.distance is None:
            self._smooth.restart()
            return vote
        return vote._replace(distance=self._smooth.step(now, vote.speed.value, vote.standstill, vote.distance))

    def _judge(self, now: float, faults: dict[str, Reason]) -> dict[str, Reason]:
        """Who is left out, and why. Probation is served only while another channel confirms."""
        excluded, confirmed = {}, len(faults) <= 1
        for name, standing in self.standings.items():
            fault = faults.get(name)
            if fault in NOT_THERE and name in self._newcomers and now < self._first_trusted + LATE_START_S:
                excluded[name] = Reason.STARTING
                continue
            self._newcomers.discard(name)
            if fault:
                self.standings[name] = standing.after_fault(self._term, wrong=fault not in NOT_THERE)
                excluded[name] = Reason.UNHEALTHY if fault is Reason.STARTING else fault
                continue
            if standing.owed:
                excluded[name] = Reason.PROBATION
            if confirmed:
                self.standings[name] = standing.after_agreement(self._term)
        return excluded

    def _report(self, vote: Vote, results: Mapping[str, ChannelResult]) -> None:
        last = self._last
        if vote.state is not last.state:
            self._events.add("state", state=vote.state, previous=last.state, excluded=dict(vote.excluded), needed=2)
        if vote.excluded == last.excluded:
            return
        for name in CHANNELS:
            reason, before = vote.excluded.get(name), last.excluded.get(name)
            if reason and reason is not before:
                self._events.add("exclusion", channel=name, reason=reason, results=_evidence(results))
            elif before and not reason and before is not Reason.STARTING:
                self._events.add("readmission", channel=name, least_cycles_agreed=self._term)
        if vote.speed and vote.distance and last.speed and last.distance and last.selected in vote.excluded:
            speed, distance = vote.speed.value - last.speed.value, vote.distance.value - last.distance.value
            self._events.add("selection_jump", previous=last.selected, to=vote.selected, speed=speed, distance=distance)


def _contradictions(valid: Mapping[str, ChannelResult]) -> dict[str, Reason]:
    found = {}
    if name := odd_one_out({name: result.position for name, result in valid.items() if result.position}):
        found[name] = Reason.POSITION
    for name in unconfirmed({name: result.distance for name, result in valid.items() if result.distance}):
        found[name] = Reason.DISTANCE
    for name in unconfirmed({name: result.speed for name, result in valid.items() if result.speed}):
        found[name] = Reason.SPEED
    return found


def _trusted(counted: Mapping[str, ChannelResult], excluded: dict[str, Reason], previous: str) -> Vote:
    results = list(counted.values())
    speeds = {name: result.speed for name, result in counted.items() if result.speed}
    bounds = combine(list(speeds.values()))
    selected = select(speeds, bounds, previous)
    return Vote(
        state=State.NOMINAL if sum(result.inertial for result in results) == len(CHANNELS) else State.DEGRADED,
        excluded=excluded,
        speed=Interval(bounds.low, speeds[selected].value, bounds.high),
        acceleration=combine([result.acceleration for result in results if result.acceleration]),
        distance=combine([result.distance for result in results if result.distance]),
        position=vote_position(results),
        standstill=sum(result.standstill for result in results) >= 2,
        slip=any(result.slip for result in results),
        selected=selected,
    )


def _evidence(results: Mapping[str, ChannelResult]) -> dict[str, object]:
    """What each channel said, for the journal. An invalid result may hold numbers that JSON cannot."""
    return {
        name: {"health": result.health, "grip": result.grip}
        | {field: getattr(result, field) for field in ("speed", "distance", "position", "wheel", "effort")}
        for name, result in results.items()
        if screen(result) is not Reason.INVALID and result.speed
    } | {name: {"health": result.health} for name, result in results.items() if not result.speed}
