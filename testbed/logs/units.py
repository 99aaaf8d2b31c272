"""From a logger's units to SI."""

import math
import re

from models.config import Config
from models.config.log import LogUnits
from models.units import DEGREE, KMH, KNOT, MPH, STANDARD_GRAVITY
from testbed.logs.columns import QUANTITY_OF, SENSORS

MICROSECONDS_IN = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
SPEED_UNITS = {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "km/h": KMH, "mph": MPH, "knots": KNOT}
_FORCE_UNITS = {"m/s2": 1.0, "g": STANDARD_GRAVITY, "mg": STANDARD_GRAVITY / 1000}
_TURN_UNITS = {"rad/s": 1.0, "mrad/s": 0.001, "deg/s": DEGREE}
_SPELLINGS = {"kph": "km/h", "kmh": "km/h", "kn": "knots", "kt": "knots", "1/min": "rpm", "hz": "pulses/s"}
_SPELLINGS |= {"m/s/s": "m/s2", "°/s": "deg/s", "dps": "deg/s", "µs": "us", "sec": "s"}


def unit_key(column: str) -> str:
    """The key of `[log.units]` that holds for a column, if any."""
    quantity = QUANTITY_OF.get(column, column)
    if quantity in ("t", "wheel"):
        return "time" if quantity == "t" else "wheel"
    if quantity in SENSORS["imu"] + SENSORS["biaxial"]:
        return "turn_rate" if quantity in SENSORS["imu"][3:] else "acceleration"
    return "speed" if quantity.endswith(("_speed", "_sigma", "radar")) else ""


def unit_factor(column: str, units: LogUnits, stated: str, config: Config) -> float | None:
    """`stated` is the file's own unit. It holds unless `units` has one that is not SI. None if it is not known."""
    key = unit_key(column)
    if not key:
        return 0.01 if stated.strip() == "%" else 1.0
    unit = getattr(units, key)
    if unit == getattr(LogUnits(), key) and stated.strip(" -"):
        unit = spelled(stated)
    if key != "wheel":
        return {"acceleration": _FORCE_UNITS, "turn_rate": _TURN_UNITS, "speed": SPEED_UNITS}[key].get(unit)
    wheel = config.for_channel(column.removeprefix("wheel_")).wheel
    rim = math.pi * wheel.diameter
    turning = {"rpm": rim / 60, "rad/s": wheel.diameter / 2, "pulses/s": rim / wheel.pulses_per_turn}
    return (SPEED_UNITS | turning).get(unit)


def spelled(unit: str) -> str:
    unit = re.sub(r"[\s^]", "", unit.lower()).replace("²", "2")
    return _SPELLINGS.get(unit, unit)
