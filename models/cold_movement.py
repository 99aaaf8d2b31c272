"""What passes between a board and its cold-movement detector."""

from enum import StrEnum
from typing import NamedTuple

from models.interval import Interval


class ColdMovement(StrEnum):
    MOVED = "moved"
    NOT_MOVED = "not_moved"
    NOT_AVAILABLE = "not_available"


class DetectorReading(NamedTuple):
    """Which of the pendulum's two switches are latched."""

    forward: bool
    backward: bool


CENTRED = DetectorReading(forward=False, backward=False)


class Parked(NamedTuple):
    """What a board stores before it is switched off."""

    position: Interval | None  # None if the train did not know where it was
    orientation: int  # 1 if driving forward raises the position, -1 if it lowers it, 0 if that is not known
    switches: DetectorReading | None = None  # None until the detector is armed


class Coil(StrEnum):
    OFF = "off"
    CENTRE = "centre"
    TEST_FORWARD = "test_forward"
    TEST_BACKWARD = "test_backward"
