"""Moves bytes between boards over ZeroMQ, and is trusted with nothing.

A board binds one PUB socket and connects one SUB socket to each peer. A message is one part: a topic byte, which
names the receiver, and the payload. ZeroMQ's heartbeats stay off, since they can abort a process with a full queue.
"""

import errno
import math
from collections.abc import Mapping

import zmq

from hw_adapters.link.frame import MAX_FRAME_BYTES
from models.errors import InputError

MAX_MESSAGE_BYTES = 1 + MAX_FRAME_BYTES
_QUEUE_MESSAGES = 64
_SILENCE_S = 1.0


class AddressAbsentError(InputError):
    """No interface of this machine has the address, which is also so while its link has no carrier."""


def open_socket(context: "zmq.Context[zmq.Socket[bytes]]", kind: int, max_bytes: int) -> "zmq.Socket[bytes]":
    socket = context.socket(kind)
    socket.linger, socket.maxmsgsize, socket.hwm = 0, max_bytes, _QUEUE_MESSAGES
    socket.reconnect_ivl = 20
    return socket


class Subscriptions:
    """One topic from several publishers."""

    def __init__(
        self, context: "zmq.Context[zmq.Socket[bytes]]", topic: str, max_bytes: int = MAX_MESSAGE_BYTES
    ) -> None:
        self._context, self._topic, self._max_bytes = context, topic.encode(), max_bytes
        self._addresses: dict[str, str] = {}
        self._sockets: dict[str, zmq.Socket[bytes]] = {}
        self._silent_since: dict[str, float] = {}

    def connect(self, addresses: Mapping[str, str]) -> None:
        for name, address in addresses.items():
            if name in self._sockets:
                self._sockets[name].close()
            socket = open_socket(self._context, zmq.SUB, self._max_bytes)
            socket.subscribe(self._topic)
            socket.connect(f"tcp://{address}")
            self._addresses[name], self._sockets[name] = address, socket

    def renew_silent(self, now: float) -> None:
        """An oversized message ends a SUB socket for good, and TCP can take minutes to retry a link that was cut."""
        for name, address in self._addresses.items():
            if now - self._silent_since.setdefault(name, now) > _SILENCE_S:
                self.connect({name: address})
                self._silent_since[name] = now

    def receive(self, senders: list[str], timeout_s: float) -> dict[str, bytes]:
        """Wait for any of the senders, in whole milliseconds rounded down, and take at most one payload from each."""
        waiting = [(self._sockets[name], zmq.POLLIN) for name in senders]
        ready = dict(zmq.zmq_poll(waiting, max(math.floor(timeout_s * 1000), 0)))
        payloads = {}
        for name in senders:
            if self._sockets[name] in ready:
                payloads[name] = self._sockets[name].recv(zmq.NOBLOCK)[1:]
                self._silent_since.pop(name, None)
        return payloads


class Transport:
    def __init__(self, name: str, address: str, max_bytes: int = MAX_MESSAGE_BYTES) -> None:
        """Listen on `address`, which is "host:port", or "host:*" for any free port."""
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._publisher = open_socket(self._context, zmq.PUB, max_bytes)
        try:
            self._publisher.bind(f"tcp://{address}")
        except zmq.ZMQError as error:
            self.close()
            kind = AddressAbsentError if error.errno in (errno.EADDRNOTAVAIL, errno.ENODEV) else InputError
            raise kind(f"link.{name}: cannot listen on {address}: {zmq.strerror(error.errno or 0)}") from None
        self.address = self._publisher.getsockopt_string(zmq.LAST_ENDPOINT).removeprefix("tcp://")
        self.peers = Subscriptions(self._context, name, max_bytes)

    def subscriptions(self, topic: str, addresses: Mapping[str, str], max_bytes: int) -> Subscriptions:
        """To others than the peers. They end with this transport."""
        subscriptions = Subscriptions(self._context, topic, 1 + max_bytes)
        subscriptions.connect(addresses)
        return subscriptions

    def send(self, topic: str, payload: bytes) -> None:
        """Never blocks: what a slow receiver has no room for is dropped."""
        self._publisher.send(topic.encode() + payload)

    def close(self) -> None:
        self._context.destroy(linger=0)
