"""A tachometer that is read as a wrapping pulse counter."""

import math
from collections.abc import Sequence

from attrs import evolve

from models.config.sensors import Wheel
from models.samples import PulseSample, SpeedSample

SHORTEST_WINDOW_S, LONGEST_WINDOW_S = 0.05, 0.5  # one cycle, and the most that a speed may lag


def pulses_between(first: int, second: int, bits: int, signed: bool) -> int:
    """An up-down counter takes the shorter way round; one that cannot tell direction only counts up."""
    span = 1 << bits
    return (second - first + span // 2) % span - span // 2 if signed else (second - first) % span


def _pulse_m(wheel: Wheel) -> float:
    return math.pi * wheel.diameter / wheel.pulses_per_turn


def with_resolution(wheel: Wheel) -> Wheel:
    """A coarse counter is noisier than was stated, since its window cannot be made long enough."""
    return evolve(wheel, noise=max(wheel.noise, min(_pulse_m(wheel) / (math.sqrt(6) * LONGEST_WINDOW_S), 5.0)))


class PulseCounter:
    """Turns counts into speeds, over windows long enough for one pulse to stay within the wheel's stated noise."""

    def __init__(self, wheel: Wheel) -> None:
        self._wheel = wheel
        self._pulse_m = _pulse_m(wheel)
        window_s = self._pulse_m / (math.sqrt(6) * max(wheel.noise, 1e-3))
        self._window_s = min(max(window_s, SHORTEST_WINDOW_S), LONGEST_WINDOW_S)
        self._last: PulseSample | None = None
        self._window_start = 0.0
        self._pulses = 0
        self._last_step = 0
        self.stirred = False  # in the latest samples; that shows a departure before a window is full

    def speeds(self, samples: Sequence[PulseSample]) -> list[SpeedSample]:
        """Each speed is stamped with the middle of its window."""
        wheel, speeds, self.stirred = self._wheel, [], False
        for sample in samples:
            last, self._last = self._last, sample
            if last is None or sample.t - last.t > wheel.timeout:  # it may have wrapped any number of times
                self._window_start, self._pulses = sample.t, 0
                continue
            if step := pulses_between(int(last.pulses), int(sample.pulses), wheel.counter_bits, wheel.signed):
                self.stirred |= step * self._last_step != -1  # a parked wheel may rock to and fro over one edge
                self._pulses, self._last_step = self._pulses + step, step
            if (span := sample.t - self._window_start) >= self._window_s:
                speeds.append(SpeedSample(sample.t - span / 2, self._pulses * self._pulse_m / span))
                self._window_start, self._pulses = sample.t, 0
        return speeds
