"""voted.csv: one line for each cycle. Bounds are rounded outwards, so that they still hold the truth."""

from math import ceil, floor

from models.brakes import BrakeCommand
from models.interval import Interval
from models.results import Vote

HEADER = (
    "t,state,v,v_min,v_max,s,s_min,s_max,standstill,slip,selected,excluded,position,position_min,position_max,brake\n"
)

_STEPS = 10_000  # per metre, and per metre a second


def line(t: float, vote: Vote, brakes: BrakeCommand) -> str:
    return (
        f"{_time(t)},{vote.state},{_cells(vote.speed)},{_cells(vote.distance)},{vote.standstill:d},"
        f"{vote.slip:d},{vote.selected},{''.join(sorted(vote.excluded))},{_cells(vote.position)},"
        f"{brake_order(brakes)}\n"
    )


def brake_order(brakes: BrakeCommand) -> str:
    if brakes.emergency:
        return "emergency"
    return "service" if brakes.service else "none"


def _time(t: float) -> str:
    text = f"{t:z.6f}"
    return text[:-3] if text.endswith("000") else text


def _cells(interval: Interval | None) -> str:
    if interval is None:
        return ",,"
    low, value, high = interval
    return f"{value:z.4f},{floor(low * _STEPS) / _STEPS:.4f},{ceil(high * _STEPS) / _STEPS:.4f}"
