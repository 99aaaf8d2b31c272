"""The speeds that all three boards share: GNSS, and the other bogies on the vehicle bus."""

from collections.abc import Sequence
from random import Random

from models.config.sensors import Gnss
from models.samples import BogieSample, SpeedSample
from models.track import Track
from testbed.simulation.sensors.timing import Clock, Delay
from testbed.simulation.vehicle.axle import Axle
from testbed.simulation.vehicle.motion import Motion

_BUS_RATE = 10.0  # Hz
_BOGIE_NOISE = 0.05  # m/s
_BOGIE_SCALE_ERROR = 0.002  # at most


def under_open_sky(track: Track, location: float) -> bool:
    return not (track.tunnels.at(location) or track.tunnel_areas.at(location))


class GnssReceiver:
    def __init__(self, gnss: Gnss, rate: float, track: Track, rng: Random) -> None:
        self._noise, self._track, self._rng = gnss.noise, track, rng
        self._clock = Clock(rate)
        self._delay: Delay[SpeedSample] = Delay(gnss.latency, rng)

    def read(self, motion: Motion) -> tuple[SpeedSample, ...]:
        fixes = [
            SpeedSample(t, abs(self._rng.gauss(motion.speed_at(t), self._noise)))
            for t in self._clock.due(motion.t)
            if under_open_sky(self._track, motion.position)
        ]
        return self._delay.pass_on(motion.t, fixes)


class VehicleBus:
    """The other bogies slide and spin as any axle does."""

    def __init__(self, axles: Sequence[Axle], rng: Random) -> None:
        self._bogies = [(axle, 1 + rng.uniform(-_BOGIE_SCALE_ERROR, _BOGIE_SCALE_ERROR)) for axle in axles]
        self._clock, self._rng = Clock(_BUS_RATE), rng

    def read(self, motion: Motion) -> tuple[BogieSample, ...]:
        if not self._clock.due(motion.t):
            return ()
        return tuple(
            BogieSample(motion.t, number, axle.rim and self._rng.gauss(axle.rim * scale, _BOGIE_NOISE), _BOGIE_NOISE)
            for number, (axle, scale) in enumerate(self._bogies, 1)
        )
