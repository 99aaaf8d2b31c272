"""A plug-in device: a train whose motion is a formula, so the truth is known at any moment, and a log of outputs."""

import json
import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.live_rig.clock import Clock, true_time
from models.brakes import BrakeFeedback
from models.cycle import BoardOutput
from models.samples import ImuSample, Inputs, SpeedSample

_GRAVITY = 9.81
_ACCELERATION = 0.8  # m/s2 at its peak
_PULSATANCE = 2 * math.pi / 120  # from stop to stop in two minutes
_SAMPLE_S = 0.01
_BUFFERED_SAMPLES = 50
_IDLE_BRAKE = BrakeFeedback(demand=0.0, torque=0.0, controller_healthy=True)


class Motion(NamedTuple):
    acceleration: float
    speed: float
    distance: float


def motion(since_departure: float) -> Motion:
    phase = _PULSATANCE * max(since_departure, 0.0)
    return Motion(
        _ACCELERATION * math.sin(phase),
        _ACCELERATION / _PULSATANCE * (1 - math.cos(phase)),
        _ACCELERATION / _PULSATANCE**2 * (phase - math.sin(phase)),
    )


class Sensors:
    """One board's IMU at 100 Hz and wheel at 50 Hz. Like real ones, they buffer only the newest samples."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)
        self._count: int | None = None

    def read(self, now: float, since_departure: Callable[[float], float]) -> Inputs:
        last = math.floor(now / _SAMPLE_S)
        first = last if self._count is None else max(self._count + 1, last - _BUFFERED_SAMPLES)
        self._count = last
        imu, wheel, noise = [], [], self._random.gauss
        for count in range(first, last + 1):
            t = min(count * _SAMPLE_S, now)
            acceleration, speed, _ = motion(since_departure(t))
            force = (noise(mean, 0.01 + 0.002 * speed) for mean in (acceleration, 0.0, _GRAVITY))
            imu.append(ImuSample(t, *force, *(noise(0.0, 0.0006) for _ in range(3))))
            if count % 2:
                wheel.append(SpeedSample(t, speed and noise(speed, 0.01)))
        return Inputs(imu, wheel, brake=_IDLE_BRAKE)


class Row(NamedTuple):
    """One output of one board. Times are true ones."""

    t: float
    written: float
    state: str
    excluded: list[str]
    speed: list[float] | None
    distance: list[float] | None
    emergency: bool


class Train:
    """It stands until the file `departure` in the folder names the true time at which it leaves."""

    def __init__(self, folder: str, board: str, offset: str, rate: str) -> None:
        self._clock, self._sensors = Clock(float(offset), float(rate)), Sensors(board)
        self._timetable, self._departure = Path(folder, "departure"), math.inf
        self._log = Path(folder, f"outputs-{board}.jsonl").open("ab", buffering=0)  # noqa: SIM115

    def poll(self, now: float) -> Inputs:
        if self._departure == math.inf and self._timetable.exists():
            self._departure = float(self._timetable.read_text())
        return self._sensors.read(now, lambda t: self._clock.true_time_at(t) - self._departure)

    def write(self, output: BoardOutput) -> None:
        vote, t = output.vote, self._clock.true_time_at(output.t)
        row = t, true_time(), vote.state, list(vote.excluded), vote.speed, vote.distance, output.brakes.emergency
        self._log.write(json.dumps(row).encode() + b"\n")

    def close(self) -> None:
        self._log.close()
