"""What the cab shows the driver to save energy. Nothing vital reads it."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from models.events import Event
from models.units import KMH

_ON_TIME = 5.0  # s either way, on the display


class Action(StrEnum):
    NONE = "none"  # withheld; `reason` says why
    WAIT = "wait"  # at a stop
    POWER = "power"
    HOLD = "hold"
    COAST = "coast"
    BRAKE = "brake"


_SPEED_WORDS = {Action.POWER: "to", Action.HOLD: "at", Action.COAST: "under", Action.BRAKE: "to"}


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


def advice_in(notices: Sequence[Event]) -> Advice | None:
    """The newest advice among a tick's notices."""
    for notice in reversed(notices):
        if notice.kind == "advice":
            fields: dict[str, Any] = dict(notice.details)
            return Advice(**fields)._replace(action=Action(fields["action"]))
    return None


def advice_text(advice: Advice) -> str:
    """One line for a display."""
    if advice.action is Action.NONE:
        return f"no advice: {advice.reason}" if advice.reason else "no advice"
    if advice.action is Action.WAIT:
        return f"WAIT at {advice.stop}"
    action = f"{advice.action.upper()}{' (automatic)' if advice.automatic else ''}"
    text = f"{action} {_SPEED_WORDS[advice.action]} {advice.speed / KMH:.0f} km/h, lever {100 * advice.lever:z.0f} %"
    if advice.delay is None:
        return f"{text}; next {advice.stop}"
    if abs(advice.delay) < _ON_TIME:
        return f"{text}; {advice.stop} on time"
    return f"{text}; {advice.stop} {abs(advice.delay):.0f} s {'late' if advice.delay > 0 else 'early'}"
