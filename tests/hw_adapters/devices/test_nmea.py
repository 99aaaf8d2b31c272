"""Through pyserial and pynmeagps, on a pseudo-terminal."""

import os
import random
import time
from contextlib import closing
from functools import reduce
from itertools import count
from operator import xor

import pytest

from hw_adapters.devices.hardware import Hardware
from hw_adapters.devices.nmea import NmeaReceiver
from models.config.devices import Nmea
from tests.hw_adapters.devices.bench import PATIENCE_S, config_with, poll_until, states

KNOT = 0.514444


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def rmc(knots, second=0, status="A", mode=",A"):
    return sentence(f"GNRMC,1235{second % 60:02}.00,{status},4807.038,N,01131.000,E,{knots},084.4,230394,,{mode}")


class Receiver:
    """The far end of the cable, behind a link such as udev makes."""

    def __init__(self, link):
        self.link = link
        self.plug()

    def plug(self):
        self._master, self._slave = os.openpty()
        self.link.symlink_to(os.ttyname(self._slave))

    def unplug(self):
        self.link.unlink()
        os.close(self._master)
        os.close(self._slave)

    def send(self, data):
        os.write(self._master, data)


@pytest.fixture
def receiver(tmp_path):
    receiver = Receiver(tmp_path / "gnss")
    yield receiver
    receiver.unplug()


@pytest.fixture
def hear(receiver, tmp_path):
    """The speeds in knots that pieces of data give, each piece read in a poll of its own."""
    with closing(NmeaReceiver(Nmea("gnss"), tmp_path)) as device:

        def hear(*pieces, step=0.05):
            speeds = []
            for number, piece in enumerate(pieces):
                receiver.send(piece)
                deadline = time.monotonic() + PATIENCE_S
                while device._port.in_waiting < len(piece) and time.monotonic() < deadline:
                    time.sleep(0.001)
                speeds += [sample.speed / KNOT for sample in device.poll(number * step).gnss]
            return pytest.approx(speeds, rel=1e-5)

        yield hear


def test_a_sentence_split_over_polls_and_behind_binary_data_gives_its_speed(hear):
    assert hear(b"\xb5b$\x01\xff" + rmc(22.4)[:30], rmc(22.4)[30:], rmc(0.0, 1, mode="")) == [22.4, 0.0]


@pytest.mark.parametrize(
    "bad",
    [
        rmc(5.0, status="V"),
        rmc(5.0, mode=",E"),
        rmc(5.0, mode=",N"),
        rmc(""),
        rmc("nan"),
        rmc("inf"),
        rmc(-1.0),
        rmc("fast"),
        rmc(5.0).replace(b"5.0", b"6.0"),
        rmc(5.0)[:-5] + b"\r\n",
        sentence("GPRMC,"),
        b"$GPRMC,\xff\xfe*00\r\n",
        random.Random(1).randbytes(2000),
    ],
    ids=range(13),
)
def test_what_is_no_satellite_fix_gives_no_speed_and_the_next_fix_does(hear, bad):
    assert hear(bad, rmc(7.0, 1)) == [7.0]


def test_a_fix_counts_once_however_often_it_is_repeated(hear):
    vtg = sentence("GPVTG,054.7,T,034.4,M,9.0,N,16.7,K,A")
    assert hear(vtg, rmc(7.0), vtg, rmc(7.0), rmc(8.0, 1)) == [9.0, 7.0, 8.0]


def test_a_fix_that_waited_through_a_stall_is_not_passed_off_as_fresh(hear):
    assert hear(rmc(7.0), rmc(8.0, 1), step=3.0) == [7.0]


def test_an_unplugged_receiver_is_picked_up_again(receiver, tmp_path, events):
    seconds = count()
    with Hardware(config_with(nmea=Nmea("gnss")), events, tmp_path) as hardware:
        poll_until(hardware, lambda inputs: inputs.gnss, lambda: receiver.send(rmc(1.0, next(seconds))))
        receiver.unplug()
        poll_until(hardware, lambda _: "lost" in states(events))
        receiver.plug()
        fixes = poll_until(hardware, lambda inputs: inputs.gnss, lambda: receiver.send(rmc(2.0, next(seconds))))
    assert fixes[0].speed == pytest.approx(2 * KNOT, rel=1e-5)
    assert states(events)[-1] == "ready"
