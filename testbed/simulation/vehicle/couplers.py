"""The couplers of a hauled train, which run out when the locomotive pulls and run in when it holds back.

The train is a rod that is pushed at one end. Only its lowest mode is kept, whose modal mass is half the train's.
"""

import math

_WAVE_SPEED = 250.0  # m/s at which a jolt travels through the draw gear
_SHORTEST_PERIOD = 2.0  # s; also keeps the step stable at the longest cycle
_DAMPING_RATIO = 0.12
_TAKE_UP = 0.03  # m/s2 of pull that takes up most of the slack


class Couplers:
    def __init__(self, slack: float, length: float) -> None:
        self._slack = slack
        self._frequency = 2 * math.pi / max(2 * length / _WAVE_SPEED, _SHORTEST_PERIOD)  # rad/s
        self._lead = self._speed = 0.0  # of the locomotive, against the train's centre of mass

    def surge(self, dt: float, pull: float) -> float:
        """The locomotive's acceleration against the train's. `pull` is the force on the wagons per unit of all mass."""
        stretched = self._slack / 2 * math.tanh(pull / _TAKE_UP) + 2 * pull / self._frequency**2
        surge = self._frequency * (self._frequency * (stretched - self._lead) - 2 * _DAMPING_RATIO * self._speed)
        self._speed += surge * dt
        self._lead += self._speed * dt
        return surge

    def rest(self) -> None:
        self._speed = 0.0
