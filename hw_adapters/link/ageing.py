"""Carries a result or a vote from the moment it was true to another, widened by all that the vehicle can do between."""

from typing import TypeVar

from models.config.vehicle import Vehicle
from models.interval import Interval, around
from models.results import ChannelResult, Vote

MAX_JERK = 5.0  # m/s3; an emergency brake builds up at less than half of this
_STANDSTILL_DOUBT = 0.12  # m/s; once the train may have gained this much, an old standstill is no standstill

Motion = TypeVar("Motion", ChannelResult, Vote)


def aged(motion: Motion, least_age: float, greatest_age: float, vehicle: Vehicle) -> Motion:
    """An age is in seconds, and negative for what was true after the moment wanted."""
    span = max(greatest_age, -least_age)
    gain = vehicle.max_rate * span
    speed = _widened(motion.speed, gain)
    pace = speed or around(0.0, vehicle.max_speed)
    corners = [bound * age for bound in (pace.low, pace.high) for age in (least_age, greatest_age)]
    travel = Interval(min(corners), pace.value * (least_age + greatest_age) / 2, max(corners))
    moved = motion._replace(
        speed=speed,
        acceleration=_widened(motion.acceleration, MAX_JERK * span),
        distance=motion.distance and motion.distance.plus(travel),
        position=_widened(motion.position, travel.magnitude),  # the line may run either way under the train
        standstill=motion.standstill and gain <= _STANDSTILL_DOUBT,
    )
    if isinstance(moved, ChannelResult):
        return moved._replace(wheel=_widened(moved.wheel, gain), effort=_widened(moved.effort, MAX_JERK * span))
    return moved


def _widened(interval: Interval | None, margin: float) -> Interval | None:
    return interval and interval.widened(margin)
