"""The offline tables of one section between stops, and the two rules that read them."""

from typing import NamedTuple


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
