"""How to read a logger's own format."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, field, frozen

from models.config.setting import SettingError, setting

_COLUMNS = 'The logger\'s name for each of our columns, as in `ax = "AccY"`. A leading `-` turns the sign'


@frozen
class LogUnits:
    time: Literal["s", "ms", "us", "ns", "iso"] = setting("s", "Of `t`; `iso` is ISO 8601, in UTC unless it has a zone")
    acceleration: Literal["m/s2", "g", "mg"] = setting("m/s2", "Of `ax`, `ay`, `az` and `g1` to `g4`")
    turn_rate: Literal["rad/s", "deg/s"] = setting("rad/s", "Of `gx`, `gy` and `gz`")
    wheel: Literal["m/s", "km/h", "mph", "rpm", "rad/s", "pulses/s"] = setting(
        "m/s", "Of `wheel`; the last three use `wheel.diameter` and `wheel.pulses_per_turn`"
    )
    speed: Literal["m/s", "km/h", "mph", "knots"] = setting(
        "m/s", "Of `gnss_speed`, `radar` and the other bogies' columns"
    )


@frozen
class LogFile:
    """A further file of the same log, with a time column of its own on the same clock."""

    path: str = setting("", "Relative to the log's folder; `{log}` stands for the log's name without its extension")
    columns: Mapping[str, str] = field(factory=dict, hash=False, metadata={"doc": _COLUMNS})
    units: LogUnits = Factory(LogUnits)

    def __attrs_post_init__(self) -> None:
        if not self.path:
            raise SettingError("path", "must name a file")


@frozen
class LogFormat:
    columns: Mapping[str, str] = field(factory=dict, hash=False, metadata={"doc": _COLUMNS})
    units: LogUnits = Factory(LogUnits)
    files: tuple[LogFile, ...] = Factory(tuple)
    check: bool = setting(True, "False replays a log even though its units or axes look mistaken")
