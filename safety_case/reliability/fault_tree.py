"""A fault tree in which no event appears twice, so that its probability follows exactly from its gates."""

import math
from collections.abc import Iterator

from attrs import frozen


@frozen
class Event:
    name: str
    label: str
    rate: float | None  # per hour; None for one that is left undeveloped, and is not counted

    def probability(self, hours: float) -> float:
        return -math.expm1(-(self.rate or 0.0) * hours)


@frozen
class Gate:
    name: str
    label: str
    inputs: tuple["Gate | Event", ...]
    needs: int = 1  # of its inputs

    def probability(self, hours: float) -> float:
        exactly = [1.0]  # the probability of each number of failed inputs
        for each in self.inputs:
            fails = each.probability(hours)
            pairs = zip([*exactly, 0.0], [0.0, *exactly], strict=True)
            exactly = [same * (1 - fails) + one_fewer * fails for same, one_fewer in pairs]
        return sum(exactly[self.needs :])


def nodes(top: Gate | Event) -> Iterator[Gate | Event]:
    yield top
    for each in top.inputs if isinstance(top, Gate) else ():
        yield from nodes(each)
