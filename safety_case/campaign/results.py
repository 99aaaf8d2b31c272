"""What a campaign keeps of each run. docs/campaigns.md describes the stored form."""

from collections.abc import Mapping
from enum import StrEnum

from attrs import Factory, field, frozen

from safety_case.campaign.envelope import Envelope
from safety_case.checkers import Finding
from testbed.accuracy import Accuracy
from testbed.fault import Fault


class Category(StrEnum):
    NO_FAULT = "no_fault"
    SINGLE = "single"
    PAIR = "pair"
    COMMON_CAUSE = "common_cause"

    @property
    def rank(self) -> int:
        """How many parts are broken: none, one, or more."""
        return min(list(Category).index(self), 2)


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

    def had_effect_by(self, time: float) -> bool:
        return self.first_effect is not None and self.first_effect <= time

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
    margins: Mapping[str, float] = field(factory=dict, hash=False)  # the least of each checker, where that is under 1
    exercised: tuple[str, ...] = ()  # the checkers that could have complained
    envelope: Envelope = Factory(Envelope)
