"""Ideal odometry, for runs that try protection alone at a fraction of the cost.

The simulator gives each board the exact speed as a radar's sample, and a stand-in takes the estimator's place. All else
in the board is real, the distance's origin and the balises included.
"""

from collections.abc import Sequence
from typing import Any

from channels.estimate import Estimate
from models.interval import ZERO, Interval, around
from models.results import Health
from models.samples import Inputs, SpeedSample
from testbed.faults.tamper import FaultTamper

_SPEED, _ACCELERATION, _DISTANCE_SHARE = 0.05, 0.05, 0.002  # half widths of the bounds: m/s, m/s2 and of the way run
_SLIP, _SLIP_SHARE = 0.3, 0.04  # m/s, and share of the speed, between wheel and train
_LONGEST_GAP_S = 0.3  # a board that has missed more must start again, as a real estimator would
_CONFIRM_S = 0.5


class IdealEstimator:
    def __init__(self) -> None:
        self.exact: Sequence[SpeedSample] = ()  # this cycle's
        self._last: SpeedSample | None = None
        self._leg, self._moved, self._slip = ZERO, 0.0, False

    def step(self, now: float, inputs: Inputs) -> Estimate | Health:
        if not self.exact:
            return Health.WHEEL_SILENT if self._last else Health.STARTING
        last, self._last = self._last, self.exact[-1]
        speed = self._last.speed
        if last is None:
            self._moved = now
            return Health.STARTING
        if not 0 < (dt := self._last.t - last.t) <= _LONGEST_GAP_S:
            return Health.WHEEL_SILENT
        step = (speed + last.speed) / 2 * dt
        self._leg = self._leg.plus(around(step, _DISTANCE_SHARE * abs(step)))
        self._moved = now if speed else self._moved
        if inputs.wheel:
            self._slip = abs(abs(inputs.wheel[-1].speed) - abs(speed)) > _SLIP + _SLIP_SHARE * abs(speed)
        return Estimate(
            speed=around(speed, _SPEED),
            acceleration=around((speed - last.speed) / dt, _ACCELERATION),
            leg=self._leg,
            standstill=now - self._moved >= _CONFIRM_S,
            slip=self._slip,
        )

    def close_leg(self, surveyed: Interval | None) -> None:
        self._leg = ZERO

    def recalibrate(self, change: tuple[float, ...]) -> None:
        """There is no inertial sensor to correct."""


class IdealTamper(FaultTamper):
    _exact: Sequence[SpeedSample] = ()

    def inputs(self, board: str, t: float, inputs: Inputs) -> Inputs:
        self._exact = inputs.radar
        return inputs._replace(radar=())

    def memory(self, board: str, t: float, live: Any) -> None:
        if not isinstance(live.channel.estimator, IdealEstimator):
            live.channel.estimator = IdealEstimator()
        live.channel.estimator.exact = self._exact
        super().memory(board, t, live)
