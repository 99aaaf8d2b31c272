"""Stanford diagrams: each cycle's error against the bound that was claimed for it."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from safety_case.campaign.envelope import BINS_PER_DECADE, SMALLEST, Bin
from safety_case.campaign.residual_risks import risk_of
from safety_case.evidence.pack.evidence import Evidence
from safety_case.evidence.pack.table import Table


class Cell(NamedTuple):
    column: int
    row: int
    missed: bool
    cycles: int
    shade: float  # from 0 to 1, by the logarithm of the count


class Diagram(NamedTuple):
    quantity: str
    unit: str
    size: int  # bins along each axis; the last takes all beyond
    cells: list[Cell]
    cycles: int
    misses: int
    listed_misses: int  # in runs that a residual risk covers

    @property
    def ticks(self) -> list[tuple[int, str]]:
        return [(at, f"{edge(at):g}") for at in range(0, self.size + 1, BINS_PER_DECADE)]


def edge(step: int) -> float:
    return float(f"{SMALLEST * 10 ** (step / BINS_PER_DECADE):.3g}")


def diagrams(evidence: Evidence) -> list[Diagram]:
    """From the campaign's runs with no fault or a single one."""
    runs = [run for run in evidence.campaign.runs if run.category.rank < 2]
    found = []
    for quantity, unit, decades in (("speed", "m/s", 5), ("distance", "m", 7)):
        size, name = decades * BINS_PER_DECADE, f"{quantity}_errors"
        counts = _summed((each for run in runs for each in getattr(run.envelope, name)), size)
        listed = sum(
            count for run in runs if risk_of(run) for *_, missed, count in getattr(run.envelope, name) if missed
        )
        most = math.log(1 + max(counts.values(), default=1))
        keys = sorted(counts, key=lambda key: (key[2], key))  # misses last, so that nothing hides them
        cells = [Cell(*key, counts[key], round(math.log(1 + counts[key]) / most, 2)) for key in keys]
        misses = sum(cell.cycles for cell in cells if cell.missed)
        found.append(Diagram(quantity, unit, size, cells, counts.total(), misses, listed))
    return found


def _summed(bins: Iterable[Bin], size: int) -> Counter[tuple[int, int, bool]]:
    counts: Counter[tuple[int, int, bool]] = Counter()
    for error, bound, missed, cycles in bins:
        counts[min(error, size - 1), min(bound, size - 1), missed] += cycles
    return counts


def stanford_table(evidence: Evidence) -> Table:
    rows = (
        (each.quantity, each.unit, edge(cell.column), edge(cell.row), cell.missed, cell.cycles)
        for each in diagrams(evidence)
        for cell in each.cells
    )
    return Table(dict.fromkeys(("quantity", "unit", "error_from", "bound_from", "missed", "cycles"), ""), rows)
