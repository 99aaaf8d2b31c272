"""What the cab shows the driver to save energy. Nothing vital reads it."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from models.events import Event
from models.results import Vote
from models.supervision import Supervision


class Action(StrEnum):
    NONE = "none"  # withheld; `reason` says why
    WAIT = "wait"  # at a stop
    POWER = "power"
    HOLD = "hold"
    COAST = "coast"
    BRAKE = "brake"


class Advice(NamedTuple):
    action: Action = Action.NONE
    speed: float = 0.0  # to reach, hold, stay under or brake to; never above the permitted speed
    lever: float = 0.0  # where the lever belongs now: -1 full service brake to 1 full power
    acceleration: float = 0.0  # what that lever should give
    prompt: bool = False  # coasting or braking is due, and the driver's lever is not there yet
    automatic: bool = False  # the adviser coasts or brakes by itself, and says so
    stop: str = ""  # the next one, or the one the train waits at
    delay: float | None = None  # forecast arrival less the due time, s
    reason: str = ""


class CabAdviser(Protocol):
    """The adviser as a simulated train meets it. Times are on the run's clock."""

    def step(self, now: float, vote: Vote, supervision: Supervision | None, lever: float) -> Advice:
        """`lever` is where the driver has it."""

    def command(self, lever: float) -> float:
        """The lever that reaches the train."""

    def notices(self, now: float) -> tuple[Event, ...]:
        """What happened since the last call, for the journals."""

    @property
    def finished(self) -> bool:
        """The last stop is reached."""


def advice_in(notices: Sequence[Event]) -> Advice | None:
    """The newest advice among a tick's notices."""
    for notice in reversed(notices):
        if notice.kind == "advice":
            fields: dict[str, Any] = dict(notice.details)
            return Advice(**fields)._replace(action=Action(fields["action"]))
    return None
