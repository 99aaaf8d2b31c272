"""What a channel publishes and what a voter makes of three of them."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from models.cold_movement import ColdMovement
from models.interval import Interval

CHANNELS = ("a", "b", "c")


class Health(StrEnum):
    """A channel's verdict on itself. It can take the channel out of a vote, and never wins one."""

    OK = "ok"
    STARTING = "starting"
    IMU_SILENT = "imu_silent"
    IMU_STUCK = "imu_stuck"
    IMU_IMPLAUSIBLE = "imu_implausible"
    WHEEL_SILENT = "wheel_silent"
    WHEEL_STUCK = "wheel_stuck"
    SENSOR_CONFLICT = "sensor_conflict"  # at a stop, the inertial speed was far from zero
    FILTER_FAULT = "filter_fault"
    SELF_TEST_FAILED = "self_test_failed"


class Grip(StrEnum):
    """How a channel's wheel compares with its inertial speed."""

    UNKNOWN = "unknown"  # slipping, or not comparable
    ROLLING = "rolling"  # they agree, and the effort is too small for any slip
    HOLDING = "holding"  # they agree, and the effort is within the gate
    APART = "apart"  # they differ by far more than the anomaly threshold, and slip does not explain it
    WORKING = "working"  # they agree, under effort beyond the gate
    RADAR_APART = "radar_apart"  # they agree, and the radar contradicts both


class ChannelResult(NamedTuple):
    """One channel's cycle. Speed and acceleration are None unless it is healthy."""

    health: Health
    speed: Interval | None = None
    acceleration: Interval | None = None
    distance: Interval | None = None  # None until a board that joins has learned the others' origin
    position: Interval | None = None  # of the train's front on the line; None while it is not known
    standstill: bool = False
    slip: bool = False
    inertial: bool = True  # False for a channel that runs on its wheel alone
    lanes: str = ""  # a letter per lane: S selected and free, F free, A aided
    effort: Interval | None = None  # smoothed specific force along the track, m/s2
    wheel: Interval | None = None  # the speed if this wheel neither slides nor spins
    grip: Grip = Grip.UNKNOWN
    cold_movement: ColdMovement | None = None  # None until the start-up check has a result


class State(StrEnum):
    STARTING = "starting"
    NOMINAL = "nominal"
    DEGRADED = "degraded"
    SAFE = "safe"


class Reason(StrEnum):
    """Why a voter leaves a channel out."""

    SILENT = "silent"
    INVALID = "invalid"
    UNHEALTHY = "unhealthy"
    STARTING = "starting"
    SPEED = "speed"
    DISTANCE = "distance"
    POSITION = "position"
    WHEEL = "wheel"
    IMU = "imu"
    PROBATION = "probation"
    RADAR = "radar"
    DISAGREES = "disagrees"  # in a vote on anything but a train, which names the quantity


class Vote(NamedTuple):
    """Speed, acceleration and distance are None exactly in `starting` and `safe`."""

    state: State
    excluded: Mapping[str, Reason]
    speed: Interval | None = None
    acceleration: Interval | None = None
    distance: Interval | None = None
    position: Interval | None = None
    standstill: bool = False
    slip: bool = False
    selected: str = ""
    cold_movement: ColdMovement | None = None
