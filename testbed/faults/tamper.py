"""Lets injectors into the boards through a rig's hooks, and notes when each first changes something."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from models.cycle import BoardOutput
from models.events import Event
from models.results import ChannelResult
from testbed.faults.injector import LINK_HOOKS, Injector
from testbed.rigs.tamper import Condition, Tamper

T = TypeVar("T")

PROOF = "fault_injected"
_PRECISION = 6  # decimals of a second: a fault that starts on a cycle starts in that cycle, whatever the origin


def noted(injector: Injector, before: object, after: T) -> T:
    if after is not before and after != before and not injector.proves_itself:
        injector.prove()
    return after


def proof(t: float, number: int, injector: Injector) -> Event:
    """Users count faults from 1."""
    return Event(t, PROOF, {"number": number + 1, "fault": injector.fault.kind, "target": injector.fault.target})


def elapsed(t: float, origin: float) -> float:
    return round(t - origin, _PRECISION)


class FaultTamper(Tamper):
    def __init__(self, injectors: Sequence[tuple[int, Injector]], origin: float) -> None:
        """Each injector comes with the number of its fault. `origin` is the time of the run's first cycle."""
        self._injectors = [injector for _, injector in injectors]
        self._unproven = list(injectors)
        self._origin = self._now = origin

    @property
    def disturbs_link(self) -> bool:
        return any(injector.overrides(LINK_HOOKS) for injector in self._injectors)

    def condition(self, board: str, t: float) -> Condition:
        self._now = t
        asked = {noted(each, Condition.RUNNING, each.condition(age)) for each, age in self._active(board, t)}
        return next((worst for worst in (Condition.CRASHED, Condition.HUNG) if worst in asked), Condition.RUNNING)

    def stored(self, board: str, t: float, record: bytes | None) -> bytes | None:
        for each, _ in self._begun(board, t):
            record = noted(each, record, each.stored(record))
        return record

    def disk_full(self, board: str, t: float) -> bool:
        return any(noted(each, False, each.disk_full(age)) for each, age in self._active(board, t))

    def clock(self, board: str, t: float) -> float:
        ages = ((each, min(age, each.fault.duration or age)) for each, age in self._begun(board, t))
        return t + sum(noted(each, 0.0, each.clock(age)) for each, age in ages)

    def memory(self, board: str, t: float, live: object) -> None:
        self._now = t
        for each, age in self._active(board, t):
            each.memory(age, live)

    def result(self, board: str, t: float, receiver: str, result: ChannelResult) -> ChannelResult:
        for each, age in self._active(board, t):
            result = noted(each, result, each.result(age, receiver, result))
        return result

    def frames(self, board: str, t: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        frames = [frame]
        for each, age in self._active(board, t):
            frames = noted(each, frames, [out for one in frames for out in each.frames(age, receiver, one)])
        return frames

    def output(self, board: str, t: float, output: BoardOutput) -> BoardOutput:
        for each, age in self._active(board, t):
            output = noted(each, output, each.output(age, output))
        return output

    def evidence(self) -> Sequence[Event]:
        proven = [(number, each) for number, each in self._unproven if each.proven]
        self._unproven = [(number, each) for number, each in self._unproven if not each.proven]
        return [proof(self._now, number, each) for number, each in proven]

    def _begun(self, board: str, t: float) -> Iterator[tuple[Injector, float]]:
        now = elapsed(t, self._origin)
        for each in self._injectors:
            if each.board == board and now >= each.fault.start:
                yield each, now - each.fault.start

    def _active(self, board: str, t: float) -> Iterator[tuple[Injector, float]]:
        return ((each, age) for each, age in self._begun(board, t) if each.fault.is_active(elapsed(t, self._origin)))
