"""A simulated cold-movement detector: a damped steel pendulum between two magnets, each with a coil and a switch.

Gravity holds the bob in the middle. Pushed far enough, it is captured by a magnet, and stays there without power.
The dimensions are plausible ones, not those of a product.
"""

import math

from models.cold_movement import Coil, DetectorReading
from models.units import GRAVITY

_LENGTH = 0.2  # m
_DAMPING_RATIO = 0.5
_MAGNET_DISTANCE = 6e-3  # m from the middle, as are the next two
_END_STOP = 5.8e-3
_SWITCH_POINT = 5.5e-3
_MAGNET_STRENGTH = 3e-7  # m3/s2: the pull on the bob is this over the gap squared
_TEST_PULL = 1.0  # m/s2
_TIME_STEP = 2e-3  # s
_AT_REST = 1e-7  # m/s and m/s2

_STIFFNESS = GRAVITY / _LENGTH
_DAMPING = 2 * _DAMPING_RATIO * math.sqrt(_STIFFNESS)

# The share left of the forward and of the backward magnet's field, and the coil's own pull.
_FIELDS = {
    Coil.OFF: (1.0, 1.0, 0.0),
    Coil.CENTRE: (0.0, 0.0, 0.0),
    Coil.TEST_FORWARD: (1.0, 0.0, _TEST_PULL),
    Coil.TEST_BACKWARD: (0.0, 1.0, -_TEST_PULL),
}


class Pendulum:
    """Starts latched, as after any journey. The forward switch is the one that a forward tow latches."""

    def __init__(self) -> None:
        self.stuck: DetectorReading | None = None  # a defect: what the switches read, wherever the bob is
        self.coils_dead = False
        self._offset, self._speed = -_END_STOP, 0.0

    @property
    def reading(self) -> DetectorReading:
        return self.stuck or DetectorReading(self._offset > _SWITCH_POINT, self._offset < -_SWITCH_POINT)

    def step(self, duration: float, specific_force: float, coil: Coil = Coil.OFF) -> None:
        """`specific_force` is along the track, in m/s2: a pendulum cannot tell acceleration from gradient."""
        forward, backward, pull = _FIELDS[Coil.OFF if self.coils_dead else coil]
        steps = math.ceil(duration / _TIME_STEP)
        for _ in range(steps):
            magnets = forward / (_MAGNET_DISTANCE - self._offset) ** 2
            magnets -= backward / (_MAGNET_DISTANCE + self._offset) ** 2
            push = specific_force + pull + _MAGNET_STRENGTH * magnets - _STIFFNESS * self._offset
            held = abs(self._offset) == _END_STOP and push * self._offset > 0
            if held or abs(push) + abs(self._speed) < _AT_REST:
                return
            self._move(push, duration / steps)

    def _move(self, push: float, duration: float) -> None:
        self._speed += (push - _DAMPING * self._speed) * duration
        self._offset += self._speed * duration
        if abs(self._offset) >= _END_STOP:
            self._offset, self._speed = math.copysign(_END_STOP, self._offset), 0.0
