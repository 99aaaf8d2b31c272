"""summary.json: a run in figures. It depends on the cycles alone, so the same run gives the same file."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from attrs import Factory, frozen

from hw_adapters.config_hash import configuration_hash
from models.config import Config
from models.interval import Interval
from models.results import State, Vote
from models.version import __version__
from testbed.accuracy import is_within, speed_allowance
from testbed.own_estimators import EstimatorFailures
from testbed.run_folder.incidents import Exclusions, Interventions, ProtectionFaults
from testbed.run_folder.no_speed import NoSpeed
from testbed.world import Cycle, Truth


@frozen
class RunInfo:
    title: str
    description: str = ""
    facts: Mapping[str, object] = Factory(dict)  # JSON values, such as the seed
    warnings: Sequence[str] = ()
    common_causes: Sequence[str] = ()
    inputs: Sequence[Path] = ()  # the user's files, which are never removed
    attachments: Sequence[str] = ()  # further files that the command writes into the folder while the cycles run
    results: Callable[[], Mapping[str, object]] = dict  # further keys of the summary; `warnings` add to those above


FORMAT, VERSION = "tercet summary", 1

_SLACK = 1e-3  # m/s and m: a train that has just stopped on its brakes still creeps by less


class RunStatistics:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._states: Counter[State] = Counter()
        self._slips = self._standstills = self._within_allowance = 0
        self._start = self._end = 0.0
        self._state = State.STARTING
        self._top_speed = self._widest = 0.0
        self._distance: Interval | None = None
        self._exclusions, self._interventions = Exclusions(), Interventions()
        self._protection_faults = ProtectionFaults()
        self._no_speed, self._estimators = NoSpeed(), EstimatorFailures()
        self._truth: _AgainstTruth | None = None

    def add(self, cycle: Cycle) -> None:
        vote, speed = cycle.vote, cycle.vote.speed
        if not self._states:
            self._start = cycle.tick.t
        self._end, self._state = cycle.tick.t, vote.state
        self._states[vote.state] += 1
        if speed:
            if abs(speed.value) > self._top_speed:
                self._top_speed = abs(speed.value)
            if speed.half_width > self._widest:
                self._widest = speed.half_width
            self._distance = vote.distance
            self._slips += vote.slip
            self._standstills += vote.standstill
            self._within_allowance += is_within(speed, speed_allowance(speed.value))
        self._no_speed.add(cycle)
        self._estimators.add(cycle)
        self._exclusions.add(cycle)
        self._protection_faults.add(cycle)
        self._interventions.add(cycle)
        if cycle.truth:
            self._truth = self._truth or _AgainstTruth()
            self._truth.add(vote, cycle.truth)

    def summary(self, about: RunInfo, *, interrupted: bool = False) -> dict[str, Any]:
        results = dict(about.results())
        truth = self._truth or (_AgainstTruth() if "reference" in about.facts else None)
        return {
            "format": FORMAT,
            "version": VERSION,
            "software": __version__,
            "configuration": configuration_hash(self._config),
            "title": about.title,
            "description": about.description,
            "source": dict(about.facts),
            "interrupted": interrupted,
            **self._odometry(),
            **self._exclusions.summary(),
            **self._protection_faults.summary(),
            **self._interventions.summary(),
            "passed_danger_point": None if "log" in about.facts else self._truth and self._truth.margin < 0,
            "truth": truth and truth.summary(),
            "common_causes": list(about.common_causes),
            "warnings": [
                *about.warnings,
                *cast(list[str], results.pop("warnings", [])),
                *self._estimators.warnings(),
                *self._no_speed.warnings(),
            ],
            **results,
        }

    def _odometry(self) -> dict[str, object]:
        distance = self._distance and {name: round(end, 4) for name, end in self._distance._asdict().items()}
        return {
            "cycles": self._states.total(),
            "start_s": round(self._start, 6),
            "duration_s": round(self._end - self._start, 6),
            "final_state": self._state.value,
            "states_s": {state.value: self._seconds(self._states[state]) for state in State},
            "slip_s": self._seconds(self._slips),
            "standstill_s": self._seconds(self._standstills),
            "within_subset_041_s": self._seconds(self._within_allowance),
            "top_speed_mps": round(self._top_speed, 4) if distance else None,
            "max_half_width_mps": round(self._widest, 4) if distance else None,
            "distance_m": distance,
        }

    def _seconds(self, cycles: int) -> float:
        return round(cycles * self._config.odometry.cycle, 6)


class _AgainstTruth:
    def __init__(self) -> None:
        self.margin = math.inf  # the least room left to a danger point
        self._compared = self._speed_misses = self._distance_misses = 0
        self._worst_error = self._squared_error = 0.0
        self._worst_distance_error: float | None = None

    def add(self, vote: Vote, truth: Truth) -> None:
        if truth.danger_point is not None:
            self.margin = min(self.margin, truth.danger_point - truth.position)
        if vote.speed and vote.distance:
            self._compared += 1
            self._speed_misses += not vote.speed.widened(_SLACK + truth.speed_accuracy).contains(truth.speed)
            if not math.isnan(truth.distance):
                bounds = vote.distance.widened(_SLACK + truth.distance_accuracy)
                self._distance_misses += not bounds.contains(truth.distance)
                self._worst_distance_error = max(self._worst_distance_error or 0.0, abs(bounds.value - truth.distance))
            self._worst_error = max(self._worst_error, abs(vote.speed.value - truth.speed))
            self._squared_error += (vote.speed.value - truth.speed) ** 2

    def summary(self) -> dict[str, object]:
        return {
            "compared_cycles": self._compared,
            "speed_misses": self._speed_misses,
            "distance_misses": self._distance_misses,
            "max_speed_error_mps": round(self._worst_error, 4),
            "rms_speed_error_mps": round(math.sqrt(self._squared_error / max(self._compared, 1)), 4),
            "max_distance_error_m": self._worst_distance_error and round(self._worst_distance_error, 3),
            "danger_point_margin_m": round(self.margin, 3) if self.margin < math.inf else None,
        }
