"""What a campaign keeps of each run. docs/fault-injection.md describes the stored form."""

from collections import Counter
from enum import StrEnum

from attrs import frozen

from safety_case.campaign.plan import Plan
from safety_case.checkers import Finding
from testbed.accuracy import Accuracy
from testbed.fault import Fault

FORMAT_VERSION = 1


class Category(StrEnum):
    SINGLE = "single"
    PAIR = "pair"
    COMMON_CAUSE = "common_cause"


class Outcome(StrEnum):
    MASKED = "masked"  # the fault took effect, nothing showed it, and nothing went wrong
    DETECTED = "detected"  # it showed, and the service went on
    SAFE_STOP = "safe_stop"
    HAZARDOUS = "hazardous"
    NO_EFFECT = "no_effect"  # a fault changed nothing, so the run proves nothing


@frozen
class FaultRecord:
    """Times are seconds after the run's first cycle, and None for what never happened."""

    fault: Fault
    first_effect: float | None = None
    detected: float | None = None
    sign: str | None = None

    @property
    def detection_time(self) -> float | None:
        return None if self.first_effect is None or self.detected is None else self.detected - self.first_effect


@frozen
class Run:
    number: int
    category: Category
    outcome: Outcome
    journey: str
    length: float  # seconds of train time
    draws: int  # more than 1 if earlier draws took no effect
    faults: tuple[FaultRecord, ...]
    findings: tuple[Finding, ...]
    before_fault: Accuracy
    after_fault: Accuracy


@frozen
class Header:
    """Runs belong to one campaign only if all of this is the same."""

    version: int
    software: str
    source_hash: str
    plan: Plan


@frozen
class Campaign:
    header: Header
    runs: tuple[Run, ...]  # by number

    def count(self, category: Category | None = None) -> Counter[Outcome]:
        return Counter(run.outcome for run in self.runs if category in (None, run.category))

    def command(self, number: int) -> str:
        """The command that makes one run again, with its report."""
        return self.header.plan.command(number)
