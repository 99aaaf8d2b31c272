"""The stagger: which lane may see the wheel, and which one gives the output.

The lanes take three roles in turn. The *aided* lane is corrected by the wheel. It then *waits*, free of the wheel, for
one turn, and only then is *selected*. So whatever a wheel gets wrong has a whole turn to be noticed before it can
reach the output. On an anomaly, the two lanes that may have swallowed it are replaced by the selected one, and the
rotation stops. Afterwards both are aided until the turn ends, and the rotation goes on.

Time is counted in ticks, one per filter update. The machine is finite, so that it can be explored in full.
"""

from enum import StrEnum
from typing import NamedTuple

TURN_TICKS = 4  # the three channels can then change their lanes at different times

Copies = tuple[tuple[int, int], ...]  # (from lane, to lane)


class Phase(StrEnum):
    ROTATING = "rotating"
    ANOMALY = "anomaly"
    RECOVERING = "recovering"


class Stagger(NamedTuple):
    turn: int  # ticks
    clock: int = 0  # ticks into the turn; the three channels start it differently
    phase: Phase = Phase.ROTATING
    selected: int = 0
    unfed: int = 0  # ticks since a lane last saw the wheel, counted up to a turn

    @property
    def waiting(self) -> int:
        return (self.selected + 1) % 3

    @property
    def leading(self) -> int:
        """The lane that has seen the most of the wheel."""
        return (self.selected + 2) % 3

    @property
    def aided(self) -> tuple[int, ...]:
        """The lanes that may see the wheel in this tick."""
        if self.phase is Phase.ROTATING:
            return (self.leading,)
        return (self.waiting, self.leading) if self.phase is Phase.RECOVERING else ()

    def tick(self, anomaly: bool, fed: bool) -> tuple["Stagger", Copies]:
        """The next state, and the lanes to overwrite. `fed` says whether the aided lanes saw the wheel in this tick."""
        turn, selected, waiting, leading = self.turn, self.selected, self.waiting, self.leading
        clock, unfed = (self.clock + 1) % turn, 0 if fed else min(self.unfed + 1, turn)
        if anomaly:
            tainted = () if self.phase is Phase.ANOMALY else ((selected, waiting), (selected, leading))
            return Stagger(turn, clock, Phase.ANOMALY, selected, turn), tainted
        if self.phase is Phase.ANOMALY:
            return Stagger(turn, clock, Phase.RECOVERING, selected, turn), ()
        if unfed == turn and self.unfed < turn:
            # The gate has been shut for a turn, so even the leading lane has served its time.
            return Stagger(turn, clock, Phase.ROTATING, leading, unfed), ((leading, selected), (leading, waiting))
        if clock > 0 or unfed == turn:
            return Stagger(turn, clock, self.phase, selected, unfed), ()
        if self.phase is Phase.RECOVERING:
            return Stagger(turn, clock, Phase.ROTATING, selected, unfed), ()
        return Stagger(turn, clock, Phase.ROTATING, waiting, unfed), ((leading, selected),)

    def letters(self, wheel_in_use: bool) -> str:
        """S for selected (and free), F for free, A for aided."""
        aided = self.aided if wheel_in_use else ()
        return "".join("S" if lane == self.selected else "A" if lane in aided else "F" for lane in range(3))
