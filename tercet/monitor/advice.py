"""Coasting advice in words."""

from models.advice import Action, Advice
from models.units import KMH

_SPEED_WORDS = {Action.POWER: "to", Action.HOLD: "at", Action.COAST: "under", Action.BRAKE: "to"}
_ON_TIME = 5.0  # s either way, on the display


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
