"""Coasting and braking points for a train that runs flat out and then coasts to the stop."""

from typing import NamedTuple

import numpy as np

from advisory.planning.least_energy import Floats
from advisory.planning.section import Section


class CoastingPoint(NamedTuple):
    reserve: float  # the time it uses up, as a share of the least running time
    distance: float  # to go
    time: float  # to go
    speed: float  # the least


class BrakingPoint(NamedTuple):
    distance: float  # to go, with the driver's reaction
    speed: float


class SectionTable(NamedTuple):
    start: float
    end: float
    braking: str  # the curve that both kinds of point assume: linear or regenerative
    least_time: float
    coasting_points: tuple[CoastingPoint, ...]
    braking_points: tuple[BrakingPoint, ...]

    def says_coast(self, distance: float, time: float, speed: float) -> bool:
        return any(distance <= p.distance and time >= p.time and speed >= p.speed for p in self.coasting_points)

    def says_brake(self, distance: float, speed: float) -> bool:
        return any(distance <= p.distance and speed > p.speed for p in self.braking_points)


_FEWEST_POINTS, _MOST_POINTS = 10, 20
_BRAKING_POINTS = 20


def section_table(section: Section, running_time: float) -> SectionTable:
    nodes, speeds = np.array(section.nodes), np.sqrt(2 * np.array(section.flat_out()))
    passing = np.concatenate(([0.0], np.cumsum(2 * np.diff(nodes) / (speeds[1:] + speeds[:-1]))))
    least_time = float(passing[-1])
    least_speeds = np.maximum(speeds - 0.02 - section.settings.speed_margin / 4, 0.0)  # no driver is quite flat out
    to_go = _coasting_times(section, least_speeds)
    reserves = (passing + to_go) / least_time - 1
    scheduled = running_time / least_time - 1

    points: list[CoastingPoint] = []
    for reserve in _reserves(scheduled):
        node = int(np.argmax(reserves <= reserve))
        distance = section.end - section.nodes[node]
        # Coasting early leaves nothing for a later delay, so points keep to the last third as far as they can.
        if 3 * distance > section.end - section.start and len(points) >= _FEWEST_POINTS and reserve > scheduled:
            break
        if reserves[node] <= reserve and distance > (points[-1].distance if points else 0.0):
            points.append(CoastingPoint(reserve, distance, float(to_go[node]), float(least_speeds[node])))
    return SectionTable(
        start=section.start,
        end=section.end,
        braking=section.settings.braking,
        least_time=least_time,
        coasting_points=tuple(points),
        braking_points=_braking_points(section),
    )


def _reserves(scheduled: float) -> list[float]:
    """1, 2, 3 ... %, with the timetable's own reserve in place of the nearest."""
    reserves = [percent / 100 for percent in range(1, _MOST_POINTS + 1)]
    if scheduled > 0:
        reserves[min(max(round(100 * scheduled), 1), _MOST_POINTS) - 1] = scheduled - min(5e-4, scheduled / 2)
    return reserves


def _coasting_times(section: Section, speeds: Floats) -> Floats:
    """From each node at its speed to the end, all at once. Infinite where the train would need power again."""
    energies, times = speeds**2 / 2, np.zeros(len(speeds))
    for cell, (constant, linear, square) in enumerate(section.drags):
        length = section.nodes[cell + 1] - section.nodes[cell]
        before = after = energies[: cell + 1]
        for _ in range(2):
            speed = np.sqrt(before + after)
            after = np.maximum(before - (constant + (linear + square * speed) * speed) * length, 1e-9)
        after = np.minimum(after, section.ceiling[cell + 1] + 1e-9)
        taken = 2 * length / (np.sqrt(2 * before) + np.sqrt(2 * after))
        times[: cell + 1] += np.where(after < section.floor[cell + 1], np.inf, taken)
        energies[: cell + 1] = after
    return times


def _braking_points(section: Section) -> tuple[BrakingPoint, ...]:
    """A staircase just under the curve to the stop: each speed has the distance that the next higher one needs."""
    last = len(section.nodes) - 1
    first = section.corners.index(last) if last in section.corners else last
    energies, distances = section.ceiling[first:][::-1], section.end - np.array(section.nodes[first:][::-1])
    speeds = np.linspace(np.sqrt(2 * energies[0]), np.sqrt(2 * energies[-1]), _BRAKING_POINTS + 1)
    needed = np.interp(speeds**2 / 2, energies, distances) + speeds * section.settings.reaction_time
    steps = zip(needed[1:].tolist(), speeds[:-1].tolist(), strict=True)
    return tuple(BrakingPoint(distance, speed) for distance, speed in steps if first < last)
