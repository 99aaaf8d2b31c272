"""What supervision shows the driver."""

from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    SERVICE_BRAKE = "service_brake"
    EMERGENCY_BRAKE = "emergency_brake"
    TRIP = "trip"


class Cause(StrEnum):
    """Why supervision brakes."""

    NO_LEVEL_LEFT = "no brake level left"
    TRIP = "passed the end of authority"
    POSITION_LOST = "position lost"
    AUTHORITY_UNKNOWN = "restarted without an authority"
    NO_TRUSTED_SPEED = "no trusted speed"
    ROLL_AWAY = "roll-away"
    WRONG_DIRECTION = "wrong direction"
    STANDSTILL = "moved with the desk closed"
    NO_AUTHORITY = "moved without authority"
    SERVICE_BRAKE_FAILED = "service brake failed"
    OVERSPEED = "overspeed"


class Supervision(NamedTuple):
    """The limits at the train's present place and time, in m/s. They allow for the estimated speed's uncertainty."""

    status: Status
    permitted: float
    warning: float
    service_brake: float
    emergency_brake: float
    release_speed: float | None = None
    target_distance: float | None = None
    cause: str = ""  # of the intervention, if there is one
