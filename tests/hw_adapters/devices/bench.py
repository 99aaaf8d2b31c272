"""What the device tests share."""

import time

from models.brakes import RELEASED
from models.config import Config
from models.config.devices import Devices
from models.cycle import BoardOutput
from models.interval import Interval
from models.results import ChannelResult, Health, State, Vote

PATIENCE_S = 30


def config_with(**devices):
    return Config(devices=Devices(**devices))


def output(speed=Interval(9.994, 10.0, 10.001), brakes=RELEASED, **fields):  # noqa: B008
    vote = Vote(State.NOMINAL if speed else State.SAFE, {}, speed)
    return BoardOutput(0.0, ChannelResult(Health.OK), vote, brakes)._replace(**fields)


def poll_until(hardware, found, meanwhile=lambda: None):
    """The first truthy `found(inputs)`."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        meanwhile()
        if result := found(hardware.poll(time.monotonic())):
            return result
        time.sleep(0.005)
    raise AssertionError("the device never gave what was waited for")


def states(events):
    return [event.details["state"] for event in events.drain(0.0)]
