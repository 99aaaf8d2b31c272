"""An IMU's noise, bias and bias stability, at rest and in motion."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.units import GRAVITY
from testbed.calibration.rests import Span, during
from testbed.logs.kinematics import Ride, integral, is_moving, power, unexplained, windows
from testbed.logs.noise import SPANS, Pieces, is_white, noise_by_span
from testbed.logs.traces import STEP, Array, Trace

DENSE = 0.026  # seconds; between samples this close a body's own turning hardly changes
FLICKER_FLOOR = 0.664  # the flat part of an Allan deviation over the bias instability
MISFIT_WINDOW, DRIFT_WINDOW, CEILING_WINDOW = 160, 320, 480  # steps
LEAST_WINDOWS = 12
# The mean square that a parabola leaves of a random walk over T seconds is 3/70 T, and of its integral T^3/2520.
_WALK, _INTEGRATED_WALK = 3 / 70, 1 / 2520
_CLEARLY_LESS = 0.7
_SLIPPING = 5.0**2  # times the mean square misfit of the calmest fifth of the ride


class Allan(NamedTuple):
    spans: Array
    deviations: Array


class Axis(NamedTuple):
    """Noise is per root Hz. A figure that the log does not show is NaN."""

    name: str
    allan: Allan  # at rest
    mean_at_rest: float
    noise_at_rest: float
    in_motion: Pieces
    ceiling: float = math.nan  # of the noise in motion, by the agreement with the wheel

    @property
    def stability(self) -> float:
        """At most, since the stops may be too short to reach the floor."""
        return float(self.allan.deviations.min()) / FLICKER_FLOOR if len(self.allan.spans) else math.nan


class Motion(NamedTuple):
    """What the wheel shows of the IMU in motion."""

    misfit_noise: float  # the accelerometer's noise that would explain all that is unexplained
    pitch_noise_ceiling: float  # likewise, the pitch gyro's
    gyro_drift: float  # 1 sigma of the pitch gyro's bias, from one half minute to another
    accelerometer_drift: float  # likewise, of the vertical one
    slipping: float  # the share of the ride in which the wheel and the IMU disagree far more than elsewhere


def measure_axis(name: str, axis: Trace, wheel: Trace, rests: Sequence[Span], *, is_gyro: bool) -> Axis:
    parts = [during(axis, rest) for rest in rests]
    parts = [part for part in parts if len(part) > 8]
    allan = allan_deviation(parts, axis.interval)
    densities = (allan.deviations * np.sqrt(allan.spans))[(allan.spans >= 0.09) & (allan.spans <= 1)]
    single, least, *others = (each.in_motion for each in noise_by_span(axis, wheel, (axis.interval, *SPANS)))
    # A sensor's own filter smooths single samples, so they count only where the longer spans are all motion.
    if is_gyro and axis.interval < DENSE and not is_white(least, others[0]):
        others.insert(0, single)
    for other in others:
        least = other if other.typical < _CLEARLY_LESS * least.typical else least
    return Axis(
        name=name,
        allan=allan,
        mean_at_rest=float(np.median([part.mean() for part in parts])) if parts else math.nan,
        noise_at_rest=float(np.median(densities)) if len(densities) else math.nan,
        in_motion=least,
    )


def allan_deviation(parts: Sequence[Array], interval: float) -> Allan:
    """Overlapping, and pooled over the parts. It ends where fewer than about eight pairs of spans are independent."""
    spans, deviations = [], []
    all_sums = [np.r_[0, np.cumsum(part - part.mean())] for part in parts]
    for count in np.unique(np.round(1.5 ** np.arange(36))).astype(int):
        steps = [sums[2 * count :] - 2 * sums[count:-count] + sums[: -2 * count] for sums in all_sums]
        if sum(map(len, steps)) >= 6 * count:
            spans.append(count * interval)
            deviations.append(math.sqrt(np.mean(np.concatenate(steps) ** 2) / 2) / count)
    return Allan(np.array(spans), np.array(deviations))


def measure_motion(ride: Ride, wheel_variance: float, gyro_noise: float) -> Motion:
    """`ride` is straight and in time. `wheel_variance` is that of its speed on the grid."""
    difference = _without_what_a_channel_learns(ride)
    misfits = power(unexplained(difference, MISFIT_WINDOW))[is_moving(ride.speed, MISFIT_WINDOW)]
    misfits = misfits[~np.isnan(misfits)]
    slips = misfits > _SLIPPING * (np.percentile(misfits, 20) if len(misfits) else 0.0)
    misfit = _typical(misfits[~slips])
    length = MISFIT_WINDOW * STEP
    left = misfit - wheel_variance - (GRAVITY * gyro_noise) ** 2 * length**3 * _INTEGRATED_WALK
    long, moving = windows(difference, DRIFT_WINDOW), is_moving(ride.speed, DRIFT_WINDOW)
    bends = long[moving] @ np.linalg.pinv(np.vander(np.arange(DRIFT_WINDOW) * STEP, 3))[0]
    vertical = windows(ride.force[2] + ride.speed * (ride.rate[1] - _typical(ride.rate[1])), DRIFT_WINDOW)[moving]
    return Motion(
        misfit_noise=math.sqrt(max(left, 0.0) / (length * _WALK)) if left == left else math.nan,
        pitch_noise_ceiling=_pitch_noise_ceiling(difference, ride.speed),
        gyro_drift=_spread(2 * bends / GRAVITY),
        accelerometer_drift=_spread(vertical.mean(axis=1)),
        slipping=float(slips.mean()) if len(slips) else 0.0,
    )


def _pitch_noise_ceiling(difference: Array, speed: Array) -> float:
    """A body that really pitches looks like a noisy gyro, but only noise takes the IMU's speed away from the wheel."""
    misfits = power(unexplained(difference, CEILING_WINDOW))[is_moving(speed, CEILING_WINDOW)]
    misfits = misfits[~np.isnan(misfits)]
    if len(misfits) < LEAST_WINDOWS:
        return math.nan
    return math.sqrt(np.percentile(misfits, 75) / ((CEILING_WINDOW * STEP) ** 3 * _INTEGRATED_WALK)) / GRAVITY


def _without_what_a_channel_learns(ride: Ride) -> Array:
    """The wheel less the IMU, without the wheel's scale, creep and delay, and the IMU's angles and lever arm."""
    speed, (_, gy, gz) = ride.speed, ride.rate
    effort = np.convolve(ride.force[0] - _typical(ride.force[0]), np.ones(5) / 5, "same")
    terms = np.array([speed, speed * effort, effort, gy, *map(integral, (speed * gz, speed * gy, gz * gz))])
    difference = speed - ride.inertial_speed
    target, parts = unexplained(difference, MISFIT_WINDOW), np.array([unexplained(t, MISFIT_WINDOW) for t in terms])
    known = ~np.isnan(power(target) + power(parts).sum(axis=0)) & is_moving(speed, MISFIT_WINDOW)
    if np.count_nonzero(known) < 2 * len(terms):
        return difference
    target, parts, factors = target[known], parts[:, known], np.zeros(len(terms))
    for _ in range(3):  # windows with a slip count less each time
        misfits = power(target - np.tensordot(factors, parts, 1))
        weights = (misfits + np.median(misfits) + 1e-12)[:, None] ** -0.5
        factors = np.linalg.lstsq((parts * weights).reshape(len(terms), -1).T, (target * weights).ravel())[0]
    return np.asarray(difference - factors @ terms)


def _typical(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) >= 3 else math.nan


def _spread(values: Array) -> float:
    """1 sigma, unmoved by outliers."""
    return 1.48 * _typical(np.abs(values - _typical(values)))
