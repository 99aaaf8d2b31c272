"""The mode, and all that calls for a brake in it while there is a trusted speed."""

from typing import NamedTuple

from models.braking.limits import Limits, ceiling_limits
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import Vote
from models.stored import HeldAuthority
from models.supervision import Cause, Mode, Supervision
from voter.fitted import Readings
from voter.modes import Facts, transition
from voter.supervision.acceptance import begins_ahead
from voter.supervision.authority import AuthorityKeeper
from voter.supervision.movement import MovementGuard, is_moving
from voter.supervision.over_time import OverTime
from voter.supervision.route import Outlook
from voter.supervision.speed import SpeedMonitor

_STOP = Outlook(Limits(0.0, 0.0, 0.0, 0.0, 0.0))


class Motion(NamedTuple):
    speed: Interval
    acceleration: Interval  # along the direction of travel


class Supervisor:
    def __init__(self, config: Config, events: EventLog, tripped: bool, authority: HeldAuthority) -> None:
        self._events, self._staff_speed = events, config.supervision.speed_without_authority
        self._over_time = OverTime(config.supervision.recompute) if config.supervision.over == "time" else None
        self._monitor = SpeedMonitor(config.brakes)
        self.keeper = AuthorityKeeper(config, events, authority)
        self.movement = MovementGuard(config.supervision)
        self.mode = Mode.TRIP if tripped else Mode.STANDBY

    def step(
        self, now: float, dt: float, vote: Vote, motion: Motion, readings: Readings, peers: Mode | None
    ) -> tuple[Supervision, list[Cause]]:
        """Returns what to show, and the causes for which the emergency brake is to be latched."""
        speed, acceleration = motion
        under_authority = self._under_authority(now, vote, motion)
        causes = self._change_mode(now, vote, under_authority is not None, readings, peers)
        outlook = self._outlook(under_authority if self.keeper.route else None)
        overspeed = self._monitor.step(dt, speed.magnitude, acceleration.value < 0, vote.standstill, outlook.limits)
        if outlook is not _STOP:
            strayed = self.movement.step(dt, vote, speed, readings.cab, self.mode is Mode.FULL_SUPERVISION)
            causes += [cause for cause in (overspeed, strayed) if cause]
        elif self.mode is Mode.STANDBY and is_moving(speed) and not causes:
            causes = [Cause.STANDBY]  # or a change of mode would release the brake on the move
        doubt = speed.magnitude - abs(speed.value)
        _, permitted, warning, service, emergency = (max(limit - doubt, 0.0) for limit in outlook.limits)
        shown = Supervision(
            status=self._monitor.status,
            permitted=permitted,
            warning=warning,
            service_brake=service,
            emergency_brake=emergency,
            release_speed=outlook.release_speed and max(outlook.release_speed - doubt, 0.0),
            target_distance=outlook.target_distance,
            mode=self.mode,
            target_speed=outlook.target_speed,
        )
        return shown, causes

    def interrupt(self, standstill: bool) -> None:
        """The emergency brake is on. Forbidden movement counts afresh from where the train stops."""
        if self._over_time:
            self._over_time.forget()
        if standstill:
            self.movement.reset()

    def _under_authority(self, now: float, vote: Vote, motion: Motion) -> Outlook | None:
        """What the authority that is held allows here. None if there is none, or the train's place is not known."""
        route, position = self.keeper.route, vote.position
        if route is None:
            return None
        reckoned: tuple[Interval, float] | None
        if self._over_time:
            reckoned = self._over_time.reckon(now, route, position, motion.speed.magnitude, vote.standstill)
        else:
            reckoned = position and (position, 2 * position.half_width)
        return reckoned and route.outlook(reckoned[0], motion.acceleration.high, reckoned[1])

    def _change_mode(
        self, now: float, vote: Vote, located: bool, readings: Readings, peers: Mode | None
    ) -> list[Cause]:
        route, valid = self.keeper.route, self.keeper.valid(now) is not None
        passed_end = bool(route and vote.position and vote.position.low > route.authority.end)
        # One that was heard before the position was known has yet to show that it describes the line under the train.
        described = self.mode is Mode.FULL_SUPERVISION or not (route and begins_ahead(route.authority, vote.position))
        facts = Facts(
            authorised=valid and located and described and not passed_end,
            passed_end=passed_end,
            desk_open=not readings.cab.standby,
            standstill=vote.standstill,
            acknowledged=readings.acknowledged and vote.standstill,
            took_responsibility=readings.took_responsibility and vote.standstill and self._staff_speed > 0,
            peers=peers,
        )
        before = self.mode
        if row := transition(before, facts):
            self.mode = row.target
            self._events.add("mode", mode=row.target, previous=before, condition=row.condition, **facts._asdict())
        in_charge = self.mode is Mode.STAFF_RESPONSIBLE
        if readings.took_responsibility:
            accepted = in_charge and facts.took_responsibility
            self._events.add("staff_responsible", accepted=accepted, mode=before, standstill=vote.standstill)
        if in_charge and (row or facts.took_responsibility):
            self.keeper.give_up(now, vote, by_the_driver=facts.took_responsibility)
        if (before, self.mode) == (Mode.FULL_SUPERVISION, Mode.STANDBY):
            return [Cause.POSITION_LOST if valid else Cause.AUTHORITY_LOST]
        return []

    def _outlook(self, under_authority: Outlook | None) -> Outlook:
        if self.mode is Mode.FULL_SUPERVISION and under_authority:
            return under_authority
        if self.mode is not Mode.STAFF_RESPONSIBLE:
            return _STOP
        if under_authority:
            return under_authority._replace(limits=under_authority.limits.lowest(ceiling_limits(self._staff_speed)))
        anywhere = [limit for _, limit in self.keeper.route.authority.limits] if self.keeper.route else []
        return Outlook(ceiling_limits(min([self._staff_speed, *anywhere])))
