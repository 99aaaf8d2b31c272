"""The sensors that one board has to itself."""

from random import Random

import numpy as np

from models.brakes import RELAYS_OPEN
from models.cold_movement import Coil
from models.cycle import BoardOutput
from models.results import CHANNELS
from models.samples import Inputs
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.sensors.inertial import InertialUnit
from testbed.simulation.sensors.pendulum import Pendulum
from testbed.simulation.sensors.radar import DopplerRadar
from testbed.simulation.sensors.tachometer import Tachometer
from testbed.simulation.sensors.timing import Clock
from testbed.simulation.vehicle.axle import Axle
from testbed.simulation.vehicle.motion import Motion

_DRAWN_WHEEL_ERROR = 0.6  # of the tolerance, at most; the rest is left for creep and wear
_MM_PER_KM = 1e-6


class BoardSensors:
    def __init__(
        self, name: str, prepared: PreparedScenario, axle: Axle, radar: DopplerRadar | None, rng: Random
    ) -> None:
        config, fitted, index = prepared.config.for_channel(name), prepared.scenario.sensors, CHANNELS.index(name)
        noise = np.random.default_rng(rng.getrandbits(64))
        self._unit = None if config.imu.grade == "none" else InertialUnit(config, fitted, noise)
        # Half a period in, a sample is the mean of its period, as a real unit's filter makes it.
        self._unit_clock, self._wheel_clock = Clock(fitted.imu_rate, phase=0.5), Clock(fitted.wheel_rate)
        error = rng.uniform(-_DRAWN_WHEEL_ERROR, _DRAWN_WHEEL_ERROR) * config.wheel.tolerance
        if fitted.wheel_errors:
            error = fitted.wheel_errors[index]
        self.tachometer = Tachometer(config.wheel, axle, error, fitted.wear[index] * _MM_PER_KM, rng)
        self.pendulum = Pendulum() if fitted.detectors else None
        self._radar = radar
        self._counted = name in fitted.counters
        self._coil, self._brakes = Coil.OFF, RELAYS_OPEN

    def hear(self, output: BoardOutput | None) -> None:
        self._coil = output.coil if output else Coil.OFF
        self._brakes = output.brakes if output else RELAYS_OPEN

    def read(self, motion: Motion, shared: Inputs) -> Inputs:
        """This board's samples, joined to those that all boards share."""
        unit, times = self._unit, self._wheel_clock.due(motion.t)
        inertial = unit.read(motion, self._unit_clock.due(motion.t)) if unit else ()
        biaxial = unit is not None and unit.biaxial
        if self.pendulum:
            self.pendulum.step(motion.dt, motion.feel.force[0], self._coil)
        brakes = self._brakes
        return shared._replace(
            imu=() if biaxial else inertial,
            biaxial=inertial if biaxial else (),
            wheel=() if self._counted else self.tachometer.speeds(motion, times),
            pulses=self.tachometer.counts(motion, times) if self._counted else (),
            radar=self._radar.read(motion) if self._radar else shared.radar,
            own_radar=True if self._radar else None,
            detector=self.pendulum.reading if self.pendulum else None,
            relay_closed=not brakes.emergency,
            relays={"spring": not brakes.spring, "service": not brakes.service, "traction": not brakes.traction_cut},
        )
