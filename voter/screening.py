"""Checks a result on its own before it is compared: NaN passes every `>` test and scrambles a median."""

from models.results import ChannelResult, Health, Reason

MAX_SPEED = 400.0  # m/s
MAX_ACCELERATION = 1000.0  # m/s2
MAX_DISTANCE = 1e12  # m

_OK = Health.OK


def screen(result: ChannelResult | None) -> Reason | None:
    """Why the result cannot be voted on, if it cannot."""
    if result is None:
        return Reason.SILENT
    if result.health != _OK:
        return Reason.STARTING if result.health == Health.STARTING else Reason.UNHEALTHY
    speed, wheel, acceleration, effort = result.speed, result.wheel, result.acceleration, result.effort
    distance, position = result.distance, result.position
    if speed is None or acceleration is None:
        return Reason.INVALID
    is_sound = (
        -MAX_SPEED <= speed.low <= speed.value <= speed.high <= MAX_SPEED
        and -MAX_ACCELERATION <= acceleration.low <= acceleration.value <= acceleration.high <= MAX_ACCELERATION
        and (wheel is None or -MAX_SPEED <= wheel.low <= wheel.value <= wheel.high <= MAX_SPEED)
        and (effort is None or -MAX_ACCELERATION <= effort.low <= effort.value <= effort.high <= MAX_ACCELERATION)
        and (distance is None or -MAX_DISTANCE <= distance.low <= distance.value <= distance.high <= MAX_DISTANCE)
        and (position is None or -MAX_DISTANCE <= position.low <= position.value <= position.high <= MAX_DISTANCE)
    )
    if not is_sound:
        return Reason.INVALID
    return Reason.STARTING if distance is None else None
