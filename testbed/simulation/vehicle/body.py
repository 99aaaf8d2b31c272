"""What a sensor on the car body feels: the motion along the line, gravity, the earth's turn and the springs' give.

Axes are x forward, y left and z up. Rates come from the change of the angles over a step, and everything else is taken
at the step's middle, so that a perfect strapdown calculation gives the true motion back.
"""

import math
from typing import NamedTuple

from models.units import DEGREE, GRAVITY
from testbed.simulation.geometry import Shape

Vector = tuple[float, float, float]

_EARTH_RATE = 7.292e-5  # rad/s
_LATITUDE = 48 * DEGREE
_SQUAT = 0.003  # rad of pitch per m/s2 of effort
_LEAN = 0.015  # rad of roll per m/s2 that the cant leaves unbalanced
_SPRING_TIME = 0.15  # s, of each of two lags in a row


class Feel(NamedTuple):
    """At the leading bogie's pivot, in the body's axes, over one step."""

    force: Vector  # specific force, m/s2
    rate: Vector  # against the stars, rad/s
    rate_change: Vector  # rad/s2

    def force_at(self, arm: Vector) -> Vector:
        tangential, centripetal = _cross(self.rate_change, arm), _cross(self.rate, _cross(self.rate, arm))
        x, y, z = (sum(parts) for parts in zip(self.force, tangential, centripetal, strict=True))
        return x, y, z


class _Spring:
    def __init__(self, angle: float) -> None:
        self._load = self._angle = angle

    def step(self, dt: float, resting_angle: float) -> tuple[float, float]:
        """The mean angle and its rate."""
        share, before = dt / (dt + _SPRING_TIME), self._angle
        self._load += (resting_angle - self._load) * share
        self._angle += (self._load - before) * share
        return (before + self._angle) / 2, (self._angle - before) / dt


class Body:
    def __init__(self, shape: Shape, heading: float) -> None:
        """`heading` is from east towards north, in rad."""
        self._shape, self._heading = shape, heading
        self._pitch = _Spring(-_SQUAT * GRAVITY * math.sin(shape.chord_slope))
        self._roll = _Spring(_LEAN * GRAVITY * math.sin(shape.cant))
        self._rate: Vector | None = None

    def step(self, dt: float, shape: Shape, speed: float, acceleration: float) -> Feel:
        """`shape` is the line's at the end of the step; `speed` and `acceleration` are means over the step."""
        last, self._shape = self._shape, shape
        pitch, roll = -(last.chord_slope + shape.chord_slope) / 2, (last.cant + shape.cant) / 2
        turn = speed * (last.curvature + shape.curvature) / 2 * dt
        self._heading += turn
        # Until they are turned, these vectors are in level axes that point where the body does in mid-step.
        north = _EARTH_RATE * math.cos(_LATITUDE)
        earth = north * math.sin(self._heading), north * math.cos(self._heading), _EARTH_RATE * math.sin(_LATITUDE)
        x0, y0, z0 = _velocity(speed - acceleration * dt / 2, last.slope, last.swivel - turn / 2)
        x1, y1, z1 = _velocity(speed + acceleration * dt / 2, shape.slope, shape.swivel + turn / 2)
        cx, cy, cz = _cross(earth, (x0 + x1, y0 + y1, z0 + z1))  # Coriolis
        force = (x1 - x0) / dt + cx, (y1 - y0) / dt + cy, (z1 - z0) / dt + cz + GRAVITY
        pitch_rate = (last.chord_slope - shape.chord_slope) / dt
        wx, wy, wz = _turned((earth[0], earth[1] + pitch_rate, earth[2] + turn / dt), pitch, roll)
        return self._on_springs(dt, _turned(force, pitch, roll), (wx + (shape.cant - last.cant) / dt, wy, wz))

    def _on_springs(self, dt: float, force: Vector, rate: Vector) -> Feel:
        pitch, pitch_rate = self._pitch.step(dt, -_SQUAT * force[0])
        roll, roll_rate = self._roll.step(dt, _LEAN * force[1])
        wx, wy, wz = _turned((rate[0], rate[1] + pitch_rate, rate[2]), pitch, roll)
        rate = wx + roll_rate, wy, wz
        (x, y, z), self._rate = self._rate or rate, rate
        return Feel(_turned(force, pitch, roll), rate, ((rate[0] - x) / dt, (wy - y) / dt, (wz - z) / dt))


def _velocity(speed: float, slope: float, heading: float) -> Vector:
    level = speed * math.cos(slope)
    return level * math.cos(heading), level * math.sin(heading), speed * math.sin(slope)


def _turned(vector: Vector, pitch: float, roll: float) -> Vector:
    """A vector, seen from axes that have pitched about y and then rolled about x."""
    x, y, z = vector
    cos, sin = math.cos(pitch), math.sin(pitch)
    x, z = x * cos - z * sin, x * sin + z * cos
    cos, sin = math.cos(roll), math.sin(roll)
    return x, y * cos + z * sin, z * cos - y * sin


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
