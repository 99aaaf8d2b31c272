"""One fault at work on one board."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from random import Random
from traceback import walk_tb
from typing import ClassVar, NamedTuple

from models.config import Config
from models.cycle import BoardOutput
from models.errors import InputError
from models.results import ChannelResult
from models.samples import Inputs
from testbed.fault import Fault, Impairment
from testbed.rigs.tamper import Condition

WORLD_HOOKS = ("inputs", "impair")
LINK_HOOKS = ("condition", "clock", "frames")
BOARD_HOOKS = (*LINK_HOOKS, "memory", "result", "output", "disk_full", "stored")


class Site(NamedTuple):
    """Where an injector works."""

    fault: Fault
    parameters: Mapping[str, float]
    board: str
    config: Config  # as that board sees it
    seed: str  # the same on every board, so that a shared sensor tells them all the same lie


class Injector:
    """Subclass this for a fault of your own, override a hook, and give "file.py:Class" as the fault's kind.

    Hooks are called only while the fault is active, with `age` in seconds since its start. The fault counts as having
    taken effect once a hook returns something other than it was given, or `prove` is called. `inputs` and `impair` work
    in the world and the other hooks in the board, each on an instance of its own.
    """

    defaults: ClassVar[Mapping[str, float]] = {}  # the parameters that a fault of your own takes
    shared: ClassVar[bool] = False  # if so, a fault of your own takes no target and strikes all boards alike
    proves_itself: ClassVar[bool] = False  # if so, only `prove` counts
    proven = False

    def __init__(self, site: Site) -> None:
        self.fault, self.parameters, self.board, self.config, seed = site
        self.random = Random(seed)
        self.prepare()

    @classmethod
    def overrides(cls, hooks: Sequence[str]) -> bool:
        return any(getattr(cls, hook) is not getattr(Injector, hook) for hook in hooks)

    def prepare(self) -> None:
        """Set up any state."""

    def prove(self) -> None:
        self.proven = True

    def inputs(self, age: float, inputs: Inputs) -> Inputs:
        """What the board senses."""
        return inputs

    def inputs_afterwards(self, inputs: Inputs) -> Inputs:
        """The same, once the fault is over."""
        return inputs

    def impair(self, age: float, impairment: Impairment) -> Impairment:
        """What a simulated train suffers. It takes effect once the train says that a force has changed."""
        return impairment

    def condition(self, age: float) -> Condition:
        return Condition.RUNNING

    def clock(self, age: float) -> float:
        """Seconds that the board's clock is ahead. It keeps its last error once the fault is over."""
        return 0.0

    def memory(self, age: float, live: object) -> None:
        """Reach into the running board, which has a `channel`, a `voter` and a `protection`. Call `prove`."""

    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        """What the board's channel tells one of the three voters."""
        return result

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        """What reaches a peer in place of this cycle's frame."""
        return (frame,)

    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        """What reaches the output stage."""
        return output

    def disk_full(self, age: float) -> bool:
        return False

    def stored(self, record: bytes | None) -> bytes | None:
        """What the board reads from its store at any start since the fault began."""
        return record


@contextmanager
def blaming_own_injectors() -> Iterator[None]:
    """A user's injector that raises is bad input. Left to itself, its exit status would pass for a hazard's."""
    try:
        yield
    except Exception as error:
        for frame, line in walk_tb(error.__traceback__):
            if isinstance(own := frame.f_locals.get("self"), Injector) and ":" in own.fault.kind:
                cause = f"the fault {type(own).__name__} crashed with {type(error).__name__}: {error}"
                raise InputError(f"{frame.f_code.co_filename}, line {line}: {cause}") from error
        raise
