"""What every checker is given, and what it answers."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from attrs import frozen

from models.config import Config
from testbed.faults.effect import Effect
from testbed.world import Cycle, Truth


class Trial(NamedTuple):
    config: Config
    effects: Sequence[Effect]  # one per fault, kept up to date as the run goes
    careful_driver: bool = True  # one who gives supervision no cause to brake

    @property
    def is_single(self) -> bool:
        """Whether there is at most one fault, and that one leaves two boards sound."""
        return len(self.effects) <= 1 and not any(each.kind.is_common_cause(each.fault) for each in self.effects)


@frozen
class Finding:
    checker: str
    hazardous: bool
    time: float  # seconds after the run's first cycle
    message: str


class Checker:
    """Subclass this for a check of your own. A run makes a new one, and keeps its first complaint."""

    name: ClassVar[str] = ""  # by default the class's own
    hazardous: ClassVar[bool] = True  # whether a complaint makes the run hazardous, or is only reported

    margin = 1.0  # the least so far
    exercised = False  # whether the run has come into a situation in which this checker could have complained

    def __init__(self, trial: Trial) -> None:
        self.trial = trial

    def note_margin(self, margin: float) -> None:
        """How close a complaint was, from 1 for far off to 0. The search steers towards small margins."""
        self.margin = min(self.margin, margin)

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        """What is wrong in this cycle, if anything. `now` is in seconds after the run's first cycle."""
        return None

    def finish(self, now: float) -> str | None:
        """What is wrong with the run as a whole."""
        return None
