"""A board's process in the realtime rig: the deployed board's cycle timer, with the rig in place of the devices."""

from collections import deque
from multiprocessing.connection import Connection
from typing import Any

from hw_adapters.link.protocol import peers_of
from hw_adapters.link.status import StatusPublisher
from hw_adapters.link.transport import Transport
from models.events import EventLog
from models.samples import SAMPLE_FIELDS, Inputs
from onboard.cycle_timer import CycleTimer, prioritise_cycle
from testbed.rigs.children import offer
from testbed.rigs.host import BoardHost, Feed

BACKLOG_CYCLES = 256
_PHASE = 0.15  # of a cycle: the boards first settle this long after the world's ticks, when the samples are in


class _Sensors:
    """The world's ticks, as a board with a cycle of its own sees them."""

    def __init__(self, rig: Connection, first: Feed, max_age: float) -> None:
        self._rig, self._max_age = rig, max_age
        self._feeds, self._newest = deque([first], maxlen=BACKLOG_CYCLES), first

    def read(self, now: float) -> Feed:
        """All samples since the last call, and the newest state of the rest."""
        while self._rig.poll():
            self._feeds.append(self._rig.recv())
        due = []
        while self._feeds and self._feeds[0].t <= now:
            self._newest = self._feeds.popleft()
            due.append(self._newest)
        states = self._newest.inputs if now - self._newest.t <= self._max_age else Inputs()
        samples: dict[str, Any] = {
            field: [sample for feed in due for sample in getattr(feed.inputs, field)] for field in SAMPLE_FIELDS
        }
        notices = tuple(notice for feed in due for notice in feed.notices)
        return Feed(now, states._replace(**samples), self._newest.powered, notices, self._newest.replayed)


def serve(rig: Connection, host: BoardHost, link: Transport) -> None:
    config, events, status = host.setup.config, EventLog(), StatusPublisher(link)
    cycle = config.odometry.cycle
    origin, first = rig.recv(), rig.recv()
    sensors = _Sensors(rig, first, config.link.max_age(cycle))
    timer = CycleTimer(link, peers_of(host.name), cycle, events, origin)

    host.sense(sensors.read(first.t))  # distance counts from the world's first tick, so the first cycle is that tick's
    offer(rig, host.decide())
    prioritise_cycle()
    timer.begin_at(first.t + (1 + _PHASE) * cycle)
    while True:
        feed = sensors.read(timer.wait(host))
        host.sense(feed._replace(notices=feed.notices + events.drain(feed.t)))
        timer.exchange(host, ((peer, frame) for peer, frames in host.frames().items() for frame in frames))
        report = host.decide()
        latency = timer.clock() - timer.due
        offer(rig, report)
        if report.output:
            status.publish(report.output, timer.overruns, latency)
