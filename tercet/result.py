"""A run as arrays."""

from array import array
from collections.abc import Iterator, Mapping
from math import nan
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from safety_case.checkers import Finding
from tercet.strict import failures
from testbed.run_folder.voted import brake_order
from testbed.world import Cycle

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Words = NDArray[np.str_]

_NUMBERS = ("t", "v_min", "v", "v_max", "s_min", "s", "s_max", "position_min", "position", "position_max")
_NUMBERS_OF_TRUTH = ("true_v", "true_s")
_LABELS = {"state": str, "standstill": bool, "slip": bool, "selected": str, "excluded": str, "brake": str}
_UNKNOWN = (nan, nan, nan)


@frozen(eq=False, repr=False)
class Result:
    """The columns of voted.csv, unrounded, with NaN for an empty cell. `summary` is summary.json."""

    t: Floats
    state: Words
    v: Floats
    v_min: Floats
    v_max: Floats
    s: Floats
    s_min: Floats
    s_max: Floats
    standstill: Flags
    slip: Flags
    selected: Words
    excluded: Words
    position: Floats
    position_min: Floats
    position_max: Floats
    brake: Words
    true_v: Floats  # NaN unless the train is simulated, or the log has a reference
    true_s: Floats
    summary: Mapping[str, Any]

    @property
    def passed(self) -> bool:
        """Whether `--strict` would exit with 0."""
        return not any(failures(self.summary))

    @property
    def findings(self) -> list[Finding]:
        return [Finding(**each) for each in self.summary.get("findings", ())]

    def keys(self) -> Iterator[str]:
        """With `__getitem__`, this lets `dict(result)` give the arrays by name."""
        return (field.name for field in self.__attrs_attrs__ if field.name != "summary")

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in set(self.keys()):
            raise KeyError(name)
        return np.asarray(getattr(self, name))

    def __repr__(self) -> str:
        return f"<tercet.Result of {len(self.t)} cycles, ending in {self.summary['final_state']}>"


class Collector:
    def __init__(self) -> None:
        self._numbers = array("d")
        self._labels: list[tuple[object, ...]] = []
        self._known_labels: dict[tuple[object, ...], tuple[object, ...]] = {}  # they repeat, so each is kept once

    def add(self, cycle: Cycle) -> None:
        vote, truth = cycle.vote, cycle.truth
        self._numbers.append(cycle.tick.t)
        for interval in (vote.speed, vote.distance, vote.position):
            self._numbers.extend(interval or _UNKNOWN)
        self._numbers.extend((truth.speed, truth.distance) if truth else (nan, nan))
        excluded, brake = "".join(sorted(vote.excluded)), brake_order(cycle.brakes)
        labels = vote.state.value, vote.standstill, vote.slip, vote.selected, excluded, brake
        self._labels.append(self._known_labels.setdefault(labels, labels))

    def result(self, summary: Mapping[str, Any]) -> Result:
        names = (*_NUMBERS, *_NUMBERS_OF_TRUTH)
        columns = dict(zip(names, np.array(self._numbers).reshape(-1, len(names)).T.copy(), strict=True))
        for place, (name, kind) in enumerate(_LABELS.items()):
            columns[name] = np.array([labels[place] for labels in self._labels], dtype=kind)
        return Result(**columns, summary=summary)
