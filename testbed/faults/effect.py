"""What came of a fault: when it first changed something, and when the system first showed that it knew."""

from attrs import asdict, define

from models.events import Event
from models.results import State
from testbed.fault import Fault
from testbed.faults.kind import EXCLUSION, SLIP, Kind
from testbed.world import Cycle


@define
class Effect:
    """Times are seconds after the run's first cycle, and None for what has not happened."""

    fault: Fault
    kind: Kind
    first: float | None = None
    detected: float | None = None
    sign: str | None = None

    def began(self, now: float) -> None:
        self.first = now if self.first is None else min(self.first, now)

    def watch(self, now: float, cycle: Cycle) -> None:
        if self.first is not None and self.detected is None and (sign := self._sign(now, cycle)):
            self.detected, self.sign = now, sign

    def summary(self) -> dict[str, object]:
        return asdict(self.fault) | {"first_effect": self.first, "detected": self.detected, "sign": self.sign}

    def _sign(self, now: float, cycle: Cycle) -> str | None:
        signs = self.kind.signs
        if SLIP in signs and cycle.vote.slip and self.fault.is_active(now):
            return SLIP
        for board, output in cycle.boards.items():
            for event in output.events:
                if (sign := _named(event, signs)) and self._concerns(board, event):
                    return sign
        if EXCLUSION in signs and any(board in cycle.vote.excluded for board in self.fault.target):
            return EXCLUSION
        return State.SAFE.value if cycle.vote.state is State.SAFE else None

    def _concerns(self, board: str, event: Event) -> bool:
        """Whether it is bad news, from or about a board that the fault struck."""
        if event.details.get("up"):  # a link that has come back
            return False
        about = (event.details["board"],) if "board" in event.details else (board, event.details.get("peer"))
        return not self.fault.target or any(each in about for each in self.fault.target)


def _named(event: Event, signs: tuple[str, ...]) -> str | None:
    if event.kind == EXCLUSION:  # one voter's word, which may be the faulty board's
        return None
    return next((sign for sign in signs if sign in (event.kind, event.details.get("cause"))), None)
