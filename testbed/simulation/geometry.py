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
_TRANSITION_CURVE = 60.0  # m over which curvature and cant change
_BOGIE_SPACING = 16.0  # m; a car body averages the track between its bogies
_CANT_SHARE = 0.6  # of the cant that would balance a curve at its speed limit
_GREATEST_CANT = 0.1  # rad: 150 mm on standard gauge


class Shape(NamedTuple):
    slope: float  # rad, positive uphill
    curvature: float  # 1/m, positive to the left
    cant: float  # rad, positive with the left rail higher


def cant_for(track: Track) -> Profile:
    """The cant that a track engineer would give the curves."""
    steps = []
    for start, curvature in zip(track.curvature.starts, track.curvature.values, strict=True):
        cant = min(_CANT_SHARE * track.limits.at(start) ** 2 * abs(curvature) / GRAVITY, _GREATEST_CANT)
        steps.append((start, -math.copysign(cant, curvature)))
    return Profile.of(steps)


class Geometry:
    def __init__(self, track: Track, vertical_radius: float) -> None:
        self._first = track.stops[0] - RUN_OFF
        grid = np.arange(self._first, track.stops[-1] + RUN_OFF, _GRID) + _GRID / 2
        self._first += _GRID / 2
        slope, vertical_curve = _vertical_curves(np.arctan(_sampled(track.gradients, grid)), vertical_radius)
        curvature, cant = (_averaged(_sampled(each, grid), _TRANSITION_CURVE) for each in (track.curvature, track.cant))
        self._shapes = np.column_stack([_averaged(each, _BOGIE_SPACING) for each in (slope, curvature, cant)])
        # How far a step in a profile is felt, either way.
        self.reach = (max(vertical_curve, _TRANSITION_CURVE) + _BOGIE_SPACING) / 2 + 2 * _GRID

    def at(self, location: float) -> Shape:
        place = min(max((location - self._first) / _GRID, 0.0), len(self._shapes) - 2)
        index, part = int(place), place % 1
        (slope, curvature, cant), after = self._shapes[index : index + 2].tolist()
        return Shape(
            slope + (after[0] - slope) * part,
            curvature + (after[1] - curvature) * part,
            cant + (after[2] - cant) * part,
        )


def _sampled(profile: Profile, grid: Array) -> Array:
    index = np.maximum(np.searchsorted(profile.starts, grid, side="right") - 1, 0)
    return np.array(profile.values, dtype=float)[index]


def _averaged(values: Array, length: float) -> Array:
    """The centred moving average over at least `length` metres."""
    half = min(math.ceil(length / _GRID / 2), len(values))
    sums = np.cumsum(np.pad(values, (half + 1, half), mode="edge"))
    return (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)


def _vertical_curves(slopes: Array, radius: float) -> tuple[Array, float]:
    """The slopes with the shortest vertical curves that are nowhere sharper than `radius`, and their length."""
    length = _TRANSITION_CURVE
    while True:
        eased = _averaged(slopes, length)
        if np.abs(np.diff(eased)).max() <= _GRID / radius or length > len(slopes) * _GRID:
            return eased, length
        length *= 1.1
