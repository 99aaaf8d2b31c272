"""How to read a logger's own format."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, field, frozen

from models.config.setting import SettingError, setting

_COLUMNS = (
    'The logger\'s name for each of our columns, as in `ax = "AccY"`, or its number. A leading `-` turns the sign'
)
_DBC = "For a CAN log: the DBC file, relative to the log's folder or else the working directory"
_BUS = "For a CAN log of several buses: the one to read, such as `can0`, or `1` for the first in an ASC or BLF file"
_DELAYS = "Seconds by which a sensor's stamps are late, as in `imu = -0.8` for early ones. They are moved back by it"
_ROTATIONS = "An IMU's roll, pitch and yaw on the vehicle in degrees, as in `imu = [0, 12, 0]`. It is turned straight"

MAX_DELAY = 60.0


@frozen
class LogUnits:
    """The units of the log's columns."""

    time: Literal["s", "ms", "us", "ns", "iso"] = setting(
        "s", "The unit of `t`. `iso` is ISO 8601, in UTC unless it has a zone"
    )
    acceleration: Literal["m/s2", "g", "mg"] = setting("m/s2", "The unit of `ax`, `ay`, `az` and `g1` to `g4`")
    turn_rate: Literal["rad/s", "deg/s"] = setting("rad/s", "The unit of `gx`, `gy` and `gz`")
    wheel: Literal["m/s", "cm/s", "mm/s", "km/h", "mph", "rpm", "rad/s", "pulses/s"] = setting(
        "m/s", "The unit of `wheel`. The last three use `wheel.diameter` and `wheel.pulses_per_turn`"
    )
    speed: Literal["m/s", "cm/s", "mm/s", "km/h", "mph", "knots"] = setting(
        "m/s", "The unit of `gnss_speed`, `radar` and the other bogies' columns"
    )


@frozen
class LogFile:
    """A further file of the same log, with a time column of its own on the same clock."""

    path: str = setting("", "The file, from the log's folder. `{log}` stands for the log's name without its extension")
    columns: Mapping[str, str | int] = field(factory=dict, hash=False, metadata={"doc": _COLUMNS})
    units: LogUnits = Factory(LogUnits)
    dbc: str = setting("", _DBC)
    bus: str = setting("", _BUS)

    def __attrs_post_init__(self) -> None:
        if not self.path:
            raise SettingError("path", "must name a file")


@frozen
class LogFormat:
    """How to read a logger's own file."""

    columns: Mapping[str, str | int] = field(factory=dict, hash=False, metadata={"doc": _COLUMNS})
    units: LogUnits = Factory(LogUnits)
    files: tuple[LogFile, ...] = Factory(tuple)
    check: bool = setting(True, "False replays a log even if its units or axes look wrong")
    dbc: str = setting("", _DBC)
    bus: str = setting("", _BUS)
    delays: Mapping[str, float] = field(factory=dict, hash=False, metadata={"doc": _DELAYS})
    rotations: Mapping[str, tuple[float, float, float]] = field(factory=dict, hash=False, metadata={"doc": _ROTATIONS})

    def __attrs_post_init__(self) -> None:
        for sensor, delay in self.delays.items():
            if not abs(delay) <= MAX_DELAY:
                raise SettingError(f"delays.{sensor}", f"must be from {-MAX_DELAY:g} to {MAX_DELAY:g}, not {delay}")
