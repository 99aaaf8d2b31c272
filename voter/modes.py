"""The operating modes, as one table. In each cycle with a trusted speed, the first row that applies is taken."""

from collections.abc import Callable
from typing import NamedTuple

from models.supervision import Mode


class Facts(NamedTuple):
    authorised: bool  # a valid authority ends ahead, and the train's place under it is known
    passed_end: bool  # of any authority that is held, valid or not
    desk_open: bool
    standstill: bool
    acknowledged: bool  # just now, at standstill
    took_responsibility: bool  # likewise
    peers: Mode | None  # the mode in which both other boards have settled


class Transition(NamedTuple):
    source: Mode
    target: Mode
    condition: str
    applies: Callable[[Facts], bool]


_STANDBY, _STAFF, _FULL, _TRIP = Mode.STANDBY, Mode.STAFF_RESPONSIBLE, Mode.FULL_SUPERVISION, Mode.TRIP

# fmt: off
TRANSITIONS = (
    Transition(_STANDBY, _TRIP, "Both other boards are tripped",
               lambda facts: facts.peers is _TRIP),
    Transition(_STANDBY, _FULL, "The desk is open, the position is known, and a valid authority ends ahead",
               lambda facts: facts.desk_open and facts.authorised),
    Transition(_STANDBY, _STAFF, "The driver selects staff responsible at standstill",
               lambda facts: facts.took_responsibility),
    Transition(_STANDBY, _STAFF, "Both other boards are in staff responsible, and the desk is open",
               lambda facts: facts.desk_open and facts.peers is _STAFF),
    Transition(_STAFF, _TRIP, "The train passes the end of an authority, or both other boards are tripped",
               lambda facts: facts.passed_end or facts.peers is _TRIP),
    Transition(_STAFF, _FULL, "The position is known, and a valid authority ends ahead",
               lambda facts: facts.authorised),
    Transition(_STAFF, _STANDBY, "The desk is closed or silent at standstill, or both other boards are in standby",
               lambda facts: (facts.standstill and not facts.desk_open) or facts.peers is _STANDBY),
    Transition(_FULL, _TRIP, "The train passes the end of its authority, or both other boards are tripped",
               lambda facts: facts.passed_end or facts.peers is _TRIP),
    Transition(_FULL, _STANDBY, "The position is lost, or the authority is no longer valid",
               lambda facts: not facts.authorised),
    Transition(_TRIP, _STANDBY, "The driver acknowledges at standstill, or both other boards are in another mode",
               lambda facts: facts.acknowledged or facts.peers not in (None, _TRIP)),
)
# fmt: on

_FROM = {mode: [row for row in TRANSITIONS if row.source is mode] for mode in Mode}


def transition(mode: Mode, facts: Facts) -> Transition | None:
    for row in _FROM[mode]:
        if row.applies(facts):
            return row
    return None
