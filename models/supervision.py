"""What supervision shows the driver."""

from enum import StrEnum
from typing import NamedTuple


class Mode(StrEnum):
    """What permits the train to move. voter/modes.py has the transitions."""

    UNSUPERVISED = "unsupervised"  # neither a desk nor a source of authorities is fitted
    STANDBY = "standby"  # nothing: the brakes are on
    STAFF_RESPONSIBLE = "staff_responsible"  # the driver
    FULL_SUPERVISION = "full_supervision"  # an authority
    TRIP = "trip"  # the train has passed the end of its authority


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    SERVICE_BRAKE = "service_brake"
    EMERGENCY_BRAKE = "emergency_brake"
    TRIP = "trip"


class Cause(StrEnum):
    """Why a board brakes. The first that applies is the one shown."""

    NO_LEVEL_LEFT = "no brake level left"
    TRIP = "passed the end of authority"
    POSITION_LOST = "position lost"
    AUTHORITY_LOST = "authority lost"
    AUTHORITY_DIFFERS = "authority differs from the other boards'"
    SECOND_FAULT = "two boards are faulty"
    NO_TRUSTED_SPEED = "no trusted speed"
    ROLL_AWAY = "roll-away"
    WRONG_DIRECTION = "wrong direction"
    STANDSTILL = "moved with the desk closed"
    SERVICE_BRAKE_FAILED = "service brake failed"
    OVERSPEED = "overspeed"
    RESTARTED = "restarted on the move"
    STANDBY = "no permission to move"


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
    mode: Mode = Mode.STANDBY
    target_speed: float | None = None  # the limit that begins at the target; 0 at the end of authority
