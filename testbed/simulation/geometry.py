"""The line as it is built: a track's stepwise profiles, joined by vertical curves and transition curves."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.track import Profile, Track
from models.units import GRAVITY

Array = NDArray[np.float64]

RUN_OFF = 3000.0  # m that are laid out beyond either end; further on, the line stays as it is there
_GRID = 2.0  # m
_ROUNDING = 4 / 15  # of a transition's length, over which its two ends are rounded
_CANT_SHARE = 0.6  # of the cant that would balance a curve at its speed limit
_GREATEST_CANT = 0.1  # rad: 150 mm on standard gauge


class Shape(NamedTuple):
    """How the line carries a body whose leading bogie is at one place. The body lies along the chord."""

    slope: float  # of the track under that bogie, rad, positive uphill
    curvature: float  # by which the chord turns, 1/m, positive to the left
    cant: float  # rad, positive with the left rail higher
    chord_slope: float
    swivel: float  # rad by which the bogie points to the left of the chord


def cant_for(track: Track) -> Profile:
    """The cant that a track engineer would give the curves."""
    steps = []
    for start, curvature in zip(track.curvature.starts, track.curvature.values, strict=True):
        cant = min(_CANT_SHARE * track.limits.at(start) ** 2 * abs(curvature) / GRAVITY, _GREATEST_CANT)
        steps.append((start, -math.copysign(cant, curvature)))
    return Profile.of(steps)


class Geometry:
    def __init__(
        self, track: Track, vertical_radius: float, transition: float = 60.0, bogie_spacing: float = 0.0
    ) -> None:
        self._first = track.stops[0] - RUN_OFF
        grid = np.arange(self._first, track.stops[-1] + RUN_OFF, _GRID) + _GRID / 2
        self._first += _GRID / 2
        slopes = np.arctan(_sampled(track.gradients, grid))
        slope, vertical_curve = _vertical_curves(slopes, vertical_radius, transition)
        curvature, cant = (_averaged(_sampled(each, grid), transition) for each in (track.curvature, track.cant))
        rounding = round(_ROUNDING * transition, 6)
        slope, curvature, cant = (_averaged(each, rounding) for each in (slope, curvature, cant))
        heading = (np.cumsum(curvature) - curvature / 2) * _GRID
        turn, roll, pitch, chord = (_behind(each, grid, bogie_spacing) for each in (curvature, cant, slope, heading))
        self._shapes = np.column_stack([slope, turn, roll, pitch, heading - chord])
        # How far a step in a profile is felt, either way.
        self.reach = (vertical_curve + rounding) / 2 + bogie_spacing + 2 * _GRID

    def at(self, location: float) -> Shape:
        place = min(max((location - self._first) / _GRID, 0.0), len(self._shapes) - 2)
        index, part = int(place), place % 1
        before, after = self._shapes[index : index + 2].tolist()
        return Shape(*[first + (second - first) * part for first, second in zip(before, after, strict=True)])


def _sampled(profile: Profile, grid: Array) -> Array:
    index = np.maximum(np.searchsorted(profile.starts, grid, side="right") - 1, 0)
    return np.array(profile.values, dtype=float)[index]


def _averaged(values: Array, length: float) -> Array:
    """The centred moving average over at least `length` metres."""
    half = min(math.ceil(length / _GRID / 2), len(values))
    sums = np.cumsum(np.pad(values, (half + 1, half), mode="edge"))
    return (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)


def _behind(values: Array, grid: Array, length: float) -> Array:
    """The mean over the `length` metres behind each place."""
    count = max(math.ceil(length), 1)
    shifted = (np.interp(grid - length * (number + 0.5) / count, grid, values) for number in range(count))
    return sum(shifted, np.zeros_like(values)) / count


def _vertical_curves(slopes: Array, radius: float, shortest: float) -> tuple[Array, float]:
    """The slopes with the shortest vertical curves that are nowhere sharper than `radius`, and their length."""
    length = shortest
    while True:
        eased = _averaged(slopes, length)
        if np.abs(np.diff(eased)).max() <= _GRID / radius or length > len(slopes) * _GRID:
            return eased, length
        length *= 1.1
