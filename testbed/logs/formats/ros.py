"""Bags of ROS 1 and 2. Each topic is a table, and each number in its messages a column, such as `twist.linear.x`."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from testbed.logs.columns import SENSORS
from testbed.logs.formats.table import Block, Request, Table, blocks_of, reading

_CLOCKS = ("stamp", "receive_time")  # the first is the header's, or the second for a message without one
_IMU = tuple(f"{vector}.{axis}" for vector in ("linear_acceleration", "angular_velocity") for axis in "xyz")
_DEFAULTS = {  # a bare Twist is left out, as it is usually an order and not a measurement
    "sensor_msgs/msg/Imu": dict(zip(SENSORS["imu"], _IMU, strict=True)),
    "nav_msgs/msg/Odometry": {"wheel": "twist.twist.linear.x"},
    "geometry_msgs/msg/TwistWithCovarianceStamped": {"wheel": "twist.twist.linear.x"},
    "geometry_msgs/msg/TwistStamped": {"wheel": "twist.linear.x"},
}


def tables(path: Path, request: Request) -> list[Table]:
    with _opened(path) as bag:
        kinds = {connection.topic: connection.msgtype for connection in bag.connections}
        types = bag.typestore.fielddefs
        return [_Topic(path, topic, kind, list(_numbers(kind, types))) for topic, kind in kinds.items()]


class _Topic(Table):
    row_word = "message"

    def __init__(self, path: Path, topic: str, kind: str, fields: Sequence[str]) -> None:
        super().__init__(f"{path}, topic {topic}", [*_CLOCKS, *fields], topic)
        self._path = path
        self.units = dict.fromkeys(range(len(_CLOCKS)), "ns")
        self.defaults = {"t": 0} | {ours: self.headings.index(name) for ours, name in _DEFAULTS.get(kind, {}).items()}

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        return blocks_of(enumerate(self._rows([self.headings[place] for place in places]), 1))

    def _rows(self, fields: Sequence[str]) -> Iterator[list[float]]:
        with _opened(self._path) as bag:
            for connection, received, data in bag.messages([c for c in bag.connections if c.topic == self.label]):
                message = bag.deserialize(data, connection.msgtype)
                yield [_value(message, field, received) for field in fields]


def _value(message: Any, field: str, received: int) -> float:
    if field in _CLOCKS:
        stamp = getattr(getattr(message, "header", None), field, None)
        return (stamp and stamp.sec * 10**9 + stamp.nanosec) or received
    if field in _IMU and getattr(message, f"{field[:-2]}_covariance", [0])[0] == -1:  # the IMU lacks this vector
        return math.nan
    value: float = attrgetter(field)(message)
    return value


def _numbers(kind: str, types: Any) -> Iterator[str]:
    for name, (node, detail) in types.get(kind, ((), ()))[1]:
        if node == Nodetype.BASE and detail[0] != "string":
            yield name
        elif node == Nodetype.NAME and name != "header":
            yield from (f"{name}.{inner}" for inner in _numbers(detail, types))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    standard = get_typestore(Stores.LATEST)  # older ROS 2 bags do not hold their types
    with reading(path, "a ROS bag"), AnyReader([path], default_typestore=standard) as bag:
        yield bag
