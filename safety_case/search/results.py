"""What a search keeps. docs/search.md describes the stored form."""

import shlex
from collections.abc import Mapping

from attrs import field, frozen

from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Outcome, Run

FORMAT_VERSION = 1


@frozen
class Header:
    """Runs belong to one search only if all of this is the same."""

    version: int
    software: str
    source_hash: str
    seed: int
    only: str = ""  # "odometry" or "protection"
    checkers: tuple[str, ...] = ()
    estimators: str = ""  # a configuration file, whose estimators the channels run

    @property
    def options(self) -> str:
        words = ["--seed", str(self.seed), *(["--only", self.only] if self.only else [])]
        words += ["--estimators", self.estimators] if self.estimators else []
        return shlex.join(words + [word for name in self.checkers for word in ("--checker", name)])


@frozen
class Candidate:
    """The choices of a run are those of its origin, but for the fixed ones."""

    number: int
    origin: int  # the first of its line
    parent: int | None = None
    fixed: Mapping[str, float] = field(factory=dict, hash=False)


@frozen
class Tried:
    candidate: Candidate
    run: Run
    seconds: float  # of the processor
    clock: float = 0.0  # for how many seconds the search had run, over all its starts


@frozen
class Search:
    header: Header
    tried: tuple[Tried, ...]  # by number

    @property
    def runs(self) -> list[Run]:
        return [each.run for each in self.tried]

    @property
    def minutes(self) -> float:
        return max((each.clock for each in self.tried), default=0.0) / 60

    @property
    def processor_minutes(self) -> float:
        return sum(each.seconds for each in self.tried) / 60

    @property
    def hazards(self) -> list[Run]:
        return [run for run in self.runs if run.outcome is Outcome.HAZARDOUS]

    @property
    def failures(self) -> list[Run]:
        """The hazardous runs that no residual risk covers."""
        return [run for run in self.runs if is_unlisted_hazard(run)]

    @property
    def passed(self) -> bool:
        return self.has_driven and not self.failures

    @property
    def has_driven(self) -> bool:
        """Boards that never let a train move meet no hazard, and that is no pass."""
        return any(run.envelope.top_speed for run in self.runs)
