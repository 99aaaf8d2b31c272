"""What a board tells anyone who watches. It is not authenticated, and no board reads it."""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple, Self

import zmq

from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.transport import Subscriptions, Transport
from models.brakes import BrakeCommand, Cab
from models.cycle import BoardOutput
from models.decision import ProtectionState, Suspect
from models.events import Event
from models.results import ChannelResult, Vote
from models.supervision import Supervision

STATUS_TOPIC = "s"
_MAX_STATUS_BYTES = 65536
_MAX_BACKLOG = 1000


class BoardStatus(NamedTuple):
    result: ChannelResult
    vote: Vote
    brakes: BrakeCommand
    supervision: Supervision | None
    overruns: int  # cycles missed since the board started
    latency: float  # seconds from when the cycle was due to the vote
    advice: tuple[object, ...] | None = None  # the values of the last `advice` notice, which a board only passes on
    suspects: tuple[Suspect, ...] = ()
    t: float = 0.0  # the start of the cycle, on the board's clock
    events: tuple[Event, ...] = ()
    protection: ProtectionState | None = None
    cab: Cab | None = None


class StatusPublisher:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._advice: tuple[object, ...] | None = None

    def publish(self, output: BoardOutput, overruns: int, latency: float, cab: Cab | None = None) -> None:
        for event in output.events:
            if event.kind == "advice":
                self._advice = tuple(event.details.values())
        status = BoardStatus(
            result=output.result,
            vote=output.vote,
            brakes=output.brakes,
            supervision=output.supervision,
            overruns=overruns,
            latency=latency,
            advice=self._advice,
            suspects=output.suspects,
            t=output.t,
            events=output.events,
            protection=output.protection,
            cab=cab,
        )
        data = pack(status)
        self._transport.send(STATUS_TOPIC, data if len(data) < _MAX_STATUS_BYTES else pack(status._replace(events=())))


class StatusListener:
    def __init__(self, addresses: Mapping[str, str]) -> None:
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._names = list(addresses)
        self._boards = Subscriptions(self._context, STATUS_TOPIC, _MAX_STATUS_BYTES)
        self._boards.connect(addresses)

    def poll(self, timeout_s: float) -> dict[str, BoardStatus]:
        """Wait for any board, and return the newest status of each that was heard, with the events of them all."""
        statuses: dict[str, BoardStatus] = {}
        for _ in range(_MAX_BACKLOG):
            if not (payloads := self._boards.receive(self._names, 0.0 if statuses else timeout_s)):
                break
            for name, payload in payloads.items():
                with suppress(MalformedError):
                    status = unpack(BoardStatus, payload, lenient=True)
                    earlier = statuses[name].events if name in statuses else ()
                    statuses[name] = status._replace(events=earlier + status.events)
        self._boards.renew_silent(time.monotonic())
        return statuses

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.destroy(linger=0)
