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


class Supervision(NamedTuple):
    """The limits at the train's present place and time, as speeds in m/s."""

    status: Status
    permitted: float
    warning: float
    service_brake: float
    emergency_brake: float
    release_speed: float | None = None
    target_distance: float | None = None
    cause: str = ""  # of the intervention, if there is one
