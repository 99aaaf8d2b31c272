"""How a wheel's speed scales against other evidence. Arrays hold a mean for each second, or NaN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.config.vehicle import Vehicle
from models.units import KMH
from testbed.logs.traces import Array

LAG = 6  # seconds between the two accelerations compared: long against latency, short against a change of gradient
CLEAR_CHANGE = 0.2  # m/s2
RAMP = 4  # seconds
REST, LAUNCH = 2, 8  # seconds
BEYOND_CANT = 0.8  # m/s2 of turning: even the steepest cant cannot turn it into its opposite


def steady_ratio(ratios: Array, *, spread: float, share: float, least: int) -> float | None:
    """The median, if at least `share` of the ratios lie within `spread` of it."""
    if len(ratios) < least:
        return None
    middle = float(np.median(ratios))
    return middle if np.mean(np.abs(ratios - middle) <= spread * abs(middle)) >= share else None


def changes_of_acceleration(speed: Array, force: Array) -> float | None:
    """The wheel's over the accelerometer's, if steady. Changes are compared, since they cancel bias and gradient."""
    by_wheel = (speed[2:] - speed[:-2]) / 2
    by_force = (force[:-2] + 2 * force[1:-1] + force[2:]) / 4
    wheel_change, force_change = by_wheel[LAG:] - by_wheel[:-LAG], by_force[LAG:] - by_force[:-LAG]
    clear = np.flatnonzero((np.abs(force_change) > CLEAR_CHANGE) & ~np.isnan(wheel_change))
    if not (force_change[clear] > 0).any() or not (force_change[clear] < 0).any():
        return None  # one change alone may be the onset of a slide or a spin
    ratios = wheel_change[clear] / force_change[clear]
    rolling = np.mean(np.abs(ratios - 1) < 0.3)
    ratio = steady_ratio(ratios, spread=0.4, share=0.55, least=8)
    if ratio is None or abs(ratio - 1) < 0.4:
        return ratio
    # A wheel that slips or fails rolls true some of the time. One in the wrong unit never does.
    return ratio if rolling < 0.08 and np.mean(ratios * ratio > 0) > 0.75 else None


def launches(speed: Array, force: Array) -> float | None:
    """The wheel's gain in speed over the accelerometer's, if it is the same throughout every start from rest."""
    ratios: list[float] = []
    for first in np.flatnonzero((speed[:-1] == 0) & (np.abs(speed[1:]) > 0)):
        rest, moving = slice(max(first - REST, 0), first), slice(first, first + LAUNCH + 1)
        if first < REST or speed[rest].any() or len(speed[moving]) <= LAUNCH:
            continue
        gains = force[moving] - force[rest].mean()
        by_force = (np.cumsum(gains) - gains / 2)[LAUNCH // 2 :]
        if (np.abs(by_force) > 1).all():
            ratios += (speed[moving][LAUNCH // 2 :] / by_force).tolist()
    return steady_ratio(np.array(ratios), spread=0.1, share=1, least=1)


def turns_as_forward(speed: Array, lateral: Array, yaw_rate: Array) -> bool:
    """Whether the force across the vehicle is that of running forward at this speed, in turns to both sides."""
    turning = speed * yaw_rate
    sides = [np.flatnonzero(side * turning > BEYOND_CANT) for side in (1, -1)]
    ratios = [steady_ratio(lateral[side] / turning[side], spread=0.4, share=0.7, least=5) for side in sides]
    return all(ratio is not None and 0.75 < ratio < 1.3 for ratio in ratios)


def outruns_vehicle(speed: Array, vehicle: Vehicle) -> bool:
    """Whether the wheel beats the vehicle's limits in smooth ramps, both up and down, and would not as km/h."""
    rates = np.diff(np.abs(speed))
    known = rates[~np.isnan(rates)]
    if len(known) < RAMP or np.mean(np.abs(known) * KMH > vehicle.max_rate) > 0.005:
        return False
    if np.mean(np.abs(speed) > vehicle.max_speed) > 0.1:
        return bool(np.nanmax(np.abs(speed)) * KMH <= vehicle.max_speed and known.std() > 0)
    ramps = sliding_window_view(rates, RAMP)
    up, down = ramps.min(axis=1) > vehicle.max_acceleration, ramps.max(axis=1) < -vehicle.max_acceleration
    gaining = ramps.min(axis=1) > vehicle.max_acceleration * KMH / 2
    starts = np.count_nonzero(up[1:] & ~up[:-1])
    return bool(starts >= 2 and down.any() and up.sum() > 0.3 * gaining.sum())
