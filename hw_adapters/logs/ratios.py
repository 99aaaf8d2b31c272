"""How a wheel's speed scales against other evidence. Arrays hold a mean for each second, or NaN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hw_adapters.logs.census import Array
from models.config.vehicle import Vehicle
from models.units import KMH

LAG = 6  # seconds between the two accelerations compared: long against latency, short against a change of gradient
CLEAR_CHANGE = 0.2  # m/s2
RAMP = 4  # seconds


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


def outruns_vehicle(speed: Array, vehicle: Vehicle) -> bool:
    """Whether the wheel beats the vehicle's limits in smooth ramps, both up and down, and would not as km/h."""
    rates = np.diff(np.abs(speed))
    known = rates[~np.isnan(rates)]
    if len(known) < RAMP or np.mean(np.abs(known) * KMH > vehicle.max_rate) > 0.005:
        return False
    if np.mean(np.abs(speed) > vehicle.max_speed) > 0.1:
        return bool(np.nanmax(np.abs(speed)) * KMH <= vehicle.max_speed and known.std() > 0)
    ramps = sliding_window_view(rates, RAMP)
    up, down = (ramps > vehicle.max_acceleration).all(axis=1), (ramps < -vehicle.max_acceleration).all(axis=1)
    gaining = (ramps > vehicle.max_acceleration * KMH / 2).all(axis=1)
    launches = np.count_nonzero(up[1:] & ~up[:-1])
    return bool(launches >= 2 and down.any() and up.sum() > 0.3 * gaining.sum())
