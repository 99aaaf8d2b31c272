"""What passes between a channel and a user's own estimator. docs/estimators.md is the user's side of it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from models.interval import Interval
from models.samples import Inputs


class SpeedEstimate(NamedTuple):
    """The channel derives what is left as None."""

    speed: Interval
    acceleration: Interval | None = None
    travel: Interval | None = None  # the signed distance since the previous step
    standstill: bool | None = None
    slip: bool = False


class SpeedEstimator(Protocol):
    """Made as `Class(config, **options)`, and made anew after any fault of its channel."""

    def step(self, now: float, inputs: Inputs) -> Interval | SpeedEstimate | None:
        """The speed at `now`, or None while it is not known."""


class Reply(NamedTuple):
    """What a channel learns from the estimator's process in one cycle."""

    estimates: Sequence[tuple[float, SpeedEstimate | None]] = ()  # each with its time; none or several if it is late
    failed: bool = False
    cause: str = ""  # in the cycle in which it fails
    source: str = ""  # the SHA-256 of its file, in the first cycle of a process


Ask = Callable[[float, Inputs, bool], Reply]  # takes the time, the samples, and whether to begin with a new instance
