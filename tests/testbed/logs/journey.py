"""A made-up journey whose truth is known exactly, as arrays and as a file."""

import numpy as np

from models.config import Config
from testbed.logs import Inspection, LogWorld, log_of_arrays, open_log

# (seconds, m/s2): two runs between stops, the second through two curves
PHASES = ((8, 0), (20, 0.8), (15, 0), (20, -0.8), (8, 0), (25, 0.8), (30, 0), (20, -1), (6, 0))
SHORT = ((2, 0), (3, 1), (1, 0))
IMU = ("ax", "ay", "az", "gx", "gy", "gz")


def journey(phases=PHASES, rate=20, suffixes=("",), gnss=True):
    """The log's columns, with the truth in `true_v`. The wheel has half the IMU's rate, and the GNSS 1 Hz."""
    random = np.random.default_rng(1)
    acceleration = np.concatenate([np.full(seconds * rate, float(value)) for seconds, value in phases])
    count = len(acceleration)
    t, speed = np.arange(count) / rate, np.cumsum(acceleration) / rate
    turn = 0.03 * np.where((t > 95) & (t < 125), np.sin((t - 95) * np.pi / 15), 0)
    exact = {"ax": acceleration, "ay": speed * turn, "az": 9.81, "gx": 0, "gy": 0, "gz": turn}
    log = {"t": t}
    for suffix in suffixes:
        for name, values in exact.items():
            log[name + suffix] = (values + random.normal(0, 0.01 if name[0] == "a" else 3e-4, count)).round(5)
        wheel = np.where(np.abs(speed) > 1e-6, speed + random.normal(0, 0.01, count), 0).round(3)
        log["wheel" + suffix] = np.where(np.arange(count) % 2, np.nan, wheel)
    if gnss:
        log["gnss_speed"] = np.where(
            np.arange(count) % rate, np.nan, abs(speed + random.normal(0, 0.03, count)).round(2)
        )
    return log | {"true_v": speed.round(6)}


def as_csv(log):
    rows = zip(*(np.asarray(column).tolist() for column in log.values()), strict=True)
    return "\n".join([",".join(log), *(",".join("" if x != x else str(x) for x in row) for row in rows)]) + "\n"


def write(path, log):
    path.write_text(as_csv(log))
    return path


def _opened(log, config):
    return log_of_arrays(log, config) if isinstance(log, dict) else open_log(log, config)


def inspected(log, config=None):
    config = config or Config()
    return Inspection(_opened(log, config), config)


def ticks(log, config=None):
    config = config or Config()
    return list(iter(LogWorld(_opened(log, config), config).sense, None))
