"""Checks a result on its own before it is compared: NaN passes every `>` test and scrambles a median."""

from models.results import ChannelResult, Health, Reason

MAX_SPEED = 400.0  # m/s
MAX_ACCELERATION = 1000.0  # m/s2
MAX_DISTANCE = 1e12  # m


def screen(result: ChannelResult | None) -> Reason | None:
    """Why the result cannot be voted on, if it cannot."""
    if result is None:
        return Reason.SILENT
    if result.health != Health.OK:
        return Reason.STARTING if result.health == Health.STARTING else Reason.UNHEALTHY
    if result.speed is None or result.acceleration is None:
        return Reason.INVALID
    for interval, limit in (
        (result.speed, MAX_SPEED),
        (result.wheel, MAX_SPEED),
        (result.acceleration, MAX_ACCELERATION),
        (result.effort, MAX_ACCELERATION),
        (result.distance, MAX_DISTANCE),
        (result.position, MAX_DISTANCE),
    ):
        if interval is not None:
            low, value, high = interval
            if not -limit <= low <= value <= high <= limit:
                return Reason.INVALID
    return Reason.STARTING if result.distance is None else None
