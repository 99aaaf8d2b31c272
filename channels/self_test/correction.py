"""When a residual has been seen often enough to be corrected."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from channels.self_test.residuals import Array, Residual


class Confirmation:
    """Counts the stops in a row at which a residual is over the first threshold, with one sign.

    A stop at which it cannot be observed neither counts nor breaks the row. With `together`, a stop counts only if all
    residuals can be observed, and all are corrected at once. The biaxial unit needs that: each axis feeds several
    residuals, and to correct just the visible ones would hide the error along the track.
    """

    def __init__(self, stops: int, *, together: bool) -> None:
        self._stops, self._together = stops, together
        self._rows: dict[int, list[Sequence[Residual]]] = {}

    def add(self, residuals: Sequence[Residual]) -> Array | None:
        """The errors to take off, if this stop confirms any."""
        if self._together and not all(residual.observable for residual in residuals):
            return None
        errors = np.zeros(len(residuals))
        for index, residual in enumerate(residuals):
            if residual.observable and len(row := self._extend(index, residuals)) == self._stops:
                for which in range(len(residuals)) if self._together else (index,):
                    errors[which] = median(stop[which].error.value for stop in row)
        for index in np.flatnonzero(errors).tolist():
            self._rows.pop(index, None)
        return errors if errors.any() else None

    def _extend(self, index: int, residuals: Sequence[Residual]) -> list[Sequence[Residual]]:
        residual, row = residuals[index], self._rows.pop(index, [])
        if abs(residual.proven) <= residual.limits.correct:
            return []
        same_sign = bool(row) and row[-1][index].proven * residual.proven > 0
        self._rows[index] = [*row, residuals] if same_sign else [residuals]
        return self._rows[index]
