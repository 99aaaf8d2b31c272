"""A train on the line between two stops: cut into cells, with the highest and lowest speed that it may have."""

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from math import sqrt

from advisory.planning.work import Work
from advisory.settings import Advising
from advisory.train import Train
from models.errors import InputError
from models.track import Track
from models.units import PER_MILLE

Target = Callable[[int], float]  # the energy to aim at, by node

CRAWL = 2.0  # m/s: no plan is slower, so a train with more time than that needs is early
SECTION_LENGTHS = (10.0, 1e6)
MAX_CELLS = 30_000
_CELL_LENGTHS = (8.0, 100.0)
_USUAL_CELLS = 1000
_CELLS_PER_PIECE = 10
_STALLED = 1e-6
_WEAKEST_REGENERATION = 0.25  # share of the planned deceleration below which the friction brake helps


class CannotRun(InputError):
    """This train cannot run this section, or not in this time."""


class Section:
    """Cell i runs from node i to node i + 1, and has one gradient, curve, tunnel and speed limit."""

    def __init__(
        self, track: Track, train: Train, settings: Advising, ends: tuple[float, float], speeds: tuple[float, float]
    ) -> None:
        self.track, self.train, self.settings = track, train, settings
        self.start, self.end = ends
        self.start_speed, self.end_speed = speeds
        self.nodes = _nodes(track, train.length, *ends)
        self.inertia, self._traction = train.inertia, train.traction.at
        middles = [(first + last) / 2 for first, last in pairwise(self.nodes)]
        terms = (train.resistance_terms(track, middle) for middle in middles)
        self.drags = [(a / self.inertia, b / self.inertia, c / self.inertia) for a, b, c in terms]
        self.limits = [min(track.limit_for(middle, train.length), train.max_speed) for middle in middles]
        self.ceiling = self._ceiling()
        self.floor = self._floor()
        self.corners = self._corners()

    def drag(self, cell: int, speed: float) -> float:
        """Like the two forces below, per unit of inertia."""
        constant, linear, square = self.drags[cell]
        return constant + (linear + square * speed) * speed

    def full_power(self, speed: float) -> float:
        return self._traction(speed) / self.inertia

    def full_brake(self, speed: float) -> float:
        return self.train.full_brake(self.track, speed) / self.inertia

    def cell_at(self, location: float) -> int:
        return bisect_right(self.nodes, location, 1, len(self.drags)) - 1

    def value_at(self, curve: Target, location: float) -> float:
        cell = self.cell_at(location)
        share = (location - self.nodes[cell]) / (self.nodes[cell + 1] - self.nodes[cell])
        first = curve(cell)
        return first if share < 0 else first + (curve(cell + 1) - first) * (share if share < 1 else 1.0)

    def advance(self, cell: int, length: float, energy: float, target: float) -> float:
        """The energy after a length of a cell: as near the target as power or coasting gets, and under the ceiling."""
        # The online step's time goes here, so there are comparisons in place of the slower `min` and `max`.
        constant, linear, square = self.drags[cell]
        after, highest = energy, energy + self.train.max_acceleration * length
        if target < highest:
            highest = target
        for _ in (1, 2):  # the second pass takes the forces at the middle
            speed = sqrt(energy + after) if after > 0 else sqrt(energy)
            after = energy - (constant + (linear + square * speed) * speed) * length
            if after < target:
                after += self._traction(speed) / self.inertia * length
                if after > highest:
                    after = highest
        ceiling = self.ceiling[cell + 1]
        return after if after < ceiling else ceiling

    def running_time(self, target: Target, location: float, speed: float) -> Work[float]:
        """From a location to the end. A stall counts as a crawl, so that the time stays finite."""
        time, energy, location = 0.0, speed * speed / 2, min(location, self.end)
        for cell in range(self.cell_at(location), len(self.drags)):
            length = self.nodes[cell + 1] - location
            energy = self.advance(cell, length, energy, target(cell + 1))
            if energy < _STALLED:
                energy = _STALLED
            after = sqrt(2 * energy)
            time += 2 * length / (speed + after)
            location, speed = self.nodes[cell + 1], after
            if cell % _CELLS_PER_PIECE == 0:
                yield
        return time

    def flat_out(self) -> list[float]:
        """The energy at each node of the fastest run. Refuses a section that the train cannot run."""
        energies = [self.start_speed**2 / 2]
        for cell, (first, last) in enumerate(pairwise(self.nodes)):
            energies.append(self.advance(cell, last - first, energies[-1], self.ceiling[cell + 1]))
            if energies[-1] < min(0.005, self.ceiling[cell + 1] / 2):
                raise self.stall_at(first)
        if self.start_speed > sqrt(2 * self.ceiling[0]) + 2 * self.settings.speed_margin:
            raise CannotRun(f"at {self.start:.0f} m the train may run at {sqrt(2 * self.ceiling[0]):.2f} m/s at most")
        if self.end_speed > sqrt(2 * energies[-1]) + 2 * self.settings.speed_margin + 0.01:
            raise CannotRun(f"at {self.end:.0f} m the train can reach {sqrt(2 * energies[-1]):.2f} m/s at most")
        return energies

    def stall_at(self, location: float) -> CannotRun:
        cell = self.cell_at(location)
        return CannotRun(
            f"the train stalls at {location:.0f} m, on a gradient of {self._slope(cell):.1f} per mille: it needs "
            f"{self.drag(cell, 0.0) * self.inertia / 1e3:.0f} kN there and has {self.train.traction.at(0.0) / 1e3:.0f}"
            " kN, so there is no best possible time"
        )

    def _slope(self, cell: int) -> float:
        return self.track.gradients.at(self.nodes[cell]) / PER_MILLE

    def _deceleration(self, cell: int, speed: float) -> float:
        drag, share = self.drag(cell, speed), self.settings.braking_share
        planned = share * self.train.braking
        if self.settings.braking == "regenerative":
            regenerative = self.train.regeneration.at(speed) / self.inertia + drag
            planned = min(planned, max(regenerative, _WEAKEST_REGENERATION * planned))
        return max(min(planned, max(share, 0.9) * self.full_brake(speed) + drag), drag)

    def _ceiling(self) -> list[float]:
        """The speed limits, and the braking curves that lead to them and to the stop."""
        caps = [max(limit - self.settings.speed_margin, limit / 2) ** 2 / 2 for limit in self.limits]
        ceiling = [min(self.end_speed**2 / 2, caps[-1])]
        for cell in reversed(range(len(caps))):
            length, after = self.nodes[cell + 1] - self.nodes[cell], ceiling[-1]
            rate = self._deceleration(cell, sqrt(2 * after))
            rate = min(rate, self._deceleration(cell, sqrt(2 * max(after + rate * length, 0.0))))
            if after + rate * length <= 0:
                raise CannotRun(
                    f"the brakes cannot hold the train at {self.nodes[cell]:.0f} m, on a gradient of "
                    f"{self._slope(cell):.1f} per mille, so there is no best possible time"
                )
            ceiling.append(min(after + rate * length, caps[cell], caps[max(cell - 1, 0)]))
        return ceiling[::-1]

    def _floor(self) -> list[float]:
        """A crawl, or the run-up that the train needs to get over a hill or to reach the end speed."""
        floor = [self.ceiling[-1]]
        for cell in reversed(range(len(self.drags))):
            length, after = self.nodes[cell + 1] - self.nodes[cell], floor[-1]
            before = after
            for _ in range(2):
                speed = sqrt(before + after)
                gain = min(self.full_power(speed) - self.drag(cell, speed), self.train.max_acceleration)
                before = max(after - (gain - 0.02 * abs(gain)) * length, CRAWL**2 / 2)
            floor.append(min(before, self.ceiling[cell]))
        return floor[::-1]

    def _corners(self) -> list[int | None]:
        """For each cell on a braking curve, the node at which that curve ends."""
        corners: list[int | None] = [None]
        for cell in reversed(range(len(self.drags))):
            falls = self.ceiling[cell + 1] < self.ceiling[cell]
            corners.append((corners[-1] or cell + 1) if falls else None)
        return corners[:0:-1]


def _nodes(track: Track, train_length: float, start: float, end: float) -> list[float]:
    shortest, longest = SECTION_LENGTHS
    if not shortest <= end - start <= longest:
        raise CannotRun(f"the stops at {start:g} m and {end:g} m must be {shortest:g} m to {longest / 1e3:g} km apart")
    size = min(max((end - start) / _USUAL_CELLS, _CELL_LENGTHS[0]), _CELL_LENGTHS[1])
    profiles = (track.limits, track.gradients, track.curvature, track.tunnels)
    changes = {place for profile in profiles for place in profile.starts}
    changes |= {place + train_length for place in track.limits.starts}
    for step in (1, 3, 7, 15, 31, 63):  # speed changes fastest per metre near a stop
        changes |= {start + step, end - step}
    nodes = [start]
    for change in [*sorted(place for place in changes if start < place < end - 1e-3), end]:
        first, pieces = nodes[-1], math.ceil((change - nodes[-1] - 1e-6) / size)
        nodes += [change - (change - first) * left / pieces for left in reversed(range(pieces))]
    if len(nodes) > MAX_CELLS:
        raise CannotRun(f"the line changes too often from {start:g} m to {end:g} m: the most is {MAX_CELLS} cells")
    return nodes
