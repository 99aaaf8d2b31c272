"""The stagger, beside a record of its own of when each lane last saw the wheel."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from channels.inertial.stagger import TURN_TICKS, Stagger
from safety_case.exploration.explorer import Machine, Step

HELD = "The selected lane holds nothing that the wheel said within the last turn."
FREE = "The selected lane is never aided."
PURGED = "After an anomaly no lane holds anything that the wheel said within the last turn, and none is aided."
HALTED = "The selection does not move during an anomaly."
RESUMES = "From every state, a sound wheel moves the selection on within two turns and a tick."


class Wheel(StrEnum):
    FED = "wheel fed"
    WITHHELD = "wheel withheld"
    ANOMALY = "anomaly"
    FED_ANOMALY = "wheel fed, then anomaly"


class _State(NamedTuple):
    stagger: Stagger
    ages: tuple[int, ...]  # ticks since each lane, or the one it was copied from, saw the wheel; at most a turn


def stagger_machine(turns: Sequence[int] = (TURN_TICKS,)) -> Machine[_State, Wheel]:
    return Machine(
        name="Stagger",
        scope=(
            f"channels/inertial/stagger.py with turns of {', '.join(map(str, turns))} ticks, from every offset. "
            "Not covered: the seconds after a start on the move or a reinitialisation, in which every lane follows "
            "the wheel."
        ),
        starts=[_State(Stagger(turn, clock, unfed=turn), (turn,) * 3) for turn in turns for clock in range(turn)],
        inputs=list(Wheel),
        step=_step,
        invariants=(HELD, FREE, PURGED, HALTED),
        recovery=RESUMES,
        sound_input=Wheel.FED,
        patience=lambda state: 2 * state.stagger.turn + 1,
    )


def _step(state: _State, wheel: Wheel) -> Step[_State]:
    before, turn = state.stagger, state.stagger.turn
    anomaly = wheel in (Wheel.ANOMALY, Wheel.FED_ANOMALY)
    fed = before.aided if wheel in (Wheel.FED, Wheel.FED_ANOMALY) else ()
    ages = [0 if lane in fed else min(age + 1, turn) for lane, age in enumerate(state.ages)]
    after, copies = before.tick(anomaly, bool(fed))
    for source, target in copies:
        ages[target] = ages[source]
    moved = after.selected != before.selected
    holds = {
        HELD: ages[after.selected] == turn,
        FREE: after.selected not in after.aided,
        PURGED: not anomaly or (min(ages) == turn and not after.aided),
        HALTED: not (anomaly and moved),
    }
    return Step(_State(after, tuple(ages)), holds, recovered=moved)
