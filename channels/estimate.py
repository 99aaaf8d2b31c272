"""What every kind of estimator gives its channel."""

from typing import NamedTuple, Protocol

from models.interval import Interval
from models.results import Grip, Health
from models.samples import Inputs


class Estimate(NamedTuple):
    speed: Interval
    acceleration: Interval
    leg: Interval  # signed distance since the start or the last `close_leg`
    standstill: bool = False
    slip: bool = False
    lanes: str = ""
    effort: Interval | None = None
    wheel: Interval | None = None
    grip: Grip = Grip.UNKNOWN
    lead_in_s: float = 0.0  # in a first estimate: how long before it the leg began
    doubted: bool = False  # the wheel is not trusted


class Estimator(Protocol):
    """After a fault the channel throws its estimator away and starts a new one."""

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        """The estimate at `now`, or why there is none.

        The channel has screened the samples: they are finite and in order, offsets are taken off, and pulses have
        become wheel speeds.
        """

    def close_leg(self, surveyed: Interval | None) -> None:
        """Count the leg from zero again. `surveyed` is its true length, when two balises tell."""

    def recalibrate(self, change: tuple[float, ...]) -> None:
        """From now on, this much more is taken off each axis of the inertial sensor. Called at standstill."""
