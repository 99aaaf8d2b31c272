"""A board that differs from both others goes over to them, so that a restart or a glitch does not last.

It waits until nothing has changed on any board for a while. Their word is a cycle old, and a board that followed it at
once would latch again what all three have just released.
"""

from collections.abc import Sequence
from typing import NamedTuple

from models.decision import Decision
from models.supervision import Cause, Mode

SETTLING_S = 2.0


class Consensus(NamedTuple):
    """What every one of some boards says."""

    mode: Mode | None
    latched: tuple[Cause, ...]
    released: bool  # none orders the emergency brake
    lowest_level: int
    highest_level: int


def _consensus(peers: Sequence[Decision]) -> Consensus:
    first, levels = peers[0].state, [peer.brakes.level for peer in peers]
    return Consensus(
        mode=first.mode if all(peer.state.mode is first.mode for peer in peers) else None,
        latched=tuple(cause for cause in Cause if all(cause in peer.state.latched for peer in peers)),
        released=not any(peer.brakes.emergency for peer in peers),
        lowest_level=min(levels),
        highest_level=max(levels),
    )


class Majority:
    def __init__(self) -> None:
        self._said: list[tuple[object, ...]] = []
        self._steady_s = 0.0

    def step(self, dt: float, own: Decision | None, peers: Sequence[Decision]) -> Consensus | None:
        """The word of both other boards, once it has settled and unless the board agrees with it anyway."""
        if not own or len(peers) != 2 or own == peers[0] == peers[1]:
            self._said, self._steady_s = [], 0.0
            return None
        said: list[tuple[object, ...]] = [
            (state.mode, frozenset(state.latched), brakes.emergency, brakes.level)
            for state, brakes, *_ in (own, *peers)
        ]
        differs = len(set(said)) > 1
        self._said, self._steady_s = said, self._steady_s + dt if differs and said == self._said else 0.0
        return _consensus(peers) if self._steady_s >= SETTLING_S else None
