"""The vote on any three measurements with bounds: which of them count, and what they say together.

    starting -> nominal <-> degraded <-> safe

Three channels that count give `nominal` and two give `degraded`. With fewer there is no value: `starting` until there
has been one, `safe` from then on.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from models.errors import InputError
from models.interval import Interval
from models.results import CHANNELS, Reason, State
from voter.probation import CLEAN
from voter.vote import combine, select, unconfirmed

NOT_THERE = (Reason.SILENT, Reason.STARTING)
LARGEST = 1e100  # bounds beyond this have overflowed somewhere, and would confirm any other channel

_NOMINAL = State.NOMINAL


class Verdict(NamedTuple):
    state: State
    excluded: Mapping[str, Reason]
    voted: Interval | None = None  # None exactly in `starting` and `safe`
    selected: str = ""


class TwoOutOfThree:
    def __init__(
        self,
        names: Sequence[str] = CHANNELS,
        *,
        probation: int = 10,
        late_start: float = 0.0,
        hysteresis: float = 0.0,
        disagreement: Reason = Reason.DISAGREES,
    ) -> None:
        """docs/voting.md explains the arguments."""
        if not len(names) == len(set(names)) == 3:
            raise InputError(f"a vote needs three different names, not {names!r}")
        whole = isinstance(probation, Integral) and probation >= 1
        if not (whole and _number(late_start) >= 0 and _number(hysteresis) >= 0):
            raise InputError("probation must be a whole number from 1, and late_start and hysteresis at least 0")
        if not isinstance(disagreement, Reason) or disagreement in NOT_THERE:
            raise InputError(f"disagreement must be a Reason for a wrong measurement, not {disagreement!r}")
        self._term, self._late_start, self._hysteresis = int(probation), _number(late_start), _number(hysteresis)
        self._disagreement, self._selected = disagreement, ""
        self._newcomers = set(names)
        self._first_trusted = math.inf
        self.standings = dict.fromkeys(names, CLEAN)

    def step(self, now: float, measurements: Mapping[str, object]) -> Verdict:
        """Each is an `Interval`, or the `Reason` to leave its channel out. One that is missing or None is silent."""
        if not math.isfinite(time := _number(now)):
            raise InputError(f"now must be a finite number, not {now!r}")
        if not isinstance(measurements, Mapping):
            raise InputError(f"measurements must be a dictionary by name, not a {type(measurements).__name__}")
        if unknown := measurements.keys() - self.standings.keys():
            raise InputError(f"{unknown.pop()!r} is not one of the names {list(self.standings)}")
        screened = {name: _screened(measurements.get(name)) for name in self.standings}
        valid = {name: each for name, each in screened.items() if isinstance(each, Interval)}
        return self.decide(time, valid, {name: each for name, each in screened.items() if isinstance(each, Reason)})

    def decide(self, now: float, valid: Mapping[str, Interval], faults: Mapping[str, Reason]) -> Verdict:
        """For measurements that are already screened. Every channel is in `valid`, in `faults`, or in both."""
        if alone := unconfirmed(valid):
            faults = {**faults, **dict.fromkeys(alone, self._disagreement)}
        excluded = self._judge(now, faults)
        counted = {name: each for name, each in valid.items() if name not in excluded} if excluded else valid
        if len(counted) < 2:
            self._selected = ""
            return Verdict(State.STARTING if self._first_trusted == math.inf else State.SAFE, excluded)
        if now < self._first_trusted:
            self._first_trusted = now
        bounds = combine(counted.values())
        selected = self._selected = select(counted, bounds, self._selected, self._hysteresis)
        voted = Interval(bounds.low, counted[selected].value, bounds.high)
        return Verdict(State.DEGRADED if excluded else _NOMINAL, excluded, voted, selected)

    def _judge(self, now: float, faults: Mapping[str, Reason]) -> dict[str, Reason]:
        """Who is left out, and why. Probation is served only while another channel confirms."""
        excluded = {}
        for name, standing in self.standings.items():
            fault = faults.get(name)
            if name in self._newcomers:
                if fault in NOT_THERE and now < self._first_trusted + self._late_start:
                    excluded[name] = Reason.STARTING
                    continue
                self._newcomers.remove(name)
            if fault:
                self.standings[name] = standing.after_fault(self._term, wrong=fault not in NOT_THERE)
                excluded[name] = Reason.UNHEALTHY if fault is Reason.STARTING else fault
            elif standing != CLEAN:
                if standing.owed:
                    excluded[name] = Reason.PROBATION
                if len(faults) <= 1:
                    self.standings[name] = standing.after_agreement(self._term)
        return excluded


def _screened(measurement: Any) -> Interval | Reason:
    """NaN passes every `>` test and scrambles a median, so it must not get as far as a comparison."""
    match measurement.tolist() if hasattr(measurement, "tolist") else measurement:
        case None:
            return Reason.SILENT
        case Reason() as reason:
            return reason
        case (low, value, high):
            found = Interval(_number(low), _number(value), _number(high))
            if -LARGEST <= found.low <= found.value <= found.high <= LARGEST:
                return found
    return Reason.INVALID


def _number(given: object) -> float:
    """NaN for anything that is not a real number within the range of a float."""
    with suppress(OverflowError, ValueError):
        if isinstance(given, Real | Decimal):
            return float(given)
    return math.nan
