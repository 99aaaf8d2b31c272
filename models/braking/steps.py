"""A value that changes in steps: speed limits and gradients along the line, decelerations by speed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from math import inf


class Steps:
    """Each value holds from its start to the next one's. The first also holds before its start."""

    def __init__(self, pairs: Iterable[tuple[float, float]]) -> None:
        self.starts: list[float] = []
        self.values: list[float] = []
        for start, value in pairs:
            if not self.values or value != self.values[-1]:
                self.starts.append(start if self.values else -inf)
                self.values.append(value)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.starts, self.values, strict=True)

    def index(self, at: float) -> int:
        return bisect_right(self.starts, at) - 1

    def before(self, at: float) -> tuple[float, float]:
        """The start and the value of the step that leads up to `at`."""
        index = bisect_left(self.starts, at) - 1
        return self.starts[index], self.values[index]

    def after(self, at: float) -> tuple[float, float]:
        """The end and the value of the step that leads on from `at`."""
        index = self.index(at)
        return self.starts[index + 1] if index + 1 < len(self.starts) else inf, self.values[index]

    def between(self, low: float, high: float) -> list[float]:
        return self.values[self.index(low) : self.index(high) + 1]

    def lowest_under(self, length: float) -> "Steps":
        """For each place of the front, the lowest value under a train of this length."""
        changes = [(start, 0, 1) for start in self.starts[1:]] + [(start + length, 1, 0) for start in self.starts[1:]]
        pairs, rear, front = [(-inf, self.values[0])], 0, 0
        for location, left, entered in sorted(changes):
            rear, front = rear + left, front + entered
            pairs.append((location, min(self.values[rear : front + 1])))
        return Steps(dict(pairs).items())
