"""The sender of authorities and virtual balises: the fourth party on the link."""

import secrets
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from hw_adapters.files.toml import load_config
from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.frame import RefusedError
from hw_adapters.link.keys import TRACKSIDE, load_keys
from hw_adapters.link.protocol import LOOPBACK_KEY
from hw_adapters.link.trackside import MAX_BYTES, SENDER, Header, Message, Passing, seal, unseal
from hw_adapters.link.transport import Transport
from models.authority import Authority
from models.errors import InputError
from models.results import CHANNELS
from models.samples import BaliseSample

TIMEOUT_S = 2.0
_MAX_BODY_BYTES = MAX_BYTES - 64
_MAX_BACKLOG = 10_000  # polls that are read at one time
_UNREAD_S = 0.5  # polls that may have waited longer are not answered


class Delivery(NamedTuple):
    content: Authority | BaliseSample
    number: int
    deadline: float
    taken_by: set[str]


class Trackside:
    """Sends to the three boards of a deployment. Use it in a `with` statement, from one thread."""

    def __init__(self, config: Path | str) -> None:
        """`config` is the boards' TOML file. It needs `link.trackside`, an address of this machine."""
        link = load_config(config).link
        if link.trackside is None:
            raise InputError(f"{config}: link.trackside is not set, so the boards listen to no sender")
        self._keys = dict.fromkeys(CHANNELS, LOOPBACK_KEY)
        if link.keys is not None:
            self._keys = load_keys(Path(config).parent / link.keys, TRACKSIDE)
        self._transport = Transport(TRACKSIDE, link.trackside)
        self._polls = self._transport.subscriptions(SENDER, link.addresses, MAX_BYTES)
        self._waiting: dict[str, deque[Delivery]] = {name: deque() for name in CHANNELS}
        self._served_at = time.monotonic()

    def send_authority(self, authority: Authority) -> set[str]:
        """Returns the boards that received it within 2 s. Send it again within `supervision.authority_timeout`."""
        return self._deliver(self.offer(authority))

    def send_balise(self, identity: int, location: float, accuracy: float, age: float = 0.0) -> set[str]:
        """The train's front was within `accuracy` metres of `location`, `age` seconds ago."""
        return self._deliver(self.offer(BaliseSample(time.monotonic() - age, identity, location, accuracy, True)))

    def offer(self, content: Authority | BaliseSample, boards: Iterable[str] = CHANNELS) -> Delivery:
        """Does not wait: `serve` sends it. A balise's time is that of time.monotonic()."""
        body = _body(content, 0.0)
        try:
            unpack(Message, body)
        except MalformedError as error:
            raise InputError(f"cannot send {content!r:.200}: {error}") from None
        if len(body) > _MAX_BODY_BYTES:
            raise InputError(f"an authority of {len(body)} bytes is over the limit of {_MAX_BODY_BYTES}")
        delivery = Delivery(content, 1 + secrets.randbelow(2**64 - 1), time.monotonic() + TIMEOUT_S, set())
        for name in boards:
            self._waiting[name].append(delivery)
        return delivery

    def serve(self, timeout_s: float) -> None:
        """Wait for polls, and answer each board's newest with its oldest message that has no receipt yet."""
        neglected, polls = time.monotonic() - self._served_at > _UNREAD_S, dict[str, bytes]()
        for _ in range(_MAX_BACKLOG):
            if not (heard := self._polls.receive(list(CHANNELS), 0.0 if polls else timeout_s)):
                break
            polls |= heard
        now = self._served_at = time.monotonic()
        self._polls.renew_silent(now)
        for name, waiting in self._waiting.items():
            while waiting and waiting[0].deadline < now:
                waiting.popleft()
            if waiting and name in polls and not neglected:
                with suppress(RefusedError):
                    self._answer(unseal(polls[name], self._keys[name], name, SENDER)[0], now)

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _answer(self, poll: Header, read_at: float) -> None:
        name, waiting = poll.source, self._waiting[poll.source]
        if waiting[0].number == poll.number:
            waiting.popleft().taken_by.add(name)
        if waiting:
            header = poll._replace(source=SENDER, destination=name, number=waiting[0].number)
            self._transport.send(name, seal(header, _body(waiting[0].content, read_at), self._keys[name]))

    def _deliver(self, delivery: Delivery) -> set[str]:
        while len(delivery.taken_by) < len(CHANNELS) and time.monotonic() < delivery.deadline:
            self.serve(0.05)
        return delivery.taken_by


def _body(content: Authority | BaliseSample, polled_at: float) -> bytes:
    if not isinstance(content, BaliseSample):
        return pack(Message(authority=content))
    times = {"after_poll": content.t - polled_at, "age": time.monotonic() - content.t}
    return pack(Message(balise=Passing(content.identity, content.location, content.accuracy, **times)))
