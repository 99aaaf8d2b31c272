"""What is decided on the vote: the mode and supervision say whether to brake, and brake redundancy says with what.

Forgetting is not permission. A board starts in standby, under the restrictions that it has stored and those that the
other boards hold.
"""

from collections.abc import Collection, Mapping, Sequence

from models.brakes import BrakeCommand, Cab
from models.config import Config
from models.decision import Decision, Part, ProtectionState, Suspect
from models.events import EventLog
from models.results import State, Vote
from models.samples import Inputs
from models.stored import Restrictions
from models.supervision import Cause, Mode, Status, Supervision
from voter.brakes.latch import EmergencyLatch
from voter.brakes.redundancy import BrakeRedundancy
from voter.cross_check import CrossCheck
from voter.fitted import FittedInputs, Readings
from voter.majority import Consensus, Majority
from voter.rejoining import Rejoining
from voter.supervision.supervisor import Motion, Supervisor

_BLIND = Supervision(Status.EMERGENCY_BRAKE, 0.0, 0.0, 0.0, 0.0)
_HELD_BY_MODE = {Mode.STANDBY: (Cause.STANDBY,), Mode.TRIP: (Cause.TRIP,)}
# Python is slow to look up a member of an enum, and these are needed in every cycle.
_STARTING, _TRIP, _UNSUPERVISED = State.STARTING, Mode.TRIP, Mode.UNSUPERVISED
_WARNING, _SERVICE_BRAKE = Status.WARNING, Status.SERVICE_BRAKE


class Protection:
    def __init__(
        self,
        config: Config,
        events: EventLog,
        *,
        name: str = "a",
        fitted: Collection[Part] = (),
        stored: Restrictions | None = None,
        first_start: bool = False,
    ) -> None:
        self._name, self._events, self._brakes = name, events, config.brakes
        self._has_lost_its_store = stored is None
        self._rejoining = Rejoining(name, config.brakes.levels, has_store=stored is not None, first_start=first_start)
        stored = stored or Restrictions()
        self._inputs = FittedInputs(fitted, stored.heard)
        self._supervisor = Supervisor(config, events, stored.tripped, stored.authority)
        self._latch = EmergencyLatch(events, stored.latched)
        self._redundancy = BrakeRedundancy(config, events, stored.level)
        self._majority, self._cross_check = Majority(), CrossCheck(name, config, events)
        self._service = False
        self._last_time: float | None = None
        self.state: ProtectionState | None = None  # None until there has been a trusted speed

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        return self._cross_check.suspects

    @property
    def restrictions(self) -> Restrictions | None:
        """What the store must hold. A store that was lost stays so until the other boards have been heard."""
        if self._has_lost_its_store and (self.state is None or self._rejoining.is_waiting):
            return None
        tripped, authority = self._supervisor.mode is _TRIP, self._supervisor.keeper.held
        return Restrictions(tripped, self._latch.causes, self._redundancy.levels.level, authority, self._inputs.heard)

    def step(
        self, now: float, vote: Vote, inputs: Inputs, decisions: Mapping[str, Decision] = {}
    ) -> tuple[BrakeCommand, Supervision | None]:
        """`decisions` are those of the last cycle, this board's own among them."""
        dt = 0.0 if self._last_time is None or now < self._last_time else now - self._last_time
        self._last_time = now
        readings, keeper = self._inputs.read(inputs), self._supervisor.keeper
        by_peer = {**decisions}
        own, peers = by_peer.pop(self._name, None), [*by_peer.values()]
        for authority in inputs.authorities:
            keeper.receive(now, authority, vote)
        if self._inputs.supervised:
            keeper.confirm(now, [peer.state.authority for peer in peers], vote)
        if vote.state is _STARTING:
            return BrakeCommand(level=self._redundancy.levels.level), None
        self._cross_check.step(dt, decisions)
        others = self._majority.step(dt, own, peers)
        if not self._rejoining.is_over:
            released = not self._emergency_causes(self._mode())
            others = self._rejoining.step(dt, vote, readings, decisions, released) or others
        shown, causes = self._supervise(now, dt, vote, readings, others and others.mode)
        if others:
            causes += self._follow(others)
        causes += self._faults()
        mode = self._mode()
        self._latch_emergency(causes, mode, vote, readings, shown, outvoted=others is not None and others.released)
        if emergency_causes := self._emergency_causes(mode):
            self._supervisor.interrupt(vote.standstill)
        command = self._command(dt, vote, readings, shown, peers, emergency=bool(emergency_causes))
        self._note_state(now, mode, readings)
        return command, shown and self._explained(shown, emergency_causes)

    def _mode(self) -> Mode:
        return self._supervisor.mode if self._inputs.supervised else _UNSUPERVISED

    def _emergency_causes(self, mode: Mode) -> tuple[Cause, ...]:
        causes = self._latch.causes + _HELD_BY_MODE.get(mode, ())
        return (*causes, Cause.RESTARTED) if self._rejoining.is_waiting else causes

    def _follow(self, others: Consensus) -> list[Cause]:
        levels = self._redundancy.levels
        levels.switch(min(max(levels.level, others.lowest_level), others.highest_level), criteria=["other boards"])
        # A cause that counted as present could not be released, and two boards would hold each other's brakes on.
        return [cause for cause in others.latched if cause not in self._latch.causes]

    def _supervise(
        self, now: float, dt: float, vote: Vote, readings: Readings, peers: Mode | None
    ) -> tuple[Supervision | None, list[Cause]]:
        supervised = self._inputs.supervised
        if vote.speed is None or vote.acceleration is None:
            return _BLIND._replace(mode=self._mode()) if supervised else None, [Cause.NO_TRUSTED_SPEED]
        if not supervised:
            return None, []
        motion = Motion(vote.speed, vote.acceleration if vote.speed.value >= 0 else vote.acceleration.times(-1))
        return self._supervisor.step(now, dt, vote, motion, readings, peers)

    def _faults(self) -> list[Cause]:
        check = self._cross_check
        if not (check.signs or check.suspects or self._redundancy.levels.exhausted):
            return []
        found = {
            Cause.NO_LEVEL_LEFT: self._redundancy.levels.exhausted,
            Cause.NO_TRUSTED_SPEED: (self._name, Part.VOTER) in check.signs,
            Cause.AUTHORITY_DIFFERS: (self._name, Part.AUTHORITY) in check.suspects,
            Cause.SECOND_FAULT: len({suspect.board for suspect in check.suspects}) > 1,
        }
        return [cause for cause, holds in found.items() if holds]

    def _latch_emergency(
        self, causes: list[Cause], mode: Mode, vote: Vote, readings: Readings, shown: Supervision | None, outvoted: bool
    ) -> None:
        new = self._latch.step(causes, vote.standstill, readings.acknowledged, outvoted)
        if mode is _TRIP and not (self.state and self.state.mode is _TRIP):
            new.append(Cause.TRIP)
        for cause in new:
            self._report("emergency", cause, vote, shown, readings.cab)

    def _command(
        self,
        dt: float,
        vote: Vote,
        readings: Readings,
        shown: Supervision | None,
        peers: Sequence[Decision],
        emergency: bool,
    ) -> BrakeCommand:
        status = shown and shown.status
        service = status is _SERVICE_BRAKE and (self._service or not emergency)  # under one it is nothing new
        if service and not self._service:
            self._report("service", Cause.OVERSPEED, vote, shown, readings.cab)
        elif self._service and not service:
            self._events.add("brake_release", brake="service", cause=Cause.OVERSPEED, **_figures(vote, shown))
        self._service, route = service, self._supervisor.keeper.route
        slopes = route.slopes(vote.position) if route and vote.position else None
        # An order reaches the brake if another board gives one too. One that is absent has dropped its relays.
        seconded = (emergency or service) and (len(peers) < 2 or any(map(_is_braking, peers)))
        redundancy = self._redundancy
        redundancy.step(dt, vote, readings, slopes, emergency=emergency, service=service, seconded=seconded)
        traction_cut = emergency or service or (self._brakes.cut_off_interface and status is _WARNING)
        return BrakeCommand(emergency, redundancy.spring.applied, service, traction_cut, redundancy.levels.level)

    def _note_state(self, now: float, mode: Mode, readings: Readings) -> None:
        keeper, cab = self._supervisor.keeper, readings.cab
        silent = (*readings.silent, Part.AUTHORITY) if keeper.is_silent(now) else readings.silent
        if silent != (before := self.state.silent if self.state else ()):
            for part in sorted(set(silent).symmetric_difference(before)):
                self._events.add("input_silent" if part in silent else "input_heard", input=part)
        desk = None if cab.standby else 1 if cab.direction > 0 else -1 if cab.direction < 0 else 0
        self.state = ProtectionState(mode, self._latch.causes, keeper.valid(now), desk, silent)

    def _explained(self, shown: Supervision, causes: tuple[Cause, ...]) -> Supervision:
        if causes:
            status = Status.TRIP if Cause.TRIP in causes else Status.EMERGENCY_BRAKE
            return shown._replace(status=status, cause=next(cause for cause in Cause if cause in causes).value)
        return shown._replace(cause=Cause.OVERSPEED.value) if self._service else shown

    def _report(self, brake: str, cause: Cause, vote: Vote, shown: Supervision | None, cab: Cab) -> None:
        movement = {"forbidden_movement": self._supervisor.movement.figures, "cab": cab._asdict()}
        self._events.add("intervention", brake=brake, cause=cause, **movement, **_figures(vote, shown))


def _is_braking(peer: Decision) -> bool:
    return peer.brakes.emergency or peer.brakes.service


def _figures(vote: Vote, shown: Supervision | None) -> dict[str, object]:
    limits = shown and {key: value for key, value in shown._asdict().items() if key not in ("status", "cause")}
    return {"speed": vote.speed, "position": vote.position, "limits": limits}
