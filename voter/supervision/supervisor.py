"""Everything that can call for a brake while there is a trusted speed."""

from models.brakes import Cab
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.results import Vote
from models.supervision import Cause, Supervision
from voter.supervision.authority import AuthorityKeeper
from voter.supervision.movement import MovementGuard
from voter.supervision.speed import SpeedMonitor


class Supervisor:
    def __init__(self, config: Config, events: EventLog) -> None:
        self.keeper = AuthorityKeeper(config, events)
        self.movement = MovementGuard(config.supervision)
        self._monitor = SpeedMonitor(config.brakes)

    def step(
        self, now: float, dt: float, vote: Vote, speed: Interval, acceleration: Interval, cab: Cab
    ) -> tuple[Supervision, list[Cause]]:
        """`acceleration` is along the direction of travel. Returns what to show, and the causes for an emergency."""
        fastest = speed.magnitude
        outlook, stop = self.keeper.step(now, vote, fastest, acceleration.high)
        overspeed = self._monitor.step(dt, fastest, acceleration.value < 0, vote.standstill, outlook.limits)
        strayed = self.movement.step(dt, vote, speed, cab, self.keeper.in_force)
        doubt = fastest - abs(speed.value)
        _, permitted, warning, service, emergency = (max(limit - doubt, 0.0) for limit in outlook.limits)
        release_speed = outlook.release_speed and max(outlook.release_speed - doubt, 0.0)
        shown = Supervision(
            status=self._monitor.status,
            permitted=permitted,
            warning=warning,
            service_brake=service,
            emergency_brake=emergency,
            release_speed=release_speed,
            target_distance=outlook.target_distance,
        )
        return shown, [cause for cause in (stop or overspeed, strayed) if cause]

    def interrupt(self, standstill: bool) -> None:
        """The emergency brake is on. Forbidden movement counts afresh from where the train stops."""
        self.keeper.interrupt()
        if standstill:
            self.movement.reset()
