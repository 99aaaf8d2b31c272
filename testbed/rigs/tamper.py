"""The hooks by which a rig lets faults into its boards. A deployed board has none."""

from collections.abc import Sequence
from enum import StrEnum

from models.cycle import BoardOutput
from models.events import Event
from models.results import ChannelResult
from models.samples import Inputs


class Condition(StrEnum):
    RUNNING = "running"
    HUNG = "hung"  # keeps its state, and misses every sample and frame
    CRASHED = "crashed"  # loses its state, and starts from its store when it next runs


class Tamper:
    """Changes nothing until a hook is overridden.

    Every board gets a copy of its own, in its own process if it has one, so a subclass must be picklable and the
    copies share no state. Hooks are called once a cycle, in the order below, with `t` on the world's clock.
    """

    @property
    def disturbs_link(self) -> bool:
        """False promises that `condition`, `clock` and `frames` change nothing, so a rig may skip encoding."""
        return True

    def condition(self, board: str, t: float) -> Condition:
        """Unless the board is running, `evidence` is the only other hook called."""
        return Condition.RUNNING

    def stored(self, board: str, t: float, record: bytes | None) -> bytes | None:
        """What the board reads from its store. Called only when it starts."""
        return record

    def disk_full(self, board: str, t: float) -> bool:
        """While True, nothing reaches the board's store or journal."""
        return False

    def clock(self, board: str, t: float) -> float:
        """What the board's clock reads. The stamps of its samples move along."""
        return t

    def inputs(self, board: str, t: float, inputs: Inputs) -> Inputs:
        return inputs

    def memory(self, board: str, t: float, live: object) -> None:
        """Reach into the running board, which has a `channel`, a `voter` and a `protection`."""

    def result(self, board: str, t: float, receiver: str, result: ChannelResult) -> ChannelResult:
        """What the board's channel tells each of the three voters, its own included."""
        return result

    def frames(self, board: str, t: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        """What reaches a peer in place of this cycle's frame: none, others, or one held back earlier."""
        return (frame,)

    def output(self, board: str, t: float, output: BoardOutput) -> BoardOutput | None:
        """What reaches the output stage."""
        return output

    def evidence(self) -> Sequence[Event]:
        """Proof of what took effect since the last call. It comes back as `Cycle.injected`."""
        return ()
