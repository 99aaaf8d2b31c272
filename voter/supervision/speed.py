"""Compares the speed with the limits.

    normal -> indication -> overspeed -> warning -> service brake -> emergency brake

A warning and the service brake last until the speed is back at the permitted one.
"""

from models.braking.limits import Limits
from models.config.braking import Brakes
from models.supervision import Cause, Status


class SpeedMonitor:
    def __init__(self, brakes: Brakes) -> None:
        self._has_service = brakes.service_interface
        self._deadline_s = max(brakes.service_build_up, brakes.emergency_delay)
        self._not_slowing_s = 0.0
        self.status = Status.NORMAL

    def step(self, dt: float, speed: float, slowing: bool, standstill: bool, limits: Limits) -> Cause | None:
        """`speed` is the highest possible. Returns the cause, if it calls for the emergency brake."""
        self.status = self._judge(speed, standstill, limits)
        serving = self.status is Status.SERVICE_BRAKE
        self._not_slowing_s = self._not_slowing_s + dt if serving and not slowing else 0.0
        if self.status is Status.EMERGENCY_BRAKE:
            return Cause.OVERSPEED
        return Cause.SERVICE_BRAKE_FAILED if self._not_slowing_s > self._deadline_s else None

    def _judge(self, speed: float, standstill: bool, limits: Limits) -> Status:
        if speed > limits.emergency:
            return Status.EMERGENCY_BRAKE
        if standstill:
            return Status.NORMAL
        if speed > limits.service:
            return Status.SERVICE_BRAKE if self._has_service else Status.EMERGENCY_BRAKE
        if speed <= limits.permitted:
            return Status.INDICATION if speed > limits.indication else Status.NORMAL
        if self.status in (Status.WARNING, Status.SERVICE_BRAKE):
            return self.status
        return Status.WARNING if speed > limits.warning else Status.OVERSPEED
