"""What a recording holds, one MCAP topic each."""

from enum import StrEnum
from typing import NamedTuple

from models.samples import Inputs
from models.speed_estimate import Reply

PROFILE = "tercet"
FORMAT = "2"
READABLE_FORMATS = ("1", "2")  # they differ in the snapshot alone


class Topic(StrEnum):
    SNAPSHOT = "snapshot"  # the board's state before the first entry
    SENSED = "sensed"
    SENT = "sent"  # the frames to both peers, without their codes
    HEARD = "heard"
    OUTPUT = "output"  # a BoardOutput


class Entry(NamedTuple):
    topic: Topic
    t: float
    data: bytes


class Sensed(NamedTuple):
    now: float
    inputs: Inputs
    saved: bool  # whether the store had caught up
    reply: Reply | None = None  # of a user's own estimator, if it was asked


class Heard(NamedTuple):
    arrival: float
    sender: str
    frame: bytes
    authentic: bool  # so that playback needs no keys
