"""All that a board remembers across a restart."""

from typing import NamedTuple

from models.authority import Authority
from models.calibration import Calibration
from models.cold_movement import Parked
from models.decision import Part
from models.interval import Interval
from models.supervision import Cause


class Commissioning(NamedTuple):
    """An engineer's word that all three boards will next start together, with the train here. It is used once."""

    position: Interval | None


class HeldAuthority(NamedTuple):
    received: Authority | None = None  # as it was sent
    in_force: Authority | None = None  # the same, with what it keeps of the one before
    refused: int | None = None  # the identity of a refused message that may have been stricter
    dropped: bool = False  # for staff responsible: `in_force` then only describes the line
    newest: int | None = None  # the highest identity heard in this numbering, whatever became of its message
    superseded: tuple[int, ...] = ()  # checksums of the last messages that were taken before `received`


class Restrictions(NamedTuple):
    tripped: bool = False
    latched: tuple[Cause, ...] = ()
    level: int = 0
    authority: HeldAuthority = HeldAuthority()
    heard: tuple[Part, ...] = ()  # inputs that have proved to be fitted, whatever the configuration says


class StoredState(NamedTuple):
    calibration: Calibration = Calibration()
    parked: Parked | None = None
    commissioning: Commissioning | None = None
    restrictions: Restrictions | None = None  # None in a new store, and in place of a damaged one
    failed_parts: tuple[Part, ...] = ()  # by the power-on test and the relays' read-back
    failed_sensor: bool = False  # by the test at stops
