"""What is decided on the vote: supervision says whether to brake, and brake redundancy says with what."""

from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import State, Vote
from models.samples import Inputs
from models.supervision import Cause, Status, Supervision
from voter.brakes.latch import EmergencyLatch
from voter.brakes.levels import Levels
from voter.brakes.spring import Spring
from voter.supervision.supervisor import Supervisor

_NO_CAB = Cab()
_CLOSED_DESK = Cab(direction=0, standby=True)
_BLIND = Supervision(Status.EMERGENCY_BRAKE, 0.0, 0.0, 0.0, 0.0)


class Protection:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._events, self._cuts_early = events, config.brakes.cut_off_interface
        self._supervisor = Supervisor(config, events)
        self._latch = EmergencyLatch(events)
        self._levels = Levels(config, events)
        self._spring = Spring(config.brakes, events)
        self._has_cab = self._service = False
        self._last_time: float | None = None

    def step(self, now: float, vote: Vote, inputs: Inputs) -> tuple[BrakeCommand, Supervision | None]:
        """There is no supervision, only the brakes of the safe state, until a cab or an authority has been seen."""
        dt, self._last_time = 0.0 if self._last_time is None else now - self._last_time, now
        cab = self._read_inputs(vote, inputs)
        if vote.state is State.STARTING:
            return BrakeCommand(), None
        feedback = inputs.brake if inputs.brake and inputs.brake.demand >= 0 else None
        shown, causes = self._supervise(now, dt, vote, cab, feedback)
        if self._levels.exhausted:
            causes.append(Cause.NO_LEVEL_LEFT)
        idle = feedback is not None and feedback.demand == 0
        for cause in self._latch.step(dt, causes, vote.standstill, cab.acknowledge, idle):
            self._report("emergency", cause, vote, shown, cab)
        if self._latch.causes:
            self._supervisor.interrupt(vote.standstill)
        self._command_service(vote, shown, cab)
        self._command_spring(vote, cab, feedback)
        emergency = bool(self._latch.causes)
        warned = self._cuts_early and shown is not None and shown.status is Status.WARNING
        cut = emergency or self._service or warned
        command = BrakeCommand(emergency, self._spring.applied, self._service, cut, self._levels.level)
        return command, shown and self._explained(shown)

    def _read_inputs(self, vote: Vote, inputs: Inputs) -> Cab:
        """A cab that falls silent counts as closed, but only one that says so gives up an authority."""
        keeper = self._supervisor.keeper
        if inputs.cab and inputs.cab.standby and vote.standstill:
            keeper.close_desk(vote)
        for authority in inputs.authorities:
            keeper.receive(authority, vote)
        self._has_cab = self._has_cab or inputs.cab is not None
        return inputs.cab or (_CLOSED_DESK if self._has_cab else _NO_CAB)

    def _supervise(
        self, now: float, dt: float, vote: Vote, cab: Cab, feedback: BrakeFeedback | None
    ) -> tuple[Supervision | None, list[Cause]]:
        supervised = self._has_cab or self._supervisor.keeper.route is not None
        if vote.speed is None or vote.acceleration is None:
            self._levels.rest()
            return _BLIND if supervised else None, [Cause.NO_TRUSTED_SPEED]
        along = vote.acceleration if vote.speed.value >= 0 else vote.acceleration.times(-1)
        self._test_level(vote, vote.speed, along, feedback)
        return self._supervisor.step(now, dt, vote, vote.speed, along, cab) if supervised else (None, [])

    def _test_level(self, vote: Vote, speed: Interval, acceleration: Interval, feedback: BrakeFeedback | None) -> None:
        """In an emergency the deceleration must be proven. Otherwise a light demand would drown in the bounds."""
        if feedback is None or feedback.demand == 0 or vote.standstill:
            self._levels.rest()
            return
        route = self._supervisor.keeper.route
        climb = route.climb(vote.position) if route and vote.position else 0.0
        deceleration = -(acceleration.high if self._latch.causes else acceleration.value)
        self._levels.test(feedback, abs(speed.value), deceleration - climb)

    def _command_service(self, vote: Vote, shown: Supervision | None, cab: Cab) -> None:
        service = shown is not None and shown.status is Status.SERVICE_BRAKE
        service = service and (self._service or not self._latch.causes)  # under an emergency it is nothing new
        if service and not self._service:
            self._report("service", Cause.OVERSPEED, vote, shown, cab)
        elif self._service and not service:
            self._events.add("brake_release", brake="service", cause=Cause.OVERSPEED, **_figures(vote, shown))
        self._service = service

    def _command_spring(self, vote: Vote, cab: Cab, feedback: BrakeFeedback | None) -> None:
        emergency = bool(self._latch.causes)
        if vote.speed is None:
            self._spring.apply(Cause.NO_TRUSTED_SPEED)
        elif self._levels.exhausted:
            self._spring.apply(Cause.NO_LEVEL_LEFT)
        elif emergency and feedback is None:
            self._spring.apply("no word from the electric brake")
        elif emergency or self._service or cab.lever < 0:
            self._spring.relieve(max(vote.speed.low, -vote.speed.high, 0.0), emergency, self._levels.too_weak)
        else:
            self._spring.release(vote.speed.value)

    def _explained(self, shown: Supervision) -> Supervision:
        causes = self._latch.causes
        if causes:
            status = Status.TRIP if Cause.TRIP in causes else Status.EMERGENCY_BRAKE
            return shown._replace(status=status, cause=next(cause for cause in Cause if cause in causes).value)
        return shown._replace(cause=Cause.OVERSPEED.value) if self._service else shown

    def _report(self, brake: str, cause: Cause, vote: Vote, shown: Supervision | None, cab: Cab) -> None:
        movement = {"forbidden_movement": self._supervisor.movement.figures, "cab": cab._asdict()}
        self._events.add("intervention", brake=brake, cause=cause, **movement, **_figures(vote, shown))


def _figures(vote: Vote, shown: Supervision | None) -> dict[str, object]:
    limits = shown and {key: value for key, value in shown._asdict().items() if key not in ("status", "cause")}
    return {"speed": vote.speed, "position": vote.position, "limits": limits}
