"""All that a pack is made from."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from attrs import frozen

from models.config.sensors import Odometry
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.envelope import IDEAL
from safety_case.campaign.results import Run
from safety_case.case import TOLERABLE, Case, Hazard, Requirement
from safety_case.checkers import OF_ODOMETRY
from safety_case.exploration.explorer import Exploration
from safety_case.reliability.estimate import Estimate
from safety_case.search.power import Power
from safety_case.search.results import Search


class Status(StrEnum):
    PASSED = "passed"
    NOT_RUN = "not run"
    FAILED = "failed"


class Result(NamedTuple):
    status: Status
    note: str = ""


def worst(statuses: Iterable[Status]) -> Status:
    """No result at all is not a pass."""
    return max(statuses, key=list(Status).index, default=Status.NOT_RUN)


def status_of(holds: bool) -> Status:
    return Status.PASSED if holds else Status.FAILED


@frozen
class Provenance:
    made: str  # UTC, ISO 8601
    quick: bool
    software: str
    commit: str | None
    uncommitted_changes: bool | None
    source_hash: str
    configuration_hash: str  # of the defaults, which each journey of the campaign varies
    versions: Mapping[str, str]
    vital_lines: Mapping[str, int]  # by package


@frozen
class RunFolder:
    """A run or a board's folder that the user gave."""

    name: str
    title: str
    place: str  # of its journals within the pack
    seal: str | None
    damage: tuple[str, ...]
    notes: tuple[str, ...]
    counts: Mapping[str, int]  # of records, by kind
    excerpt: tuple[str, ...]  # the first lines of the boards' timeline


@frozen
class Evidence:
    case: Case
    provenance: Provenance
    tests: Mapping[str, Result]  # every traced one
    missing_code: frozenset[str]  # traces that point at nothing
    campaign: Campaign
    campaign_is_current: bool  # this very code made it
    estimate: Estimate
    scram: Result
    explorations: tuple[Exploration, ...]
    run_folders: tuple[RunFolder, ...]
    search: Search
    search_is_current: bool
    power: Power

    @property
    def runs(self) -> list[Run]:
        """Those of the campaign and of the search, as far as this very code made them."""
        return [
            *(self.campaign.runs if self.campaign_is_current else ()),
            *(self.search.runs if self.search_is_current else ()),
        ]

    def exercising(self, checker: str) -> list[Run]:
        """The runs in which this checker could have complained. Ideal odometry shows nothing of the real one."""
        return [
            run
            for run in self.runs
            if any(each.checker == checker for each in run.findings)
            or (checker in run.exercised and not (checker in OF_ODOMETRY and IDEAL in run.envelope.equipment))
        ]

    def tolerable_rate(self, hazard: Hazard) -> float:
        return self.estimate.rates.tolerable.get(hazard.identity, TOLERABLE[hazard.severity])

    def calculated_rate(self, hazard: Hazard) -> float | None:
        """As if every dangerous failure, and every miss of the bounds, led to this hazard."""
        rates = {"boards": self.estimate.by_wider_formula, "bounds": Odometry().integrity_risk}
        return sum(rates[each] for each in hazard.calculated) or None

    @property
    def further_not_run(self) -> int:
        """They leave no claim open, so they are counted beside the others."""
        return sum(self.tests[test].status is Status.NOT_RUN for test in self.case.further_tests)

    def of_tests(self, tests: Sequence[str], further: Sequence[str] = ()) -> Result:
        """A further test counts only if it was run."""
        statuses = [self.tests[test].status for test in dict.fromkeys(tests)]
        others = (self.tests[test].status for test in dict.fromkeys(further) if test not in tests)
        statuses += [status for status in others if status is not Status.NOT_RUN]
        counts = [f"{count} {status}" for status in reversed(Status) if (count := statuses.count(status))]
        return Result(worst(statuses), ", ".join(counts))

    def of_requirements(self, requirements: Sequence[Requirement]) -> Result:
        if missing := [trace for each in requirements for trace in each.code if trace in self.missing_code]:
            return Result(Status.FAILED, f"{missing[0]} does not exist")
        tests = [test for each in requirements for test in each.tests]
        return self.of_tests(tests, [test for each in requirements for test in each.further])
