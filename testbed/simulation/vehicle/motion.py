"""One step of the train, as the sensors get to see it."""

from typing import NamedTuple

from testbed.simulation.vehicle.body import Feel


class Motion(NamedTuple):
    """The step of `dt` seconds that ended at `t`. The acceleration is constant within it."""

    t: float
    dt: float
    position: float
    speed: float
    acceleration: float
    feel: Feel

    def speed_at(self, t: float) -> float:
        return self.speed - self.acceleration * (self.t - t)

    @property
    def travel(self) -> float:
        return (self.speed - self.acceleration * self.dt / 2) * self.dt
