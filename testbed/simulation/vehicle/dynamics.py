"""The train's motion along the line: a mass on a few axles, each of which grips or slips by itself.

Three are the axles that the boards measure, and two stand for the other powered ones. One more stands for any wagons.
Position and speed are those of the leading bogie.
"""

import math
from random import Random

from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.results import CHANNELS
from models.units import GRAVITY
from testbed.fault import Impairment
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.vehicle.adhesion import DRY, WET, Rail, slippery
from testbed.simulation.vehicle.axle import Axle
from testbed.simulation.vehicle.body import Body
from testbed.simulation.vehicle.couplers import Couplers
from testbed.simulation.vehicle.equipment import Effort, Equipment
from testbed.simulation.vehicle.motion import Motion

_MEASURED_LOAD = 1 / 12  # share of the powered vehicles' mass on each measured axle
_LEAST_INERTIA = 0.03
_WORST_GRIP = 0.85  # of an axle, against the best
_SLIP, _SLIP_SHARE = 0.2, 0.02  # m/s, and share of the speed, beyond which creep has become slip
_WITHIN_LIMITS = 0.995


class Vehicle:
    def __init__(self, prepared: PreparedScenario, rng: Random) -> None:
        self._prepared, self._limits = prepared, prepared.config.vehicle
        self.position, self.speed, self.acceleration = prepared.start, 0.0, 0.0
        self.impairment = Impairment()
        self.impaired: set[str] = set()
        inertia = max(prepared.train.rotating_mass_factor - 1, _LEAST_INERTIA)

        def axle(kind: str, load: float) -> Axle:
            return Axle(kind, load, inertia, rng.uniform(_WORST_GRIP, 1), rng.uniform(0.7, 1.3))

        self._stock, line = prepared.scenario.train, prepared.scenario.line
        powered = self._stock.locomotive_share
        load = powered * _MEASURED_LOAD
        self.measured = {name: axle(prepared.config.for_channel(name).wheel.axle, load) for name in CHANNELS}
        self.others = [axle("driven_braked", (powered - 3 * load) / 2) for _ in range(2)]
        self._wagons = axle("braked", 1 - powered) if powered < 1 else None
        self._axles = [*self.measured.values(), *self.others, *([self._wagons] if self._wagons else [])]
        self._couplers = Couplers(self._stock.coupler_slack, prepared.train.length)
        self._clean_rail = DRY if line.rail == "dry" else WET
        if line.creep:
            self._clean_rail = self._clean_rail.with_creep(line.creep / 100)
        self._driven_load = sum(each.load for each in self._axles if each.driven)
        self._braked_load = sum(each.load for each in self._axles if each.braked)
        self._equipment = Equipment(prepared.config.brakes, prepared.train)
        self._shape = prepared.geometry.at(self.position)
        self._body = Body(self._shape, rng.uniform(-math.pi, math.pi))

    @property
    def slips(self) -> bool:
        """Whether a measured axle slides or spins."""
        return max([abs(axle.slip) for axle in self.measured.values()]) > _SLIP + _SLIP_SHARE * abs(self.speed)

    @property
    def brake_feedback(self) -> BrakeFeedback:
        valve = sum([axle.valve * axle.load for axle in self._axles if axle.braked])
        return self._equipment.feedback(valve / self._braked_load)

    @property
    def demand(self) -> float:
        return self._equipment.ordered

    @property
    def gravity(self) -> float:
        """What the slope takes from the acceleration, m/s2."""
        return GRAVITY * math.sin(self._shape.slope)

    @property
    def drag(self) -> float:
        """What the running, curve and tunnel resistance take from it."""
        train, track, speed = self._prepared.train, self._prepared.track, abs(self.speed)
        constant, linear, square = train.resistance_terms(track, self.position)
        return (constant + (linear + square * speed) * speed) / train.mass - GRAVITY * track.gradients.at(self.position)

    def run(self, t: float, dt: float, cab: Cab, command: BrakeCommand) -> Motion:
        self.impaired = set()
        effort = self._equipment.step(dt, self.speed, cab, command, self.impairment, self.impaired)
        drag, push = self.drag, effort.traction - self.gravity
        if not self.speed and abs(push) <= effort.brake + drag:
            return self.tow(t, dt, 0.0)
        heading = 1 if (self.speed or push) > 0 else -1
        forces = self._through_the_rail(dt, effort, heading)
        acceleration = (sum(forces) - self.gravity - heading * drag) / self._prepared.train.rotating_mass_factor
        if self._wagons:
            acceleration += self._couplers.surge(dt, sum(forces) * self._wagons.load - forces[-1])
        motion = self._move(t, dt, heading * self._limited(heading * acceleration, dt))
        for axle in self._axles:
            axle.follow(self.speed, heading * (axle.braked and effort.brake > abs(effort.traction)))
        return motion

    def tow(self, t: float, dt: float, acceleration: float) -> Motion:
        """Move as something else dictates, on wheels that roll freely."""
        motion = self._move(t, dt, acceleration)
        self._couplers.rest()
        for axle in self._axles:
            axle.roll(self.speed)
        return motion

    def _through_the_rail(self, dt: float, effort: Effort, heading: int) -> list[float]:
        """The force of each axle, per unit of the train's mass."""
        rail, speed, stock, forces = self._rail(), self.speed, self._stock, []
        traction, brake = effort.traction / self._driven_load, heading * effort.brake / self._braked_load
        if abs(brake) > abs(traction):
            protection, fitted, held = "slide_protection", stock.slide_protection, stock.held_slide
        else:
            protection, fitted, held = "spin_protection", True, stock.held_spin
        protected = fitted and getattr(self.impairment, protection)
        for axle in self._axles:
            demand = axle.driven * traction - axle.braked * brake
            if fitted and not protected and axle.runs_away(speed):
                self.impaired.add(protection)
            if abs(demand) > GRAVITY * self.impairment.friction:
                self.impaired.add("friction")
            axle.protect(dt, speed, protected, held)
            braking = heading * (demand * heading < 0 and abs(brake) > abs(traction))
            forces.append(axle.load * axle.transmit(dt, demand * axle.valve, speed, self.acceleration, rail, braking))
        return forces

    def _rail(self) -> Rail:
        rail = self._clean_rail
        for patch in self._prepared.scenario.line.slippery:
            if patch.start <= self.position < patch.end:
                rail = slippery(patch.friction)
        ceiling = max(self.impairment.friction, 1e-3)
        return rail if rail.friction <= ceiling else slippery(ceiling)

    def _limited(self, gain: float, dt: float) -> float:
        """The boards are promised the vehicle's limits, and friction does not reverse a train."""
        limits, speed = self._limits, abs(self.speed)
        most = min(_WITHIN_LIMITS * limits.max_acceleration, (limits.max_speed - speed) / dt)
        return min(max(gain, -_WITHIN_LIMITS * limits.max_deceleration, -speed / dt), most)

    def _move(self, t: float, dt: float, acceleration: float) -> Motion:
        mean = self.speed + acceleration * dt / 2
        speed = self.speed + acceleration * dt
        self.speed, self.acceleration = speed if abs(speed) > 1e-9 else 0.0, acceleration
        if mean:
            self.position += mean * dt
            self._shape = self._prepared.geometry.at(self.position)
        feel = self._body.step(dt, self._shape, mean, acceleration)
        return Motion(t=t, dt=dt, position=self.position, speed=self.speed, acceleration=acceleration, feel=feel)
