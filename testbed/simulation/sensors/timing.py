"""When a sensor samples, and when its samples arrive."""

import math
from collections import deque
from collections.abc import Iterable
from random import Random
from typing import Generic, TypeVar

from models.samples import BaliseSample, SpeedSample

S = TypeVar("S", SpeedSample, BaliseSample)

DECIMALS = 6  # stamps are whole microseconds, so that they survive a log unchanged


class Clock:
    def __init__(self, rate: float, phase: float = 0.0) -> None:
        """`phase` is the share of a period by which the first sample follows t = 0."""
        self._rate, self._phase = rate, phase
        self._count = 0

    def due(self, now: float) -> list[float]:
        """The sampling times since the last call."""
        first, self._count = self._count, math.floor(now * self._rate - self._phase + 1e-6) + 1
        return [round((number + self._phase) / self._rate, DECIMALS) for number in range(first, self._count)]


class Delay(Generic[S]):
    """Hands samples on late, by a constant that is drawn within `latency`, and stamped with their arrival."""

    def __init__(self, latency: float, rng: Random) -> None:
        self._seconds = round(rng.random() * latency, 3)
        self._waiting: deque[S] = deque()

    def pass_on(self, now: float, samples: Iterable[S]) -> tuple[S, ...]:
        if not self._seconds:
            return tuple(samples)
        self._waiting.extend(sample._replace(t=round(sample.t + self._seconds, DECIMALS)) for sample in samples)
        arrived = []
        while self._waiting and self._waiting[0].t <= now:
            arrived.append(self._waiting.popleft())
        return tuple(arrived)
