"""One board's logic, from a sensor's sample to the brake command. It is pure: no clock, socket or file.

A cycle is `sense`, then the exchange (`frames` out, `receive` in), then `decide`.
"""

from collections.abc import Mapping

from attrs import evolve

from channels.channel import Channel
from channels.cold_movement import ColdMovementCheck
from hw_adapters.link.protocol import Endpoint, Message, peers_of
from models.config import Config
from models.cycle import BoardOutput
from models.decision import Decision, Part, ProtectionState
from models.events import EventLog
from models.interval import Interval
from models.results import CHANNELS, ChannelResult, Health, Reason, State, Vote
from models.samples import Inputs
from models.speed_estimate import Ask
from models.stored import StoredState
from onboard.power_on import CHECKSUM, power_on_test
from onboard.relays import RelayMonitor
from voter.fitted import fitted_inputs
from voter.protection import Protection
from voter.voter import Voter

_ALONE = Vote(State.STARTING, dict.fromkeys(CHANNELS, Reason.STARTING))
_SELF_TEST_FAILED = Health.SELF_TEST_FAILED


class Board:
    def __init__(
        self,
        name: str,
        config: Config,
        stored: StoredState,
        epoch: int,
        keys: Mapping[str, bytes] | None,
        *,
        replayed: bool = False,
    ) -> None:
        """Unless it was just commissioned, a board takes nothing for granted: the others may have run for hours.

        A `replayed` board reads a log, which has none of the desk, brakes and relays that its configuration names.
        """
        self.name, self.events = name, EventLog()
        self._relays, first_start = RelayMonitor(config, self.events), stored.commissioning is not None
        failures = power_on_test(name, config, self.events)
        # A failure lasts until the board is repaired, and a wrong checksum as long as the configuration is wrong.
        self._wrong_checksum, self._failed_sensor = CHECKSUM in failures, stored.failed_sensor
        self._failed_parts = stored.failed_parts or ((Part.POWER_ON_TEST,) if set(failures) - {CHECKSUM} else ())
        if earlier := [*stored.failed_parts, *["sensor"] * stored.failed_sensor]:
            self.events.add("still_failed", parts=earlier, cure="after the repair, run `tercet commission --repaired`")
        self.link = Endpoint(name, config, self.events, epoch, keys)
        placed = _placed(config, stored.commissioning and stored.commissioning.position, self.events)
        self.channel = Channel(name, placed, self.events, stored.calibration, at_origin=first_start)
        self.voter = Voter(config, self.events)
        fitted = () if replayed else fitted_inputs(config.for_channel(name))
        self.protection = Protection(
            config, self.events, name=name, fitted=fitted, stored=stored.restrictions, first_start=first_start
        )
        if not replayed:
            self._relays.expect(config.for_channel(name))
        self._cold_movement = ColdMovementCheck(config.cold_movement, self.events, stored.parked)
        self._now, self._inputs, self._saved = 0.0, Inputs(), False
        self._result = ChannelResult(Health.STARTING)
        self._has_heard_a_peer = False
        self.decision: Decision | None = None  # of the last cycle

    @property
    def stored(self) -> StoredState:
        """What the store must hold after this cycle."""
        calibration, parked, commissioning = self.channel.calibration, self._cold_movement.parked, None
        restrictions = self.protection.restrictions
        return StoredState(calibration, parked, commissioning, restrictions, self._failed_parts, self._failed_sensor)

    def sense(self, now: float, inputs: Inputs, saved: bool, ask: Ask | None = None) -> ChannelResult:
        """Run the channel. `saved` says that the last `stored` is on disk, and `ask` reaches a user's estimator."""
        self._now, self._inputs, self._saved = now, inputs, saved
        is_out = self._failed_sensor or self._wrong_checksum or bool(self._failed_parts)
        if is_out:
            self.channel.fail_self_test()
        result = self.channel.step(now, inputs, ask)
        self._failed_sensor |= result.health is _SELF_TEST_FAILED and not is_out
        verdict = self._cold_movement.result
        self._result = result._replace(cold_movement=verdict) if verdict else result
        return self._result

    def frames(self) -> dict[str, bytes]:
        """The result and the last decision, sealed for each peer."""
        return {peer: self.link.frame_for(peer, self._now, self._result, self.decision) for peer in peers_of(self.name)}

    def receive(self, arrival: float, sender: str, frame: bytes) -> bool:
        """Returns whether the frame was authentic."""
        return self.link.receive(arrival, sender, frame)

    def heard(self) -> dict[str, Message]:
        return self.link.messages(self._now)

    def decide(self) -> BoardOutput:
        return self.decide_on(self._result, self.heard())

    def decide_on(self, own: ChannelResult, messages: Mapping[str, Message]) -> BoardOutput:
        now, cold_movement = self._now, self._cold_movement
        peers, decisions = {}, {}
        for name, message in messages.items():
            peers[name] = message.result
            if message.decision:
                decisions[name] = message.decision
        if self.decision:
            decisions[self.name] = self.decision
        self._has_heard_a_peer = self._has_heard_a_peer or bool(peers)
        vote = self.voter.step(now, {**peers, self.name: own}) if self._has_heard_a_peer else _ALONE
        self.channel.hear(vote, peers)
        orientation = self.channel.orientation
        if located := cold_movement.step(now, self._inputs, vote, orientation=orientation, saved=self._saved):
            self.channel.locate(*located)
        brakes, supervision = self.protection.step(now, vote, self._inputs, decisions)
        brakes = self._relays.step(now, self._inputs, brakes, hold=self._wrong_checksum or bool(self._failed_parts))
        self._failed_parts = self._failed_parts or self._relays.welded
        coil, may_power_off, events = cold_movement.coil, cold_movement.may_power_off, self.events.drain(now)
        protection, suspects = self._with_failures(self.protection.state), self.protection.suspects
        output = BoardOutput(now, own, vote, brakes, supervision, coil, may_power_off, events, protection, suspects)
        self.decision = output.decision
        return output

    def _with_failures(self, state: ProtectionState | None) -> ProtectionState | None:
        failed = self._failed_parts or ((Part.POWER_ON_TEST,) if self._wrong_checksum else self._relays.faulty)
        return state._replace(failed=failed) if state and failed else state


def _placed(config: Config, position: Interval | None, events: EventLog) -> Config:
    """The channel's configuration, with the start position only if that has just been commissioned."""
    if position:
        events.add("start_position", used=True, position=position)
        survey = evolve(config.survey, start_position=position.value, start_accuracy=position.half_width)
        return evolve(config, survey=survey)
    if config.survey.start_position is not None:
        events.add("start_position", used=False, cause="it holds for one start only, after `tercet commission`")
    return evolve(config, survey=evolve(config.survey, start_position=None))
