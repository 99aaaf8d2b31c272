"""All that a board remembers across a restart."""

from typing import NamedTuple

from models.calibration import Calibration
from models.cold_movement import Parked


class StoredState(NamedTuple):
    calibration: Calibration = Calibration()
    parked: Parked | None = None
