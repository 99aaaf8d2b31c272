"""The `[line]` table of a scenario."""

from itertools import pairwise
from typing import Literal

from attrs import frozen

from models.config.setting import SettingError, setting
from testbed.simulation.scenario.keys import FURTHEST, refuse_keys

_SHAPE = ("stops", "limits", "gradients", "curves", "tunnels")


@frozen
class Slippery:
    """One `[[line.slippery]]` table: a stretch of leaves, oil or frost."""

    start: float = setting(-FURTHEST, "Where it begins; by default before the line does", low=-FURTHEST, high=FURTHEST)
    end: float = setting(FURTHEST, "Where it ends; by default after the line does", low=-FURTHEST, high=FURTHEST)
    friction: float = setting(0.07, "Polach's friction coefficient; a wet rail has 0.3", low=0.005, high=1)

    def __attrs_post_init__(self) -> None:
        if self.end <= self.start:
            raise SettingError("end", "must lie beyond start")


@frozen
class Line:
    """Profiles are `[from location, value]` pairs, by rising location."""

    file: str = setting("", "A TTOBench track or a railtoolkit running path, in place of the next five keys")
    stops: tuple[float, ...] = setting((0.0, 1000.0), "Locations, from the line's start to its end")
    limits: tuple[tuple[float, float], ...] = setting(((0.0, 25.0),), "Speed limits, m/s")
    gradients: tuple[tuple[float, float], ...] = setting(((0.0, 0.0),), "Per mille, positive uphill")
    curves: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.0),), "Radius, positive to the left, 0 for straight; cant follows from the limit"
    )
    tunnels: tuple[tuple[float, float], ...] = setting((), "`[start, end]` of each")
    timetable: str = setting("", "A CSV file of stops and times, for the advice")
    start: float | None = setting(
        None, "Where the train's front stands; else the first stop", low=-FURTHEST, high=FURTHEST
    )
    rail: Literal["dry", "wet"] = setting("dry", "Wherever it is not slippery")
    slippery: tuple[Slippery, ...] = ()
    balises: tuple[float, ...] = setting((), "Locations; each is read to 1 m")
    balise_spacing: float = setting(500.0, "Further balises, this far apart along the whole line; 0 for none", low=0)
    virtual_balises: tuple[float, ...] = setting((), "Locations; each is read to 5 m, and not in a tunnel")
    surveyed: bool = setting(False, "The boards are told the gradients, curves and cant")
    transition: float = setting(60.0, "m over which curvature and cant change", low=4, high=1000)
    creep: float | None = setting(
        None, "Per cent for each m/s2 of an axle's effort, where it is not slippery; else Polach's", low=0.05, high=2
    )
    radar_blind: tuple[tuple[float, float], ...] = setting((), "`[start, end]` of each stretch that gives no echo")
    radar_errors: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.0),), "Relative error that the ground gives every radar, on top of the usual"
    )

    def __attrs_post_init__(self) -> None:
        if self.file:
            refuse_keys(self, _SHAPE, "comes from the file")
        if 0 < self.balise_spacing < 20:
            raise SettingError("balise_spacing", "must be 20 m or more, or 0 for none")
        if len(self.stops) < 2:
            raise SettingError("stops", "must hold at least the line's start and its end")
        for key in ("stops", "balises", "virtual_balises"):
            _check_rising(key, getattr(self, key))
        for key in ("limits", "gradients", "curves", "radar_errors"):
            if not getattr(self, key):
                raise SettingError(key, "must hold at least one pair")
            _check_rising(key, tuple(start for start, _ in getattr(self, key)))
        for key in ("tunnels", "radar_blind"):
            _check_rising(key, tuple(end for stretch in getattr(self, key) for end in stretch))
        if not all(abs(error) <= 1 for _, error in self.radar_errors):
            raise SettingError("radar_errors", "must each be from -1 to 1")
        if not all(0.5 <= limit <= 200 for _, limit in self.limits):
            raise SettingError("limits", "must each be from 0.5 to 200 m/s")
        if any(0 < abs(radius) < 15 for _, radius in self.curves):
            raise SettingError("curves", "must each have a radius of 15 m or more, or 0 for straight")


def _check_rising(key: str, locations: tuple[float, ...]) -> None:
    if any(abs(location) > FURTHEST for location in locations):
        raise SettingError(key, f"must lie within {FURTHEST:g} m of zero")
    if not all(first < second for first, second in pairwise(locations)):
        raise SettingError(key, "must be listed by rising location")
