"""Not knowing is safe only with the brakes on."""

from models.results import State
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth


class BrakesWithoutSpeed(Checker):
    """In every cycle without a trusted speed, a brake is applied and traction is cut.

    A board that still has a speed of its own hears only in the next cycle that the other votes have failed.
    """

    name = "fail_safe"
    _was_trusted = False

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        state, brakes = cycle.vote.state, cycle.brakes
        self.exercised |= state is State.SAFE or (state is State.STARTING and abs(truth.speed) > 0)
        was_trusted, self._was_trusted = self._was_trusted, state not in (State.STARTING, State.SAFE)
        if self._was_trusted or (brakes.traction_cut and (brakes.emergency or brakes.spring)):
            return None
        if was_trusted and any(board.vote.speed for board in cycle.boards.values()):
            return None
        return f"the train was free to move in state {state}"
