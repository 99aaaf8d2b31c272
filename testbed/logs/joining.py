"""Rows of several tables, or of one that gives each sample its own row, as one row for each instant."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from testbed.logs.rows import Rows, stacked


def joined(tables: Sequence[Iterable[Rows]]) -> Iterator[Rows]:
    """Each table's rows are in time order, and no block is empty."""
    sources = [iter(table) for table in tables]
    held: list[Rows | None] = [None] * len(sources)
    reached = [-math.inf] * len(sources)
    while (behind := min(reached)) < math.inf:
        index = reached.index(behind)
        block = next(sources[index], None)
        reached[index] = math.inf if block is None else block.stamps[-1]
        held[index] = held[index] if block is None else stacked([held[index], block])
        due = []
        for index, rows in enumerate(held):
            if rows is not None:
                complete, held[index] = rows.split(np.searchsorted(rows.stamps, min(reached)))
                due.append(complete)
        if any(rows.size for rows in due):
            yield _by_instant(stacked(due).in_time_order())


def _by_instant(rows: Rows) -> Rows:
    """A second sample of one column at the same instant begins a new row."""
    filled = rows.filled
    begins = np.r_[True, np.diff(rows.stamps) > 0]
    if begins.all():
        return rows
    repeats = np.add.reduceat(filled, np.flatnonzero(begins), dtype=int).max(axis=1) > 1
    taken = filled[0]
    for row in np.flatnonzero(repeats[np.cumsum(begins) - 1]):
        begins[row] |= (taken & filled[row]).any()
        taken = filled[row] if begins[row] else taken | filled[row]
    merged, (row_of, column_of) = rows.take(begins), np.nonzero(filled)
    merged.values[(np.cumsum(begins) - 1)[row_of], column_of] = rows.values[filled]
    return merged
