"""What passes between a board and its cold-movement detector."""

from enum import StrEnum
from typing import NamedTuple


class ColdMovement(StrEnum):
    MOVED = "moved"
    NOT_MOVED = "not_moved"
    NOT_AVAILABLE = "not_available"


class DetectorReading(NamedTuple):
    """Which of the pendulum's two switches are latched."""

    forward: bool
    backward: bool


class Coil(StrEnum):
    OFF = "off"
    CENTRE = "centre"
    TEST_FORWARD = "test_forward"
    TEST_BACKWARD = "test_backward"
