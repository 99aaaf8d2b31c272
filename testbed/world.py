"""The world that three boards run in, and one cycle of it."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol, runtime_checkable

from models.brakes import BrakeCommand, Cab
from models.cycle import BoardOutput
from models.events import Event
from models.results import Vote
from models.samples import Inputs
from testbed.fault import Impairment


class Tick(NamedTuple):
    """What the world hands the boards at the start of a cycle."""

    t: float
    inputs: Mapping[str, Inputs]
    powered: bool = True  # while False the boards are off, and they start afresh from their stores afterwards
    notices: tuple[Event, ...] = ()  # from the cab: they join each board's events and journal, and no board reads them
    replayed: bool = False  # it is from a log


class Truth(NamedTuple):
    """Known to a simulated world, or from a log's reference. It reaches checkers and plots, never a board."""

    speed: float
    acceleration: float
    distance: float
    position: float
    slip: bool = False
    danger_point: float | None = None
    speed_accuracy: float = 0.0  # how far a reference may be out itself
    distance_accuracy: float = 0.0
    speed_limit: float | None = None
    cab: Cab | None = None  # as the driver has set it, whatever the boards hear
    end_of_authority: float | None = None


class Cycle(NamedTuple):
    """What came of a tick. `vote` and `brakes` are what the output stage makes of the three voters."""

    tick: Tick
    boards: Mapping[str, BoardOutput]  # a board that gave no output is missing
    vote: Vote
    brakes: BrakeCommand
    truth: Truth | None = None
    injected: tuple[Event, ...] = ()  # a tamper's evidence, and a `crash` for each board that a fault made raise


class World(Protocol):
    """A log or a simulated train. A rig calls `sense`, runs the boards, and calls `act`."""

    def sense(self) -> Tick | None:
        """Move on by one cycle. None at the end."""

    def act(self, cycle: Cycle) -> None: ...

    @property
    def truth(self) -> Truth | None:
        """At the last tick."""

    @property
    def progress(self) -> float:
        """From 0 to 1."""


@runtime_checkable
class Train(Protocol):
    """A world with rails and brakes that a fault can impair, which a log is not."""

    has_ideal_odometry: bool

    def impair(self, impairment: Impairment) -> None:
        """Holds from the next `sense` until the next call."""

    @property
    def impaired(self) -> frozenset[str]:
        """The fields of the impairment that changed a force or a report in the last `sense`."""
