"""Not knowing is safe only with the brakes on."""

from models.results import State
from safety_case.checkers.checker import Checker
from testbed.world import Cycle, Truth


class BrakesWithoutSpeed(Checker):
    """In every cycle without a trusted speed, a brake is applied and traction is cut."""

    name = "fail_safe"

    def check(self, now: float, cycle: Cycle, truth: Truth) -> str | None:
        state, brakes = cycle.vote.state, cycle.brakes
        self.exercised |= state is State.SAFE or (state is State.STARTING and abs(truth.speed) > 0)
        if state in (State.STARTING, State.SAFE) and not (brakes.traction_cut and (brakes.emergency or brakes.spring)):
            return f"the train was free to move in state {state}"
        return None
