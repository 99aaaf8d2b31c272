"""The traction and the brakes: from the lever and the boards' command to a force at the wheels.

The electric brake serves the driver, the service brake and the emergency brake alike. It has several control levels,
and fades at low speed. The spring brake needs no power, and holds the train at rest.
"""

from typing import NamedTuple

from advisory.train import Train
from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.config.braking import Brakes
from testbed.fault import Impairment

_POWER_UP = 1.0  # s from no traction to full
_RELEASE = 0.7  # s in which a full brake is released


class Effort(NamedTuple):
    """Per unit of the train's mass, before slide and spin protection."""

    traction: float  # signed
    brake: float  # against the motion


class Equipment:
    def __init__(self, brakes: Brakes, train: Train) -> None:
        self._brakes, self._train = brakes, train
        self._traction = self._electric = 0.0  # shares of their full force
        self._spring = 1.0
        self._level = 0
        self._demand = self._torque = 0.0
        self._healthy = True
        self.ordered = 0.0  # share of the utmost force, before it has built up: positive pulls, negative brakes

    def feedback(self, valve: float) -> BrakeFeedback:
        """`valve` is the share that slide protection lets through."""
        return BrakeFeedback(self._demand * valve, self._torque * valve, self._healthy)

    def step(
        self, dt: float, speed: float, cab: Cab, command: BrakeCommand, impairment: Impairment, impaired: set[str]
    ) -> Effort:
        """Adds to `impaired` each field of the impairment that made a difference."""
        brakes, train = self._brakes, self._train
        driving = not (command.traction_cut or command.emergency or command.service or cab.standby)
        wanted = max(cab.lever, 0.0) * cab.direction * (driving and abs(speed) < train.max_speed)
        self._traction = _ramp(self._traction, wanted, dt, _POWER_UP, brakes.traction_cut_off)
        self._spring = _ramp(self._spring, float(command.spring), dt, brakes.spring_build_up, _RELEASE)
        self._control(dt, cab, command, impairment, impaired)
        self.ordered = -max(self._demand, float(command.spring)) or abs(wanted)
        if self._spring and impairment.spring_brake != 1:
            impaired.add("spring_brake")
        spring = self._spring * brakes.spring_deceleration * impairment.spring_brake
        brake = max(self._torque * brakes.nominal_at(speed), spring) * train.rotating_mass_factor
        return Effort(self._traction and self._traction * train.traction.at(abs(speed)) / train.mass, brake)

    def _control(self, dt: float, cab: Cab, command: BrakeCommand, impairment: Impairment, impaired: set[str]) -> None:
        """The electric brake. Each control level builds its force up afresh."""
        if command.level != self._level:
            self._level, self._electric = command.level, 0.0
        by_lever = max(-cab.lever, 0.0)
        self._demand = 1.0 if command.emergency or command.service else by_lever
        wanted = self._demand * (self._level < self._brakes.levels)
        self._torque = self._electric = _ramp(self._electric, wanted, dt, self._brakes.build_up, _RELEASE)
        if command.emergency or command.service:
            order = "emergency_brake" if command.emergency else "service_brake"
            self._torque = min(self._electric, max(getattr(impairment, order), by_lever))
            if self._torque < self._electric:
                impaired.add(order)
        level = "electric_brake_backups" if self._level else "electric_brake"
        if self._torque and (share := getattr(impairment, level)) != 1:
            self._torque *= share
            impaired.add(level)
        self._healthy = impairment.controller_healthy or self._level > 0
        if not self._healthy:
            impaired.add("controller_healthy")


def _ramp(share: float, wanted: float, dt: float, rise: float, fall: float) -> float:
    """`rise` and `fall` are the seconds for the whole way from none to full, and back."""
    seconds = rise if (wanted - share) * share >= 0 else fall
    if abs(wanted - share) * seconds <= dt:
        return wanted
    return share + dt / seconds if wanted > share else share - dt / seconds
