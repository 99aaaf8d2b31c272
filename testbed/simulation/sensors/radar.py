"""A Doppler radar. Its scale depends on how it is mounted, and on the ground that it looks at."""

import math
from random import Random

from models.config.sensors import Radar
from models.samples import SpeedSample
from models.track import Profile
from testbed.simulation.geometry import RUN_OFF
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.sensors.timing import Clock, Delay
from testbed.simulation.vehicle.motion import Motion

_DRAWN_SCALE_ERROR = 0.9  # of the tolerance, at most
_GROUND_ERROR = 0.003 / math.sqrt(2)  # 1 sigma, once for what all radars see alike and once for each one's own strip
_WORST_GROUND = 3.0  # sigmas
_STRETCH = 300.0  # m, the mean length of one kind of ground
_WANDER_LENGTH = 100.0  # m


class Ground:
    """What all radars look at. Ballast, slab track and bridges each scatter in their own way."""

    def __init__(self, prepared: PreparedScenario, rng: Random) -> None:
        line, stops = prepared.scenario.line, prepared.track.stops
        starts = [stops[0] - RUN_OFF]
        while starts[-1] < stops[-1] + RUN_OFF:
            starts.append(starts[-1] + rng.expovariate(1 / _STRETCH))
        drawn = [(start, min(max(rng.gauss(0, 1), -_WORST_GROUND), _WORST_GROUND)) for start in starts]
        self._drawn, self._stated = Profile.of(drawn, _GROUND_ERROR), Profile.of(line.radar_errors)
        self._blind = line.radar_blind

    def echoes(self, location: float) -> bool:
        return not any(start <= location < end for start, end in self._blind)

    def scale_error(self, location: float) -> float:
        return self._drawn.at(location) + self._stated.at(location)


class DopplerRadar:
    def __init__(self, radar: Radar, rate: float, ground: Ground, rng: Random) -> None:
        self._noise, self._ground, self._rng = radar.noise, ground, rng
        self._scale = 1 + rng.uniform(-_DRAWN_SCALE_ERROR, _DRAWN_SCALE_ERROR) * radar.tolerance
        self._wander = rng.gauss(0, _GROUND_ERROR)
        self._clock = Clock(rate)
        self._delay: Delay[SpeedSample] = Delay(radar.latency, rng)

    def read(self, motion: Motion) -> tuple[SpeedSample, ...]:
        kept = math.exp(-abs(motion.travel) / _WANDER_LENGTH)
        self._wander = self._rng.gauss(kept * self._wander, math.sqrt(1 - kept**2) * _GROUND_ERROR)
        scale = self._scale + self._wander + self._ground.scale_error(motion.position)
        samples = [
            SpeedSample(t, self._rng.gauss(motion.speed_at(t) * scale, self._noise))
            for t in self._clock.due(motion.t)
            if self._ground.echoes(motion.position)
        ]
        return self._delay.pass_on(motion.t, samples)
