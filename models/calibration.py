"""What a channel has learned about its sensors, and keeps across a restart."""

from typing import NamedTuple


class WheelCalibration(NamedTuple):
    configured_diameter: float  # a new setting means a new wheel, and voids the rest
    scale: float  # true diameter over configured diameter
    tolerance: float  # bound on the relative error of `scale`


class Calibration(NamedTuple):
    wheel: WheelCalibration | None = None
    offsets: tuple[float, ...] = ()  # subtracted from each axis of the inertial sensor, in the order of its samples
