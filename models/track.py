"""A line, as functions of the location along it."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property

from attrs import frozen


@frozen
class Profile:
    """A stepwise function: each value holds from its start to the next. The first also holds before its start."""

    starts: tuple[float, ...] = (0.0,)
    values: tuple[float, ...] = (0.0,)

    @classmethod
    def of(cls, steps: Iterable[tuple[float, float]], unit: float = 1.0) -> "Profile":
        starts, values = zip(*steps, strict=True)
        return cls(tuple(map(float, starts)), tuple(value * unit for value in values))

    def at(self, location: float) -> float:
        return self.values[self._index(location)]

    def over(self, first: float, last: float) -> tuple[float, ...]:
        """Every value between two locations."""
        return self.values[self._index(first) : self._index(last) + 1]

    def _index(self, location: float) -> int:
        return max(bisect_right(self.starts, location) - 1, 0)


@frozen(slots=False)
class Track:
    name: str
    stops: tuple[float, ...]  # locations, from the first to the end of the line
    limits: Profile  # m/s
    gradients: Profile = Profile()  # rise over run
    curvature: Profile = Profile()  # 1/m, positive to the left
    cant: Profile = Profile()  # rad, as roll about x: a left curve is canted negative
    tunnels: Profile = Profile()  # factor on air resistance above 1; 0 in the open
    tunnel_areas: Profile = Profile()  # cross section in m2; 0 in the open, or where it is not known

    @cached_property
    def steepest_descent(self) -> float:
        return max(-min(self.gradients.values), 0.0)

    def limit_for(self, front: float, length: float) -> float:
        """A limit holds until the rear has cleared it."""
        return min(self.limits.over(front - length, front))

    def resistance_at(self, location: float) -> float:
        """Of gradient and curve (Roeckl's formula), as a share of the train's weight."""
        bend = min(abs(self.curvature.at(location)), 1 / 80)  # the formula runs away in a tram's curves
        curve = 0.5 * bend / (1 - 30 * bend) if bend <= 1 / 300 else 0.65 * bend / (1 - 55 * bend)
        return self.gradients.at(location) + curve
