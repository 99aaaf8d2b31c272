"""A log as the world that three boards run in."""

import math
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from models.authority import Authority
from models.config import Config
from models.results import CHANNELS
from models.samples import Inputs
from testbed.logs.column_sources import as_named, source_for
from testbed.logs.formats.table import States
from testbed.logs.log import Log
from testbed.logs.rows import MICROSECONDS, Rows
from testbed.world import Cycle, Tick

_MOST_AUTHORITIES = 4
_CYCLES_AT_ONCE = 64
STATE_LIFETIME = 0.5  # seconds for which a recorded state holds once its board's recording has stopped


class _StateSource:
    def __init__(self, states: Iterator[States]) -> None:
        self._states, self._next = states, next(states, None)
        self._latest: dict[str, States] = {}
        self.is_empty = self._next is None

    def read(self, now: float) -> dict[str, dict[str, Any]]:
        """By channel. A state holds until the next one, and an authority is given once."""
        authorities: dict[str, tuple[Authority, ...]] = {}
        while self._next and self._next.t <= now:
            for channel in self._next.channels:
                self._latest[channel] = self._next
                authorities[channel] = (*authorities.get(channel, ()), *self._next.fields["authorities"])[
                    -_MOST_AUTHORITIES:
                ]
            self._next = next(self._states, None)
        return {
            channel: (dict(fields) if now - t <= STATE_LIFETIME else {"own_radar": fields["own_radar"]})
            | {"authorities": authorities.get(channel, ())}
            for channel, (t, _, fields) in self._latest.items()
        }


class LogWorld:
    """Cycles run from the log's first row to its last, holes included. Each gets the samples up to its own time."""

    truth = None

    def __init__(self, log: Log, config: Config, duration: float | None = None) -> None:
        self._blocks = log.blocks()
        self._period = round(config.odometry.cycle * MICROSECONDS)
        self._duration = duration
        self._sources = [source_for(feed, log.columns) for feed in log.feeds]
        self._states = _StateSource(log.states())
        own_radars = [feed.channels for feed in log.feeds if feed.sensor == "radar" and len(feed.channels) == 1]
        self._blank = {name: Inputs(own_radar=name in own_radars or None) for name in CHANNELS}
        self._places = [Inputs._fields.index(source.field) for source in self._sources]
        self._latest = -math.inf  # the stamp of the last row that the sources have
        first = next(self._blocks, None)
        self._start = self._now = 0 if first is None else int(first.stamps[0])
        self._ticks: Iterator[Tick] = iter(())
        if first is not None:
            self._add(first)

    @property
    def progress(self) -> float:
        return min((self._now - self._start) / MICROSECONDS / self._duration, 1.0) if self._duration else 0.0

    def sense(self) -> Tick | None:
        tick = next(self._ticks, None)
        if tick is None:
            self._ticks = self._next_ticks()
            if (tick := next(self._ticks, None)) is None:
                return None
        self._now += self._period
        if not self._states.is_empty:
            tick = tick._replace(inputs=self._with_states(tick))
        return tick

    def act(self, cycle: Cycle) -> None:
        """What is recorded cannot be braked."""

    def _next_ticks(self) -> Iterator[Tick]:
        """Of some cycles from now on, all of whose rows have been read."""
        while self._latest <= self._now and (rows := next(self._blocks, None)) is not None:
            self._add(rows)
        if self._latest < self._now:
            return iter(())
        stamps = range(self._now, max(int(self._latest), self._now + 1), self._period)[:_CYCLES_AT_ONCE]
        times = [stamp / MICROSECONDS for stamp in stamps]
        fields = {name: [[value] * len(times) for value in blank] for name, blank in self._blank.items()}
        for source, place in zip(self._sources, self._places, strict=True):
            values = source.read(times)
            for name in source.channels:
                earlier = fields[name][place]  # only bogies have several sources
                fields[name][place] = list(map(_merged, earlier, values)) if any(earlier) else values
        inputs = (zip(repeat(name), as_named(Inputs, zip(*own, strict=True))) for name, own in fields.items())
        by_cycle = map(dict, zip(*inputs, strict=True))
        powered, notices, replayed = repeat(True), repeat(()), repeat(True)
        return as_named(Tick, zip(times, by_cycle, powered, notices, replayed, strict=False))

    def _with_states(self, tick: Tick) -> dict[str, Inputs]:
        states = self._states.read(tick.t)
        return {name: own._replace(**states.get(name, {})) for name, own in tick.inputs.items()}

    def _add(self, rows: Rows) -> None:
        self._latest = int(rows.stamps[-1])
        for source in self._sources:
            source.add(rows)


def _merged(earlier: Any, samples: Any) -> Any:
    return tuple(sorted(earlier + samples)) if earlier else samples
