"""Authorities and virtual balises from the trackside sender, under a key of its own. See docs/link-formats.md.

In every cycle the board publishes a poll with its epoch and its time. A message must quote a recent poll, and a later
one than the last message did. So it cannot be late, repeated or out of order, whichever side has restarted.
"""

import hmac
import math
import struct
import time
from typing import NamedTuple

from hw_adapters.devices.device import Troubles
from hw_adapters.link.codec import MalformedError, unpack
from hw_adapters.link.frame import CODE_BYTES, Refusal, RefusedError, signed
from hw_adapters.link.session import DRIFT
from hw_adapters.link.transport import Transport
from models.authority import Authority
from models.config import Config
from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import BaliseSample, Inputs

VERSION = 1
SENDER = "t"  # its name in a frame, and the topic of the polls
MAX_BYTES = 32768
MAX_AGE_S = 1.0
MAX_MESSAGES_PER_CYCLE = 4
_HEADER = struct.Struct(">BccQdQ")


class Header(NamedTuple):
    source: str
    destination: str
    epoch: int  # the board's
    stamp: float  # of the poll, on the board's clock
    number: int  # of the message; in a poll, of the last that the board took


class Passing(NamedTuple):
    """A virtual balise. The two times are on the sender's clock."""

    identity: int
    location: float
    accuracy: float
    after_poll: float  # from when the poll was read to the passing; negative if that came first
    age: float  # from the passing to the sending


class Message(NamedTuple):
    authority: Authority | None = None
    balise: Passing | None = None


def seal(header: Header, body: bytes, key: bytes) -> bytes:
    return signed(_HEADER.pack(VERSION, header.source.encode(), header.destination.encode(), *header[2:]) + body, key)


def unseal(data: bytes, key: bytes, source: str, destination: str) -> tuple[Header, bytes]:
    if not _HEADER.size + CODE_BYTES <= len(data) <= MAX_BYTES:
        raise RefusedError(Refusal.SIZE)
    if not hmac.compare_digest(signed(data[:-CODE_BYTES], key), data):
        raise RefusedError(Refusal.CODE)
    version, *names, epoch, stamp, number = _HEADER.unpack_from(data)
    if version != VERSION:
        raise RefusedError(Refusal.VERSION)
    if names != [source.encode(), destination.encode()]:
        raise RefusedError(Refusal.ADDRESS)
    return Header(source, destination, epoch, stamp, number), data[_HEADER.size : -CODE_BYTES]


class TracksideReceiver:
    """A device. It hands a message on as it is: supervision and the channel judge what it says."""

    def __init__(
        self, name: str, config: Config, epoch: int, key: bytes, transport: Transport, events: EventLog
    ) -> None:
        self._key, self._vehicle, self._transport = key, config.vehicle, transport
        self._sender = transport.subscriptions(name, {SENDER: str(config.link.trackside)}, MAX_BYTES)
        self._taken = Header(source=name, destination=SENDER, epoch=epoch, stamp=-math.inf, number=0)
        self._troubles = Troubles(events, "trackside_refused")
        self._voted = (-math.inf, 0.0)  # when, and the greatest speed then

    def poll(self, now: float) -> Inputs:
        self._sender.renew_silent(now)
        authorities, balises = [], []
        for _ in range(MAX_MESSAGES_PER_CYCLE):
            if (data := self._sender.receive([SENDER], 0.0).get(SENDER)) is None:
                break
            try:
                authority, balise = self._accept(time.monotonic(), data)
            except RefusedError as refusal:
                self._troubles.add(now, refusal.reason.value)
            else:
                authorities += [authority] if authority else []
                balises += [balise] if balise else []
        self._transport.send(SENDER, seal(self._taken._replace(stamp=now), b"", self._key))
        return Inputs(authorities=authorities, balises=balises)

    def write(self, output: BoardOutput) -> None:
        if output.vote.speed:
            self._voted = output.t, output.vote.speed.magnitude

    def close(self) -> None:
        pass

    def _accept(self, arrival: float, data: bytes) -> tuple[Authority | None, BaliseSample | None]:
        taken = self._taken
        header, body = unseal(data, self._key, SENDER, taken.source)
        if header.epoch != taken.epoch:
            raise RefusedError(Refusal.EPOCH)
        if not 0 <= arrival - header.stamp <= MAX_AGE_S:
            raise RefusedError(Refusal.STALE)
        if header.stamp <= taken.stamp:
            raise RefusedError(Refusal.SEQUENCE)
        try:
            message = unpack(Message, body)
        except MalformedError:
            raise RefusedError(Refusal.MALFORMED) from None
        self._taken = taken._replace(stamp=header.stamp, number=header.number)
        if header.number == taken.number:  # sent again before the sender had seen our receipt
            return None, None
        return message.authority, message.balise and self._dated(message.balise, header.stamp, arrival)

    def _dated(self, passing: Passing, polled: float, arrival: float) -> BaliseSample:
        """Neither way's delay is known, so the accuracy is widened by what the train can run in their sum."""
        earliest, latest = polled + passing.after_poll, arrival - passing.age
        doubt = abs(latest - earliest) / 2 + DRIFT * (abs(passing.after_poll) + abs(passing.age))
        voted_at, speed = self._voted
        since = max(abs(voted_at - earliest), abs(voted_at - latest))
        speed = min(speed + self._vehicle.max_rate * since, self._vehicle.max_speed)
        accuracy = passing.accuracy + speed * doubt if passing.accuracy >= 0 else math.nan
        return BaliseSample((earliest + latest) / 2, passing.identity, passing.location, accuracy, virtual=True)
