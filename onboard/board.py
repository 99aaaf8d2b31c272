"""One board's logic, from a sensor's sample to the brake command. It is pure: no clock, socket or file.

A cycle is `sense`, then the exchange (`frames` out, `receive` in), then `decide`.
"""

from collections.abc import Mapping
from enum import Enum, auto

from attrs import evolve

from channels.channel import Channel
from channels.cold_movement import ColdMovementCheck
from hw_adapters.link.protocol import Endpoint, peers_of
from models.config import Config
from models.cycle import BoardOutput
from models.events import EventLog
from models.results import CHANNELS, ChannelResult, Health, Reason, State, Vote
from models.samples import Inputs
from models.stored import StoredState
from onboard.power_on import PowerOnTest
from voter.protection import Protection
from voter.voter import Voter

_ALONE = Vote(State.STARTING, dict.fromkeys(CHANNELS, Reason.STARTING))


class Start(Enum):
    """What a board may take for granted when it starts."""

    FIRST = auto()  # all three start now, at the surveyed start position
    TOGETHER = auto()  # all three start now, so the distance is 0; the train may have been moved
    JOINING = auto()  # nothing: the others may have been running for hours


class Board:
    def __init__(
        self, name: str, config: Config, stored: StoredState, start: Start, epoch: int, keys: Mapping[str, bytes] | None
    ) -> None:
        self.name, self.events = name, EventLog()
        self._power_on = PowerOnTest(name, config, self.events)
        self.link = Endpoint(name, config, self.events, epoch, keys)
        if start is not Start.FIRST or stored.parked:
            config = evolve(config, survey=evolve(config.survey, start_position=None))
        self.channel = Channel(name, config, self.events, stored.calibration, at_origin=start is not Start.JOINING)
        self.voter = Voter(config, self.events)
        self.protection = Protection(config, self.events)
        self._cold_movement = ColdMovementCheck(config.cold_movement, self.events, stored.parked)
        self._now, self._inputs, self._saved = 0.0, Inputs(), False
        self._result = ChannelResult(Health.STARTING)
        self._has_heard_a_peer = False

    @property
    def stored(self) -> StoredState:
        """What the store must hold after this cycle."""
        return StoredState(self.channel.calibration, self._cold_movement.parked)

    def sense(self, now: float, inputs: Inputs, saved: bool) -> ChannelResult:
        """Run the channel. `saved` says that the last cycle's `stored` is on disk."""
        self._now, self._inputs, self._saved = now, inputs, saved
        if self._power_on.failed:
            self.channel.fail_self_test()
        result = self.channel.step(now, inputs)
        verdict = self._cold_movement.result
        self._result = result._replace(cold_movement=verdict) if verdict else result
        return self._result

    def frames(self) -> dict[str, bytes]:
        """The result, sealed for each peer."""
        return {peer: self.link.frame_for(peer, self._now, self._result) for peer in peers_of(self.name)}

    def receive(self, arrival: float, sender: str, frame: bytes) -> bool:
        """Returns whether the frame was authentic."""
        return self.link.receive(arrival, sender, frame)

    def heard(self) -> dict[str, ChannelResult]:
        return self.link.results(self._now)

    def decide(self) -> BoardOutput:
        return self.decide_on(self._result, self.heard())

    def decide_on(self, own: ChannelResult, peers: Mapping[str, ChannelResult]) -> BoardOutput:
        now, cold_movement = self._now, self._cold_movement
        self._has_heard_a_peer = self._has_heard_a_peer or bool(peers)
        vote = self.voter.step(now, {**peers, self.name: own}) if self._has_heard_a_peer else _ALONE
        self.channel.hear(vote, peers)
        orientation = self.channel.orientation
        if located := cold_movement.step(now, self._inputs, vote, orientation=orientation, saved=self._saved):
            self.channel.locate(*located)
        brakes, supervision = self.protection.step(now, vote, self._inputs)
        brakes = self._power_on.step(now, self._inputs.relay_closed, brakes)
        events = self.events.drain(now)
        return BoardOutput(
            t=now,
            result=own,
            vote=vote,
            brakes=brakes,
            supervision=supervision,
            coil=cold_movement.coil,
            may_power_off=cold_movement.may_power_off,
            events=events,
        )
