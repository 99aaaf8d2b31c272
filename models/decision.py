"""What a board has decided, as it tells the other two."""

from enum import StrEnum
from typing import NamedTuple

from models.brakes import BrakeCommand
from models.interval import Interval
from models.supervision import Cause, Mode


class Part(StrEnum):
    """What can be wrong with a board's protection."""

    DESK = "desk"
    BRAKE_FEEDBACK = "brake feedback"
    AUTHORITY = "authority source"
    MODE = "mode"
    BRAKE_ORDER = "brake order"
    VOTER = "voter"
    POWER_ON_TEST = "power-on test"
    EMERGENCY_RELAY = "emergency relay"
    SPRING_RELAY = "spring relay"
    SERVICE_RELAY = "service relay"
    TRACTION_RELAY = "traction relay"


class ProtectionState(NamedTuple):
    mode: Mode
    latched: tuple[Cause, ...] = ()
    authority: int | None = None  # a checksum of the one that is valid
    desk: int | None = None  # the selected direction; None while the desk is closed
    silent: tuple[Part, ...] = ()  # inputs that the board should hear, and does not
    failed: tuple[Part, ...] = ()  # by the board's own tests


class Decision(NamedTuple):
    state: ProtectionState
    brakes: BrakeCommand
    speed: Interval | None  # as the board has voted them
    distance: Interval | None
    position: Interval | None = None


class Suspect(NamedTuple):
    board: str
    part: Part
