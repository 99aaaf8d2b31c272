"""The simulated train as the world that three boards run in."""

from random import Random

from advisory.cab import CabAdvice
from models.brakes import BrakeCommand, Cab
from models.samples import DemandSample, Inputs, SpeedSample
from testbed.fault import Impairment
from testbed.simulation.driver.script import Driver
from testbed.simulation.scenario.prepared import prepare
from testbed.simulation.scenario.tables import Scenario
from testbed.simulation.sensors.board import BoardSensors
from testbed.simulation.sensors.radar import DopplerRadar, Ground
from testbed.simulation.sensors.shared import GnssReceiver, VehicleBus
from testbed.simulation.sensors.timing import DECIMALS, Clock
from testbed.simulation.trackside import BaliseReader, Signaller
from testbed.simulation.vehicle.dynamics import Vehicle
from testbed.simulation.vehicle.motion import Motion
from testbed.world import Cycle, Tick, Truth


class SimulatedWorld:
    """The same scenario, seed and commands give the same ticks. The scenario's faults are not the world's to apply."""

    def __init__(self, scenario: Scenario, seed: int = 0, adviser: CabAdvice | None = None) -> None:
        def stream(name: str) -> Random:
            """One for each part, so that fitting a sensor changes no other's errors."""
            return Random(f"{seed} {name}")

        self.prepared = prepared = prepare(scenario)
        self.config = config = prepared.config
        self.vehicle = vehicle = Vehicle(prepared, stream("vehicle"))
        self._fitted = fitted = scenario.sensors
        self.has_ideal_odometry = fitted.ideal
        ground = Ground(prepared, stream("ground"))

        def radar(board: str) -> DopplerRadar | None:
            """A board's own, or for no board the one that they share."""
            if fitted.radar != ("own" if board else "shared"):
                return None
            return DopplerRadar(config.for_channel(board).radar, fitted.radar_rate, ground, stream(f"radar {board}"))

        self.sensors = {
            name: BoardSensors(name, prepared, axle, radar(name), stream(name))
            for name, axle in vehicle.measured.items()
        }
        self._radar, self._demand_clock = radar(""), Clock(fitted.demand_rate)
        self._gnss = (
            GnssReceiver(config.gnss, fitted.gnss_rate, prepared.track, stream("gnss")) if fitted.gnss else None
        )
        self._bus = VehicleBus(vehicle.others, stream("bus")) if fitted.bogies else None
        self._balises, self._signaller = BaliseReader(prepared, stream("balises")), Signaller(prepared)
        self._adviser = adviser
        self.driver = Driver(prepared, vehicle, self._signaller, adviser)
        self._command, self._responsible = BrakeCommand(), False
        self._count, self._t, self._origin = 0, 0.0, prepared.start
        self.truth: Truth | None = None

    @property
    def progress(self) -> float:
        return min(max(self._t / self.prepared.scenario.duration, self.driver.progress), 1.0)

    @property
    def impaired(self) -> frozenset[str]:
        return frozenset(self.vehicle.impaired)

    def impair(self, impairment: Impairment) -> None:
        self.vehicle.impairment = impairment

    def sense(self) -> Tick | None:
        vehicle, dt = self.vehicle, self.config.odometry.cycle
        t = round(self._count * dt, DECIMALS)
        if t > self.prepared.scenario.duration or (controls := next(self.driver.script, None)) is None:
            return None
        self._count, self._t = self._count + 1, t
        if controls.tow is None:
            motion = vehicle.run(t, dt, controls.cab, self._command)
        else:
            motion = vehicle.tow(t, dt, controls.tow)
        shared = self._shared_inputs(motion, controls.cab)
        inputs = {name: sensors.read(motion, shared) for name, sensors in self.sensors.items()}
        if not controls.powered:
            self._origin = vehicle.position  # the boards count from where they are switched on
        authority = self._signaller.authority
        danger_point = authority.danger_point if authority else None
        distance = vehicle.position - self._origin
        self.truth = Truth(
            speed=vehicle.speed,
            acceleration=vehicle.acceleration,
            distance=distance,
            position=vehicle.position,
            slip=vehicle.slips,
            danger_point=danger_point,
            end_of_authority=authority.end if authority else None,
            speed_limit=self._speed_limit(controls.cab),
            cab=controls.cab if controls.powered else None,
        )
        notices = self._adviser.notices(t) if self._adviser else ()
        return Tick(t, inputs if controls.powered else {}, controls.powered, notices)

    def act(self, cycle: Cycle) -> None:
        self._command = cycle.brakes
        for name, sensors in self.sensors.items():
            sensors.hear(cycle.boards.get(name))
        self.driver.look(cycle)

    def _speed_limit(self, cab: Cab) -> float:
        """It is 0 with neither an authority nor staff responsible, and the higher of their limits with both."""
        prepared, on_sight = self.prepared, self.config.supervision.speed_without_authority
        self._responsible |= cab.staff_responsible
        if self._signaller.authority is None:
            return on_sight * self._responsible
        limit = prepared.track.limit_for(self.vehicle.position, prepared.train.length)
        return max(limit, on_sight) if self._responsible else limit

    def _shared_inputs(self, motion: Motion, cab: Cab) -> Inputs:
        exact = (SpeedSample(motion.t, motion.speed),) if self._fitted.ideal else ()
        orders = self._demand_clock.due(motion.t) if self._fitted.demand else ()
        return Inputs(
            gnss=self._gnss.read(motion) if self._gnss else (),
            bogies=self._bus.read(motion) if self._bus else (),
            balises=self._balises.read(motion),
            authorities=self._signaller.send(motion.t, motion.position),
            standstill_signal=not motion.speed if self._fitted.standstill_signal else None,
            cab=cab,
            brake=self.vehicle.brake_feedback,
            radar=self._radar.read(motion) if self._radar else exact,
            demand=tuple(DemandSample(t, self.vehicle.demand) for t in orders),
        )
