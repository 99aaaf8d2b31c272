"""A train that gains speed evenly, with exact sensors: cheap to run, and any change to a sample is plain to see."""

import math

from attrs import evolve

from models.config import Config
from models.results import CHANNELS
from models.samples import BaliseSample, BogieSample, DemandSample, ImuSample, Inputs, PulseSample, SpeedSample
from models.units import GRAVITY
from testbed import rigs
from testbed.faults import Injection
from testbed.world import Tick, Truth

CYCLE, SPEED, ACCELERATION = 0.05, 10.0, 0.2
CONFIG = Config()
WHEEL_ONLY = evolve(CONFIG, imu=evolve(CONFIG.imu, grade="none"))
PULSE_M = math.pi * CONFIG.wheel.diameter / CONFIG.wheel.pulses_per_turn


class SteadyWorld:
    progress = 0.0

    def __init__(self, seconds, origin=0.0, counter=False):
        self._cycles, self._origin, self._counter = iter(range(round(seconds / CYCLE))), origin, counter
        self.truth = None

    def sense(self):
        if (cycle := next(self._cycles, None)) is None:
            return None
        age = cycle * CYCLE
        t, speed, distance = self._origin + age, SPEED + ACCELERATION * age, (SPEED + ACCELERATION * age / 2) * age
        self.truth = Truth(speed, ACCELERATION, distance, distance)
        shake = 1e-5 * math.sin(cycle)
        inputs = Inputs(
            imu=[ImuSample(t, ACCELERATION + shake, shake, GRAVITY + shake, shake, shake, shake)],
            wheel=[] if self._counter else [SpeedSample(t, speed)],
            pulses=[PulseSample(t, round(distance / PULSE_M) % 2**16)] if self._counter else [],
            gnss=[SpeedSample(t, speed)],
            radar=[SpeedSample(t, speed)],
            demand=[DemandSample(t, 0.3 + 0.01 * age)],
            bogies=[BogieSample(t, bogie, speed, 0.05) for bogie in (1, 2)],
            balises=[BaliseSample(t, cycle, distance, 1.0)] if cycle % 100 == 30 else [],
        )
        return Tick(t, dict.fromkeys(CHANNELS, inputs))

    def act(self, cycle):
        pass


def sensed(faults, seconds=4.0, seed=0, **world):
    """The injection, and every tick that it hands out."""
    injection = Injection(SteadyWorld(seconds, **world), faults, CONFIG, seed)
    return injection, list(iter(injection.sense, None))


def ridden(faults, seconds=3.0, config=WHEEL_ONLY, **rig):
    """The injection, and every cycle of the three boards."""
    injection = Injection(SteadyWorld(seconds), faults, config)
    return injection, list(rigs.run(injection, config, tamper=injection.tamper, **rig))
