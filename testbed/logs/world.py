"""A log as the world that three boards run in."""

from collections.abc import Iterator
from typing import Any

from models.authority import Authority
from models.config import Config
from models.results import CHANNELS
from models.samples import Inputs
from testbed.logs.column_sources import source_for
from testbed.logs.formats.table import States
from testbed.logs.log import Log
from testbed.logs.timeline import MICROSECONDS, TimedRow
from testbed.world import Cycle, Tick

_MOST_AUTHORITIES = 4
STATE_LIFETIME = 0.5  # seconds for which a recorded state holds once its board's recording has stopped


class _StateSource:
    def __init__(self, states: Iterator[States]) -> None:
        self._states, self._next = states, next(states, None)
        self._latest: dict[str, States] = {}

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
        self._rows = log.rows()
        self._next = next(self._rows, None)
        self._start = self._now = self._next[0] if self._next else 0
        self._latest = self._now - 1
        self._period = round(config.odometry.cycle * MICROSECONDS)
        self._duration = duration
        self._sources = [source_for(feed, log.columns) for feed in log.feeds]
        self._states = _StateSource(log.states())
        self._own_radars = [feed.channels for feed in log.feeds if feed.sensor == "radar" and len(feed.channels) == 1]

    @property
    def progress(self) -> float:
        return min((self._now - self._start) / MICROSECONDS / self._duration, 1.0) if self._duration else 0.0

    def sense(self) -> Tick | None:
        rows = self._due_rows()
        if self._next is None and self._latest < self._now:
            return None
        t = self._now / MICROSECONDS
        self._now += self._period
        fields: dict[str, dict[str, Any]] = {channel: {} for channel in CHANNELS}
        for channel in self._own_radars:
            fields[channel]["own_radar"] = True
        for channel, states in self._states.read(t).items():
            fields[channel] |= states
        for source in self._sources:
            value = source.read(rows, t)
            if isinstance(value, list):
                value = tuple(value)  # channels share it
            for channel in source.channels:
                earlier = fields[channel].get(source.field)  # only bogies have several sources
                fields[channel][source.field] = tuple(sorted(earlier + value)) if earlier else value
        return Tick(t, {channel: Inputs(**own) for channel, own in fields.items()}, replayed=True)

    def act(self, cycle: Cycle) -> None:
        """What is recorded cannot be braked."""

    def _due_rows(self) -> list[TimedRow]:
        rows, row = [], self._next
        while row is not None and row[0] <= self._now:
            rows.append(row)
            row = next(self._rows, None)
        self._next, self._latest = row, rows[-1][0] if rows else self._latest
        return rows
