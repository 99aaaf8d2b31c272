"""A log as the world that three boards run in."""

import math
from collections.abc import Sequence
from typing import Any

from hw_adapters.logs.log import Log
from hw_adapters.logs.taps import InertialTap, Reading, Tap
from hw_adapters.logs.timeline import MICROSECONDS, TimedRow
from models.config import Config
from models.cycle import Cycle, Tick
from models.results import CHANNELS
from models.samples import BaliseSample, BiaxialSample, BogieSample, ImuSample, Inputs, PulseSample, SpeedSample

SIGNAL_LIFETIME = 1.5  # seconds for which a standstill signal holds without being repeated

_PLAIN_SAMPLES: dict[str, Any] = {"imu": ImuSample, "biaxial": BiaxialSample, "wheel": SpeedSample, "gnss": SpeedSample}


class LogWorld:
    """Cycles run from the log's first row to its last, holes included. Each gets the samples up to its own time."""

    truth = None

    def __init__(self, log: Log, config: Config, duration: float | None = None) -> None:
        self._rows = log.rows()
        self._next = next(self._rows, None)
        self._start = self._now = self._latest = self._next[0] if self._next else 0
        self._period = round(config.odometry.cycle * MICROSECONDS)
        self._duration = duration
        self._signals: dict[str, Reading] = {}
        self._taps = [
            (InertialTap if feed.sensor in ("imu", "biaxial") else Tap)(feed, log.columns) for feed in log.feeds
        ]

    @property
    def progress(self) -> float:
        return min((self._now - self._start) / MICROSECONDS / self._duration, 1.0) if self._duration else 0.0

    def sense(self) -> Tick | None:
        rows = self._due_rows()
        if self._next is None and (not rows or self._latest < self._now):
            return None
        t = self._now / MICROSECONDS
        self._now += self._period
        fields: dict[str, dict[str, Any]] = {channel: {} for channel in CHANNELS}
        for tap in self._taps:
            sensor, _, channels = tap.feed
            readings = tap.read(rows)
            if sensor == "standstill":
                for channel in channels:
                    fields[channel]["standstill_signal"] = self._signal(channel, readings, t)
            elif readings:
                name, samples = _samples(sensor, readings)
                for channel in channels:
                    earlier = fields[channel].get(name)
                    fields[channel][name] = tuple(sorted(earlier + samples)) if earlier else samples
        return Tick(t, {channel: Inputs(**own) for channel, own in fields.items()})

    def act(self, cycle: Cycle) -> None:
        """What is recorded cannot be braked."""

    def _due_rows(self) -> list[TimedRow]:
        rows = []
        while self._next is not None and self._next[0] <= self._now:
            rows.append(self._next)
            self._latest = self._next[0]
            self._next = next(self._rows, None)
        return rows

    def _signal(self, channel: str, readings: Sequence[Reading], now: float) -> bool | None:
        if readings:
            self._signals[channel] = readings[-1]
        t, level = self._signals.get(channel, (now, math.nan))
        return bool(level) if level in (0, 1) and now - t <= SIGNAL_LIFETIME else None


def _samples(sensor: str, readings: Sequence[Reading]) -> tuple[str, tuple[Any, ...]]:
    """The field of `Inputs`, and its samples. A count or an identity that is not finite cannot be handed on."""
    if sensor in _PLAIN_SAMPLES:
        return sensor, tuple(map(_PLAIN_SAMPLES[sensor]._make, readings))
    if sensor == "pulses":
        return sensor, tuple(PulseSample(t, int(count)) for t, count in readings if math.isfinite(count))
    if sensor == "balise":
        return "balises", tuple(
            BaliseSample(t, int(identity), location, accuracy, any(virtual))
            for t, identity, location, accuracy, *virtual in readings
            if math.isfinite(identity)
        )
    bogie = int(sensor.removeprefix("bogie"))
    return "bogies", tuple(BogieSample(t, bogie, speed, sigma) for t, speed, sigma in readings)
