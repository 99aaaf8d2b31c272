"""A pulse generator on an axle, whose wheel is not quite the size that the boards are told, and wears."""

import math
from collections.abc import Sequence
from random import Random

from models.config.sensors import Wheel
from models.samples import PulseSample, SpeedSample
from testbed.simulation.sensors.timing import Delay
from testbed.simulation.vehicle.axle import Axle
from testbed.simulation.vehicle.motion import Motion

_PULSE_TIMEOUT = 0.5  # s without a pulse, after which a speed output reads zero
_MOST_WEAR = 0.2  # share of the diameter at which a wheel is scrap


class Tachometer:
    def __init__(self, wheel: Wheel, axle: Axle, error: float, wear: float, rng: Random) -> None:
        """`error` is the true diameter's relative excess; `wear` is metres of diameter lost per metre rolled."""
        self.diameter = wheel.diameter * (1 + error)
        self._wheel, self._axle, self._wear, self._rng = wheel, axle, wear, rng
        self._slowest = max(math.pi * wheel.diameter / wheel.pulses_per_turn / _PULSE_TIMEOUT, wheel.dead_band)
        self._pulses = rng.random() * (1 << min(wheel.counter_bits, 32))
        self._delay: Delay[SpeedSample] = Delay(wheel.latency, rng)

    def speeds(self, motion: Motion, times: Sequence[float]) -> tuple[SpeedSample, ...]:
        """As a unit gives them that times the pulses."""
        scale = self._wheel.diameter / self.diameter
        samples = []
        for t in times:
            speed = self._rim_at(motion, t) * scale
            speed = self._rng.gauss(speed, self._wheel.noise) if abs(speed) > self._slowest else 0.0
            samples.append(SpeedSample(t, speed if self._wheel.signed else abs(speed)))
        self._turn(motion)
        return self._delay.pass_on(motion.t, samples)

    def counts(self, motion: Motion, times: Sequence[float]) -> tuple[PulseSample, ...]:
        span = 1 << self._wheel.counter_bits
        counts = [PulseSample(t, math.floor(self._pulses_at(motion, t)) % span) for t in times]
        self._turn(motion)
        return tuple(counts)

    def _rim_at(self, motion: Motion, t: float) -> float:
        axle = self._axle
        return axle.rim - (axle.rim - axle.last_rim) * (motion.t - t) / motion.dt

    def _pulses_at(self, motion: Motion, t: float) -> float:
        if abs(self._axle.rim) * self._wheel.diameter / self.diameter < self._wheel.dead_band:
            return self._pulses  # a passive pick-up gives too weak a signal
        rolled = (self._axle.last_rim + self._rim_at(motion, t)) / 2 * (t - motion.t + motion.dt)
        turns = (rolled if self._wheel.signed else abs(rolled)) / (math.pi * self.diameter)
        return self._pulses + turns * self._wheel.pulses_per_turn

    def _turn(self, motion: Motion) -> None:
        self._pulses = self._pulses_at(motion, motion.t)
        if self._wear:
            scrap = self._wheel.diameter * (1 - _MOST_WEAR)
            self.diameter = max(self.diameter - self._wear * abs(motion.travel), scrap)
