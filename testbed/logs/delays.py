"""By how much one speed's stamps are later than another's.

Under effort a wheel creeps, which makes it look early by its creep times its speed. So the creep is fitted as well.
"""

from typing import NamedTuple

import numpy as np

from testbed.logs.kinematics import is_moving, power, unexplained, windows
from testbed.logs.traces import STEP, Array

REACH = 30  # steps either way
CREEPS = np.linspace(0, 0.012, 7)  # share of the speed, per m/s2
_FINE = 0.01  # seconds
_FLOOR = 0.003**2  # (m/s)^2: no misfit counts as smaller
CREDIBLE = 4.0  # of the summed logarithms of the misfits, above their least
_SLIP = 0.4**2  # (m/s)^2: a window that fits no better than this at any lag holds a slip or a fault


class Delay(NamedTuple):
    """Seconds. The log allows any delay from `low` to `high`."""

    low: float
    value: float
    high: float
    tried: Array
    misfit: Array  # for each delay tried, above the least

    @property
    def doubt(self) -> float:
        return max(self.high - self.value, self.value - self.low)

    def less(self, other: "Delay") -> "Delay":
        """Given this sensor's delay against a first one and against a second, the second's against the first."""
        return Delay(
            low=self.low - other.high,
            value=self.value - other.value,
            high=self.high - other.low,
            tried=(self.value - other.tried)[::-1],
            misfit=other.misfit[::-1],
        )


def find_delay(speed: Array, against: Array, *, creeps: bool, degree: int = 2) -> Delay | None:
    """None if the speed changes too little to tell. Against a measured speed, `degree` may be lower."""
    padded = np.pad(against, REACH, constant_values=np.nan)
    own = unexplained(speed, degree=degree)
    delayed = (padded[2 * REACH - step :][: len(speed)] for step in range(2 * REACH + 1))
    misfits = np.array([power(own - unexplained(each, degree=degree)) for each in delayed]).T
    useful = is_moving(speed) & (misfits.min(axis=1) < _SLIP) & (misfits.max(axis=1) > 4 * misfits.min(axis=1))
    if np.count_nonzero(useful) < 2:
        return None
    tried = np.arange(-2.5, 2.5 + _FINE / 2, _FINE)
    leads = np.outer(CREEPS if creeps else [0.0], np.abs(windows(speed)[useful]).mean(axis=1))
    costs = [np.log(_between(misfits[useful], tried - lead[:, None]) + _FLOOR).sum(axis=0) for lead in leads]
    cost = np.min(costs, axis=0) - np.min(costs)
    credible = tried[cost <= CREDIBLE]
    if credible[0] == tried[0] or credible[-1] == tried[-1]:
        return None
    value = float(tried[cost.argmin()])
    return Delay(
        low=float(credible[0] - _FINE), value=value, high=float(credible[-1] + _FINE), tried=tried, misfit=cost
    )


def _between(misfits: Array, lags: Array) -> Array:
    """Each window's misfit at its own lags, on the parabola through the three nearest steps."""
    steps = np.clip(lags / STEP + REACH, 0, 2 * REACH)
    nearest = np.clip(np.rint(steps).astype(int), 1, 2 * REACH - 1)
    before, at, after = (np.take_along_axis(misfits, nearest + n, axis=1) for n in (-1, 0, 1))
    x = steps - nearest
    return np.asarray(at + x * (after - before) / 2 + x * x * (after + before - 2 * at) / 2).clip(0)
