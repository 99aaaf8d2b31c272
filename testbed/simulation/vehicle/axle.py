"""One axle's grip on the rail, with its slide and spin protection. Forces are per unit of the mass it carries."""

import math

from models.units import GRAVITY
from testbed.simulation.vehicle.adhesion import Rail

_MOST_ITERATIONS = 16
_TOLERANCE = 0.01
_LEAST_SLIP = 1e-6  # m/s
_RELEASE_RATE, _REAPPLY_RATE = 3.0, 0.8  # share of the force per second
_ALLOWED_SLIP, _ALLOWED_SLIP_SHARE = 0.6, 0.09  # m/s, and share of the speed, at which the protection acts
_RECOVERED = 0.5  # share of that slip under which the force is applied again
_HUNTING, _HUNTING_PERIOD = 0.5, 17.0  # share of a held slip by which its controller seeks the best grip, and s
_SLOWEST_HELD = 2.0  # m/s; under this speed, a held slip is that of this speed


class Axle:
    def __init__(self, kind: str, load: float, inertia: float, grip: float, tolerance: float) -> None:
        """`load` is its share of the train's mass, and `inertia` its rotating mass over the mass it carries.

        `grip` (1 or less) scales the rail's friction and `tolerance` the slip that its protection allows, so that no
        two axles slide alike.
        """
        self.driven, self.braked = "driven" in kind, "braked" in kind
        self.load = load
        self.rim = self.last_rim = 0.0  # m/s, now and one step ago
        self.slip = 0.0  # rim speed less ground speed
        self.valve = 1.0  # the share of the demanded force that the protection lets through
        self._inertia, self._tolerance = inertia, tolerance
        self._grip = grip * GRAVITY
        self._slip_grows = self._locked = False
        self._held = math.inf  # m/s of slip beyond which a controller takes the force back
        self._hunt = 0.0  # rad

    def runs_away(self, speed: float) -> bool:
        return self._slip_grows and abs(self.slip) > self._allowed_slip(speed)

    def protect(self, dt: float, speed: float, enabled: bool, held: float) -> None:
        """Release while the slip runs away, hold while the wheel recovers, and then apply again.

        Or, if `held` is not 0, keep the slip near that share of the speed.
        """
        self._held = math.inf
        if not enabled:
            self.valve = 1.0
        elif held:
            self._hunt += 2 * math.pi * dt / (_HUNTING_PERIOD * self._tolerance)
            share = held * (1 + _HUNTING * math.sin(self._hunt))
            self.valve, self._held = 1.0, share * max(abs(speed), _SLOWEST_HELD)
        elif self.runs_away(speed):
            self.valve = max(self.valve - _RELEASE_RATE * dt, 0.0)
        elif self.valve < 1 and (self._slip_grows or abs(self.slip) < _RECOVERED * self._allowed_slip(speed)):
            self.valve = min(self.valve + _REAPPLY_RATE * dt, 1.0)

    def transmit(self, dt: float, demand: float, speed: float, acceleration: float, rail: Rail, braking: int) -> float:
        """Turn the wheel for one step, and return how much of `demand` the rail lets act on the train.

        `braking` is the direction of travel if a brake is on, and else 0: a brake stops a wheel, and never reverses it.
        The step is implicit, as the contact is far stiffer than a cycle is short.
        """
        lag = self._inertia / dt
        push = demand - self._inertia * acceleration + lag * self.slip
        slip = self.slip
        for _ in range(_MOST_ITERATIONS):
            tried = max(abs(slip), _LEAST_SLIP)
            stiffness = self._grip * rail.adhesion(tried, speed) / tried
            slip = push / (lag + stiffness)
            if abs(abs(slip) - tried) <= _TOLERANCE * tried + _LEAST_SLIP:
                break
        force = stiffness * slip
        if abs(slip) > self._held and slip * demand > 0:
            slip = math.copysign(self._held, slip)
            force = self._grip * rail.adhesion(slip, speed)
            self.valve = min(abs(force / demand), 1.0)
        self._locked = braking * (speed + slip) < 0
        if self._locked:
            slip, force = -speed, self._grip * rail.adhesion(-speed, speed)
        self._slip_grows, self.slip = abs(slip) > abs(self.slip), slip
        return force + self._inertia * acceleration

    def follow(self, speed: float, braking: int) -> None:
        """End the step at the train's new speed."""
        rim = speed + self.slip
        self.last_rim, self.rim = self.rim, 0.0 if self._locked or braking * rim < 0 else rim

    def roll(self, speed: float) -> None:
        """End a step in which the wheel carried no force worth the name."""
        self.last_rim, self.rim, self.slip, self.valve = self.rim, speed, 0.0, 1.0

    def _allowed_slip(self, speed: float) -> float:
        return self._tolerance * (_ALLOWED_SLIP + _ALLOWED_SLIP_SHARE * abs(speed))
