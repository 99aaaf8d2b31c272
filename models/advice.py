"""What the cab shows the driver to save energy. Nothing vital reads it."""

from enum import StrEnum
from typing import NamedTuple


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
