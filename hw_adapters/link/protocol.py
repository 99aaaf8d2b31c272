"""One board's end of the safety layer. It is pure: the caller reads the clock and moves the bytes."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from hw_adapters.link.ageing import aged
from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.frame import VERSION, Frame, Kind, Refusal, RefusedError, seal, unseal
from hw_adapters.link.session import DRIFT, Session
from hw_adapters.link.vital_settings import VitalSettings
from models.config import Config
from models.decision import Decision
from models.events import EventLog
from models.results import CHANNELS, ChannelResult

LOOPBACK_KEY = bytes(32)  # without a secret the code still finds corruption, but not masquerade
_REPORT_INTERVAL_S = 5.0


@cache
def peers_of(name: str) -> tuple[str, ...]:
    return tuple(other for other in CHANNELS if other != name)


class Message(NamedTuple):
    """What a board tells its peers in a cycle."""

    result: ChannelResult
    decision: Decision | None = None  # of the cycle before


class _Peer:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.message: Message | None = None
        self.version = VERSION
        self.sent = 0
        self.up: bool | None = None  # None until first heard
        self.settings_differ = False
        self.differing: list[str] | None = None
        self.troubles: Counter[Refusal | None] = Counter()  # not yet reported; None counts lost frames
        self.reported: dict[Refusal | None, float] = {}


class Endpoint:
    def __init__(
        self, name: str, config: Config, events: EventLog, epoch: int, keys: Mapping[str, bytes] | None = None
    ) -> None:
        """`epoch` is a 64-bit number, not 0, that this board has used at no earlier start."""
        self._name, self._events, self._epoch = name, events, epoch
        self._keys = dict(keys or {})
        self._vehicle, self._cycle = config.vehicle, config.odometry.cycle
        self._settings = VitalSettings(config)
        self._resolution = 2 * DRIFT * self._cycle  # closer moments cannot be told apart, and count as one
        max_age = config.link.max_age(self._cycle)
        self._peers = {peer: _Peer(Session(max_age, self._resolution)) for peer in peers_of(name)}

    def __getstate__(self) -> dict[str, object]:
        """A snapshot never holds the keys."""
        return vars(self) | {"_keys": {}}

    def _key(self, peer: str) -> bytes:
        return self._keys[peer] if self._keys else LOOPBACK_KEY

    def frame_for(
        self, receiver: str, now: float, result: ChannelResult | None, decision: Decision | None = None
    ) -> bytes:
        """The next frame to a peer. Without a result it only keeps the session alive."""
        peer = self._peers[receiver]
        peer.sent += 1
        if peer.settings_differ:
            kind, body = Kind.SETTINGS, self._settings.fingerprints
        else:
            kind, body = (Kind.GREETING, b"") if result is None else (Kind.RESULT, pack((result, decision)))
        echo, digest = peer.session.echo, self._settings.digest
        frame = Frame(
            kind=kind,
            source=self._name,
            destination=receiver,
            epoch=self._epoch,
            sequence=peer.sent,
            stamp=now,
            echo=echo,
            settings=digest,
            body=body,
        )
        return seal(frame, self._key(receiver))

    def receive(self, arrival: float, sender: str, data: bytes) -> bool:
        """Take any bytes that came over a peer's connection. Returns whether they bore the right code."""
        try:
            self._accept(arrival, sender, unseal(data, self._key(sender)))
        except RefusedError as refusal:
            self._peers[sender].troubles[refusal.reason] += 1
            if refusal.reason is Refusal.VERSION:
                self._report_release(sender, version=data[0])
            return refusal.reason not in (Refusal.SIZE, Refusal.CODE)
        return True

    def messages(self, now: float) -> dict[str, Message]:
        """Each peer's newest, with its result made true for `now`. A peer with nothing fresh enough is left out."""
        messages = {}
        for name, peer in self._peers.items():
            self._report(now, name, peer)
            if (message := peer.message) and peer.session.is_live(now):
                least, greatest = now - peer.session.window.latest, now - peer.session.window.earliest
                if max(greatest, -least) > self._resolution:
                    message = message._replace(result=aged(message.result, least, greatest, self._vehicle))
                messages[name] = message
        return messages

    def peer_starts(self, now: float) -> list[float]:
        """When each live peer last began a cycle, on our clock."""
        return [peer.session.window.middle for peer in self._peers.values() if peer.session.is_live(now)]

    def _accept(self, arrival: float, sender: str, frame: Frame) -> None:
        peer = self._peers[sender]
        if (frame.source, frame.destination) != (sender, self._name):
            raise RefusedError(Refusal.ADDRESS)
        if missing := peer.session.admit(arrival, frame):
            peer.troubles[None] += missing
        self._compare_settings(sender, frame)
        if frame.echo.epoch != self._epoch:
            return  # the peer has not heard this boot of ours yet, so nothing bounds the frame's age
        window = peer.session.date(arrival, frame)
        try:
            peer.message = unpack(Message, frame.body) if frame.kind is Kind.RESULT else None
        except MalformedError:
            raise RefusedError(Refusal.MALFORMED) from None
        peer.session.window = window

    def _compare_settings(self, sender: str, frame: Frame) -> None:
        peer = self._peers[sender]
        peer.settings_differ = frame.settings != self._settings.digest
        if not peer.settings_differ:
            peer.differing = None
            return
        if frame.kind is Kind.SETTINGS and (names := self._settings.differing(frame.body)) != peer.differing:
            peer.differing = names
            self._events.add("settings_differ", peer=sender, settings=names)
        raise RefusedError(Refusal.SETTINGS)

    def _report_release(self, sender: str, version: int) -> None:
        if version != self._peers[sender].version:
            self._peers[sender].version = version
            cure = "install the same release of Tercet on all three boards"
            self._events.add("release_differs", peer=sender, frame_version=version, own_version=VERSION, cure=cure)

    def _report(self, now: float, name: str, peer: _Peer) -> None:
        """Each kind of trouble is reported at once, then summed up at intervals, so a flood cannot fill the journal."""
        live = peer.session.is_live(now)
        if live != bool(peer.up):
            if peer.up is not None:
                self._events.add("link", peer=name, up=live)
            peer.up = live
        for reason in list(peer.troubles):
            if abs(now - peer.reported.get(reason, -math.inf)) >= _REPORT_INTERVAL_S:
                peer.reported[reason], count = now, peer.troubles.pop(reason)
                if reason is None:
                    self._events.add("frames_lost", peer=name, count=count)
                else:
                    self._events.add("frame_refused", peer=name, reason=reason.value, count=count)
