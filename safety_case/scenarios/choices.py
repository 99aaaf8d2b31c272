"""Chance that can be steered."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from random import Random
from typing import Any, TypeVar

T = TypeVar("T")


class Choices:
    """Each choice is a number from 0 to under 1. It follows from the seed and its own name, unless it is fixed."""

    def __init__(self, seed: str, fixed: Mapping[str, float] | None = None) -> None:
        self._seed, self._fixed = seed, fixed or {}
        self.made: dict[str, float] = {}

    def unit(self, name: str) -> float:
        self.made[name] = self._fixed[name] if name in self._fixed else Random(f"{self._seed} {name}").random()
        return self.made[name]

    def chance(self, name: str, probability: float) -> bool:
        return self.unit(name) < probability

    def between(self, name: str, low: float, high: float, decimals: int = 1) -> float:
        return round(low + (high - low) * self.unit(name), decimals)

    def magnitude(self, name: str, low: float, high: float) -> float:
        """Evenly over the logarithm."""
        return float(f"{low * math.pow(high / low, self.unit(name)):.3g}")

    def one_of(self, name: str, options: Sequence[T]) -> T:
        return options[int(self.unit(name) * len(options))]

    def weighted(self, name: str, weights: Mapping[T, float]) -> T:
        drawn = self.unit(name) * sum(weights.values())
        return next(each for each, total in zip(weights, accumulate(weights.values()), strict=True) if drawn < total)

    def stream(self, name: str) -> Random:
        """For code that takes a `Random`. Its draws are the choices `name.0`, `name.1` and so on."""
        stream = _Stream()
        stream.source, stream.name = self, name
        return stream


class _Stream(Random):
    source: Choices
    name: str
    _count = 0

    def random(self) -> float:
        self._count += 1
        return self.source.unit(f"{self.name}.{self._count - 1}")

    def choice(self, seq: Any) -> Any:
        """Unlike the inherited one, it gives neighbours for numbers that are close."""
        return seq[int(self.random() * len(seq))]
