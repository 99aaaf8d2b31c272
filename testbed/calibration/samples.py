"""The first part of a log, in memory."""

import numpy as np

from models.config import Config
from models.errors import InputError
from testbed.logs.columns import QUANTITY_OF
from testbed.logs.kinematics import Ride, ride_of
from testbed.logs.log import Log
from testbed.logs.rows import MICROSECONDS
from testbed.logs.statistics import good_values
from testbed.logs.traces import Array, Trace, counter_speeds, trace_of

MAX_DURATION = 2 * 3600.0
MAX_SAMPLES = 20_000_000
LEAST_SAMPLES = 8  # of each column that a channel cannot do without


class Samples:
    def __init__(self, log: Log, config: Config) -> None:
        """Times count from `start`."""
        self.log, self.config = log, config
        self.start, self.duration, self.is_whole = 0.0, 0.0, True
        pieces: list[list[Trace]] = []
        origin, count = None, 0
        for rows in log.blocks():
            if self.duration > MAX_DURATION or count > MAX_SAMPLES:
                self.is_whole = False
                break
            origin = float(rows.stamps[0]) if origin is None else origin
            times = (rows.stamps - origin) / MICROSECONDS
            pieces.append([trace_of(times, column) for column in good_values(rows).T])
            self.start, self.duration = origin / MICROSECONDS, float(times[-1])
            count += sum(len(piece.t) for piece in pieces[-1])
        if not pieces:
            raise InputError(f"{log.parts[0].header}: no rows of data follow the header")
        self._traces = {
            column: self._trace(column, *map(np.concatenate, zip(*own, strict=True)))
            for column, own in zip(log.columns, zip(*pieces, strict=True), strict=True)
        }

    def __getitem__(self, column: str) -> Trace:
        """A counter gives m/s."""
        return self._traces[column]

    def ride(self, channel: str) -> Ride:
        return ride_of(self.__getitem__, self.log.feeds_of(channel), self.config.for_channel(channel))

    def has_enough(self, channel: str) -> bool:
        feeds = self.log.feeds_of(channel)
        needed = (self.wheel_column(channel), *feeds.get("imu", ()), *feeds.get("biaxial", ()))
        return all(len(self[column].t) >= LEAST_SAMPLES for column in needed)

    def wheel_column(self, channel: str) -> str:
        feeds = self.log.feeds_of(channel)
        return (feeds.get("wheel") or feeds["pulses"])[0]

    def _trace(self, column: str, times: Array, values: Array) -> Trace:
        if QUANTITY_OF[column] != "pulses":
            return Trace(times, values)
        wheel = self.config.for_channel(next(f.channels[0] for f in self.log.feeds if column in f.columns)).wheel
        return trace_of((times + np.r_[times[:1], times[:-1]]) / 2, counter_speeds(times, values, wheel))
