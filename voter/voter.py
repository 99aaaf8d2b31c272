"""The train's voter: `TwoOutOfThree` on the speeds, told of all else that speaks against a channel.

The channels that count there also give the acceleration, the distance and the position.
"""

from collections.abc import Mapping
from typing import cast

from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import CHANNELS, ChannelResult, Reason, State, Vote
from voter.diagnosis import Diagnosis
from voter.screening import screen
from voter.smoothing import SmoothDistance
from voter.two_out_of_three import TwoOutOfThree, Verdict
from voter.vote import combine, odd_one_out, unconfirmed, vote_cold_movement, vote_position

LATE_START_S = 10.0  # how long after the first trusted vote a channel may still join without probation
KEEP_SELECTION = 0.03  # m/s; a selected channel this close to the best value stays selected


class Voter:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._events = events
        self._term = max(round(config.odometry.probation / config.odometry.cycle), 1)
        self.speeds = TwoOutOfThree(
            probation=self._term, late_start=LATE_START_S, hysteresis=KEEP_SELECTION, disagreement=Reason.SPEED
        )
        self._diagnosis = Diagnosis()
        self._smooth = SmoothDistance()
        self._last = Vote(State.STARTING, dict.fromkeys(CHANNELS, Reason.STARTING))

    def step(self, now: float, results: Mapping[str, ChannelResult]) -> Vote:
        """A channel that is missing from `results` is silent."""
        faults, valid, speeds, distances, positions = {}, {}, {}, {}, {}
        for name in CHANNELS:
            if reason := screen(results.get(name)):
                faults[name] = reason
                continue
            result = valid[name] = results[name]
            speeds[name], distances[name] = cast(Interval, result.speed), cast(Interval, result.distance)
            if result.position:
                positions[name] = result.position
        faults |= self._diagnosis.step(now, valid)
        if odd := odd_one_out(positions):
            faults[odd] = Reason.POSITION
        for name in unconfirmed(distances):
            faults[name] = Reason.DISTANCE
        vote = _completed(self.speeds.decide(now, speeds, faults), valid)
        if cold_movement := vote_cold_movement(results.values()):
            vote = vote._replace(cold_movement=cold_movement)
        self._report(vote, results)
        self._last = vote
        if vote.speed is None or vote.distance is None:
            self._smooth.restart()
            return vote
        return vote._replace(distance=self._smooth.step(now, vote.speed.value, vote.standstill, vote.distance))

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


def _completed(verdict: Verdict, valid: Mapping[str, ChannelResult]) -> Vote:
    state, excluded, speed, selected = verdict
    if speed is None:
        return Vote(state, excluded)
    counted = [result for name, result in valid.items() if name not in excluded]
    accelerations, distances, standing, slip = [], [], 0, False
    for result in counted:
        accelerations.append(cast(Interval, result.acceleration))
        distances.append(cast(Interval, result.distance))
        standing += result.standstill
        slip |= bool(result.slip)
        if not result.inertial:
            state = State.DEGRADED
    position = vote_position(counted)
    return Vote(
        state, excluded, speed, combine(accelerations), combine(distances), position, standing >= 2, slip, selected
    )


def _evidence(results: Mapping[str, ChannelResult]) -> dict[str, object]:
    """What each channel said, for the journal. An invalid result may hold numbers that JSON cannot."""
    return {
        name: {"health": result.health, "grip": result.grip}
        | {field: getattr(result, field) for field in ("speed", "distance", "position", "wheel", "effort")}
        for name, result in results.items()
        if screen(result) is not Reason.INVALID and result.speed
    } | {name: {"health": result.health} for name, result in results.items() if not result.speed}
