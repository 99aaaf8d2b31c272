"""The train's voter: `TwoOutOfThree` on the speeds, told of all else that speaks against a channel.

The channels that count there also give the acceleration, the distance and the position.
"""

from collections.abc import Mapping
from typing import Any

from models.cold_movement import ColdMovement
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
        self._last_distance: Interval | None = None  # before smoothing

    def step(self, now: float, results: Mapping[str, ChannelResult]) -> Vote:
        """A channel that is missing from `results` is silent."""
        faults, valid, positions = {}, {}, {}
        speeds: dict[str, Any] = {}  # intervals, once they are screened
        distances: dict[str, Any] = {}
        for name in CHANNELS:
            if reason := screen(results.get(name)):
                faults[name] = reason
                continue
            result = valid[name] = results[name]
            speeds[name], distances[name] = result.speed, result.distance
            if result.position:
                positions[name] = result.position
        faults |= self._diagnosis.step(now, valid)
        if positions and (odd := odd_one_out(positions)):
            faults[odd] = Reason.POSITION
        for name in unconfirmed(distances):
            faults[name] = Reason.DISTANCE
        verdict = self.speeds.decide(now, speeds, faults)
        vote, distance = self._completed(now, verdict, valid, vote_cold_movement(results.values()))
        self._report(vote, distance, results)
        self._last, self._last_distance = vote, distance
        return vote

    def _completed(
        self, now: float, verdict: Verdict, valid: Mapping[str, ChannelResult], cold_movement: ColdMovement | None
    ) -> tuple[Vote, Interval | None]:
        """The vote, and its distance before smoothing."""
        state, excluded, speed, selected = verdict
        if speed is None:
            self._smooth.restart()
            return Vote(state, excluded, cold_movement=cold_movement), None
        accelerations: list[Any] = []
        distances: list[Any] = []
        placed, standing, slip = [], 0, False
        for name, result in valid.items():
            if name in excluded:
                continue
            accelerations.append(result.acceleration)
            distances.append(result.distance)
            if result.position:
                placed.append(result)
            if result.standstill:
                standing += 1
            if result.slip:
                slip = True
            if not result.inertial:
                state = State.DEGRADED
        acceleration, distance, standstill = combine(accelerations), combine(distances), standing >= 2
        position = vote_position(placed) if placed else None
        smooth = self._smooth.step(now, speed.value, standstill, distance)
        vote = Vote(state, excluded, speed, acceleration, smooth, position, standstill, slip, selected, cold_movement)
        return vote, distance

    def _report(self, vote: Vote, distance: Interval | None, results: Mapping[str, ChannelResult]) -> None:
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
        if vote.speed and distance and last.speed and self._last_distance and last.selected in vote.excluded:
            jump = {
                "speed": vote.speed.value - last.speed.value,
                "distance": distance.value - self._last_distance.value,
            }
            self._events.add("selection_jump", previous=last.selected, to=vote.selected, **jump)


def _evidence(results: Mapping[str, ChannelResult]) -> dict[str, object]:
    """What each channel said, for the journal. An invalid result may hold numbers that JSON cannot."""
    return {
        name: {"health": result.health, "grip": result.grip}
        | {field: getattr(result, field) for field in ("speed", "distance", "position", "wheel", "effort")}
        for name, result in results.items()
        if screen(result) is not Reason.INVALID and result.speed
    } | {name: {"health": result.health} for name, result in results.items() if not result.speed}
