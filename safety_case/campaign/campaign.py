"""A campaign's runs together, and what they amount to."""

from collections import Counter

from attrs import frozen

from safety_case.campaign.plan import Plan
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Category, Outcome, Run

FORMAT_VERSION = 2
READABLE_VERSIONS = (1, 2)


@frozen
class Header:
    """Runs belong to one campaign only if all of this is the same."""

    version: int
    software: str
    source_hash: str
    plan: Plan


@frozen(repr=False)
class Campaign:
    """What `run_campaign` returns. docs/api.md describes it."""

    header: Header
    runs: tuple[Run, ...]  # by number

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def hazards(self) -> list[Run]:
        return [run for run in self.runs if run.outcome is Outcome.HAZARDOUS]

    @property
    def failures(self) -> list[Run]:
        """The hazardous runs that no residual risk covers."""
        return [run for run in self.runs if is_unlisted_hazard(run)]

    @property
    def notes(self) -> list[str]:
        """What limits the meaning of the result."""
        return self.header.plan.notes

    def count(self, category: Category | None = None) -> Counter[Outcome]:
        return Counter(run.outcome for run in self.runs if category in (None, run.category))

    def command(self, number: int) -> str:
        """The command that makes one run again, with its report."""
        return self.header.plan.command(number)

    def __repr__(self) -> str:
        return f"<tercet.Campaign of {len(self.runs)} runs, {'passed' if self.passed else 'failed'}>"
