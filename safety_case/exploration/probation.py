"""One channel's standing with a voter, over the whole of its memory of offences."""

from enum import StrEnum
from functools import partial

from models.config.sensors import Odometry
from safety_case.exploration.explorer import Machine, Step
from voter.probation import CLEAN, Standing

_DEFAULT_TERM = round(Odometry().probation / Odometry().cycle)

OWES = "After any fault a channel owes at least one term of probation, and no less than before."
SERVES = "Only agreement shortens a probation, by one cycle at a time."
BOUNDED = "No probation is longer than 8 terms."
FORGOTTEN = "From every state, agreement clears a channel's record within 20 terms and a cycle."


class Conduct(StrEnum):
    AGREES = "agrees"
    MISSING = "missing"
    WRONG = "wrong"


def probation_machine(term: int = _DEFAULT_TERM) -> Machine[Standing, Conduct]:
    return Machine(
        name="Probation",
        scope=f"voter/probation.py with a term of {term} cycles, for one channel.",
        starts=[CLEAN],
        inputs=list(Conduct),
        step=partial(_step, term),
        invariants=(OWES, SERVES, BOUNDED),
        recovery=FORGOTTEN,
        sound_input=Conduct.AGREES,
        patience=lambda _: 20 * term + 1,
    )


def _step(term: int, before: Standing, conduct: Conduct) -> Step[Standing]:
    agrees = conduct is Conduct.AGREES
    after = before.after_agreement(term) if agrees else before.after_fault(term, wrong=conduct is Conduct.WRONG)
    holds = {
        OWES: agrees or after.owed >= max(term, before.owed),
        SERVES: not agrees or after.owed == max(before.owed - 1, 0),
        BOUNDED: after.owed <= 8 * term,
    }
    return Step(after, holds, recovered=after == CLEAN)
