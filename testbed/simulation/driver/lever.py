"""How a careful driver moves the lever: under the line's limits, under the permitted speed, and to a stop."""

import math
from bisect import bisect_right

from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.scenario.steps import Step
from testbed.simulation.vehicle.dynamics import Vehicle

HOLD = -0.6  # the lever at rest

_SETTLING = 1.5  # s in which a gap in speed is closed
_LAG = 0.8  # s until the lever has its effect
_MARGIN = 1.0  # m/s under every limit
_TREND_TIME = 0.4  # s over which the fall of the permitted speed is judged
_STEEPEST_TREND = 1.2  # m/s2; anything faster is a jump
_SLOWEST = 1.0  # m/s; under a lower limit than this the driver stops
_STOPPING = 1.5  # m; the spring brake takes about this far from where the electric brake fades


class LeverControl:
    def __init__(self, prepared: PreparedScenario, vehicle: Vehicle) -> None:
        self._track, self._train, self._vehicle = prepared.track, prepared.train, vehicle
        self._brakes, self._dt = prepared.config.brakes, prepared.config.odometry.cycle
        self._permitted = self._shown = math.inf
        self._trend = 0.0

    def read_display(self, permitted: float | None, shown_speed: float) -> None:
        before, self._permitted, self._shown = (
            self._permitted,
            math.inf if permitted is None else permitted,
            shown_speed,
        )
        fall = (before - self._permitted) / self._dt if permitted is not None and before < math.inf else 0.0
        fall = min(max(fall, 0.0), _STEEPEST_TREND)
        self._trend += (fall - self._trend) * self._dt / (self._dt + _TREND_TIME)

    def lever(self, step: Step, stop: float, direction: int) -> float:
        vehicle = self._vehicle
        speed, room = direction * vehicle.speed, direction * (stop - vehicle.position)
        if room < _STOPPING or self._permitted < _SLOWEST:
            return -1.0 if speed > 2 * _SLOWEST else HOLD
        limit = min(self._track.limit_for(vehicle.position, self._train.length), self._train.max_speed)
        wishes = [
            (min(_under(limit), step.speed or limit) - speed) / _SETTLING,
            _approach(speed, 0.0, room, step.braking),
            (_under(self._permitted - _LAG * self._trend) - max(speed, self._shown)) / _SETTLING - self._trend,
        ]
        if direction > 0:
            wishes += self._limits_ahead(speed, step.braking)
        return min(self._lever_for(min(wishes), direction), step.power)

    def for_braking_force(self, force: float) -> float:
        """The lever that gives this many newtons, where the electric brake has not faded."""
        rate = self._brakes.nominal_at(max(abs(self._vehicle.speed), self._brakes.spring_speed))
        return -min(force / self._train.inertia / max(rate, 1e-3), 1.0)

    def _limits_ahead(self, speed: float, braking: float) -> list[float]:
        limits, position = self._track.limits, self._vehicle.position
        horizon = position + speed * (speed / (2 * braking) + 4 * _SETTLING)
        ahead = range(bisect_right(limits.starts, position), bisect_right(limits.starts, horizon))
        return [_approach(speed, _under(limits.values[i]), limits.starts[i] - position, braking) for i in ahead]

    def _lever_for(self, acceleration: float, direction: int) -> float:
        vehicle, train = self._vehicle, self._train
        force = acceleration * train.inertia + (direction * vehicle.gravity + vehicle.drag) * train.mass
        if force < 0:
            return self.for_braking_force(-force)
        return force / max(train.traction.at(abs(vehicle.speed)), 1.0)


def _under(limit: float) -> float:
    return max(limit - _MARGIN, 0.7 * limit)


def _approach(speed: float, target: float, room: float, braking: float) -> float:
    """The acceleration that joins and follows the curve which reaches the target speed in `room` metres."""
    curve = math.sqrt(target**2 + 2 * braking * max(room - speed * _LAG / 2, 0.01))
    return (curve - speed) / _SETTLING - braking * speed / curve
