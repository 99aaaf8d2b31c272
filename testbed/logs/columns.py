"""The columns that a log may have, and which channel each one feeds."""

from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from models.config import Config
from models.results import CHANNELS
from models.samples import MAX_BOGIES

SENSORS = {
    "imu": ("ax", "ay", "az", "gx", "gy", "gz"),
    "biaxial": ("g1", "g2", "g3", "g4"),
    "wheel": ("wheel",),
    "pulses": ("pulses",),
    "gnss": ("gnss_speed",),
    "radar": ("radar",),
    "demand": ("demand",),
    "standstill": ("standstill_signal",),
    "balise": ("balise_id", "balise_location", "balise_accuracy", "balise_virtual"),
    **{f"bogie{n}": (f"bogie{n}_speed", f"bogie{n}_sigma") for n in range(1, MAX_BOGIES + 1)},
}
OPTIONAL = {"balise_virtual"}
QUANTITIES = tuple(quantity for columns in SENSORS.values() for quantity in columns)
QUANTITY_OF = {quantity + suffix: quantity for suffix in ("", "_a", "_b", "_c") for quantity in QUANTITIES}

_SYNONYMS = {
    **dict.fromkeys(("time", "timestamp", "stamp", "seconds"), "t"),
    **dict.fromkeys(("gps_speed", "gnss", "gps"), "gnss_speed"),
    **{f"{word}{gap}{axis}": f"a{axis}" for word in ("acc", "accel") for gap in ("", "_") for axis in "xyz"},
    **{f"{word}{gap}{axis}": f"g{axis}" for word in ("gyr", "gyro") for gap in ("", "_") for axis in "xyz"},
}


class Feed(NamedTuple):
    """One sensor's columns, and the channels that read them."""

    sensor: str
    columns: tuple[str, ...]
    channels: str


Feeds = Mapping[str, tuple[str, ...]]  # one channel's columns, by sensor


class MissingColumnError(LookupError):
    def __init__(self, column: str, remedy: str = "") -> None:
        self.column, self.remedy = column, remedy


def find_feeds(columns: Collection[str], config: Config) -> list[Feed]:
    readers: dict[tuple[str, tuple[str, ...]], str] = {}
    for channel in CHANNELS:
        for source in _sources(channel, columns, config.for_channel(channel)):
            readers[source] = readers.get(source, "") + channel
    return [Feed(sensor, names, channels) for (sensor, names), channels in readers.items()]


def resembles(name: str) -> str | None:
    """The column of ours that an unknown name was probably meant to be."""
    if name in _SYNONYMS:
        return _SYNONYMS[name]
    letters = "".join(filter(str.isalnum, name))
    ours = ["t", *QUANTITY_OF]
    same = [column for column in ours if column.replace("_", "") == letters]
    close = get_close_matches(name, [column for column in ours if len(column) > 4], n=1, cutoff=0.8)  # `day` is no `ay`
    stem = name.replace("(", "[").partition("[")[0].strip("_")
    begun = [column for column in ours if stem == column or (column != "t" and name.startswith(column + "_"))]
    shortened = [column for column in ours if len(name) > 5 and column.startswith(name + "_")]
    return next(iter(same + begun[::-1] + close + shortened), None)


def _sources(channel: str, columns: Collection[str], config: Config) -> Iterator[tuple[str, tuple[str, ...]]]:
    """A channel takes the column with its own suffix, or else the one without."""
    own = {name: name for name in QUANTITIES if name in columns}
    own |= {name: f"{name}_{channel}" for name in QUANTITIES if f"{name}_{channel}" in columns}
    counted = "pulses" in own and ("wheel" not in own or (own["pulses"] != "pulses" and own["wheel"] == "wheel"))
    needed = ["pulses" if counted else "wheel"]
    if config.imu.grade != "none":
        needed.append("biaxial" if config.imu.kind == "biaxial" else "imu")
    extras = (sensor for sensor in SENSORS if sensor not in ("imu", "biaxial", "wheel", "pulses"))
    for sensor in needed + [sensor for sensor in extras if own.keys() & SENSORS[sensor]]:
        for name in SENSORS[sensor]:
            if name not in own and name not in OPTIONAL:
                suffixed = any(column != QUANTITY_OF[column] in SENSORS[sensor] for column in columns)
                raise MissingColumnError(f"{name}_{channel}" if suffixed else name, _remedy(sensor, channel, own))
        yield sensor, tuple(own[name] for name in SENSORS[sensor] if name in own)


def _remedy(sensor: str, channel: str, own: Collection[str]) -> str:
    fitted = {kind for kind in ("imu", "biaxial") if any(name in own for name in SENSORS[kind])}
    if sensor not in ("imu", "biaxial") or sensor in fitted:
        return ""
    if fitted:
        kind = "biaxial" if sensor == "imu" else "six_axis"
        return f'channel {channel} has the columns of the other kind of unit: set imu.kind = "{kind}" for it'
    return (
        f'channel {channel} has no IMU columns: to run on the wheel alone, set imu.grade = "none" in the --config file'
    )
