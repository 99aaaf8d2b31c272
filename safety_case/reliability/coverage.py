"""How often, and how soon, a campaign's faults were detected."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase

from attrs import frozen

from safety_case.campaign.campaign import Campaign
from safety_case.campaign.results import Category, Outcome, Run
from safety_case.reliability.confidence import lower_bound


@frozen
class Coverage:
    """Of single faults that took effect. One that never showed counts as undetected, however harmless it was."""

    runs: tuple[Run, ...]

    @property
    def outcomes(self) -> Counter[Outcome]:
        return Counter(run.outcome for run in self.runs)

    @property
    def times(self) -> list[float]:
        """Seconds from the first effect to the first sign. A sign in a hazardous run does not count."""
        times = (run.faults[0].detection_time for run in self.runs if run.outcome is not Outcome.HAZARDOUS)
        return [time for time in times if time is not None]

    @property
    def signs(self) -> list[str]:
        return sorted({sign for run in self.runs if (sign := run.faults[0].sign)})

    @property
    def share(self) -> float | None:
        return len(self.times) / len(self.runs) if self.runs else None

    @property
    def lower_bound(self) -> float:
        return lower_bound(len(self.times), len(self.runs))


def coverage(campaign: Campaign, patterns: Sequence[str]) -> Coverage:
    return Coverage(tuple(run for run in single_faults(campaign) if matches(run.faults[0].fault.kind, patterns)))


def single_faults(campaign: Campaign) -> list[Run]:
    """A pair whose hazard came before its second fault is not among them."""
    singles = (run for run in campaign.runs if run.category is Category.SINGLE and len(run.faults) == 1)
    return [run for run in singles if run.outcome is not Outcome.NO_EFFECT]


def matches(kind: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(kind, pattern) for pattern in patterns)
