"""How far a wheel is trusted: the states, the evidence, and the table that joins them.

Doubt begins when the wheel departs from the inertial speed. It ends only on evidence. No entry depends on time, and
none on the bounds having grown wide enough to take the wheel in: that is mere agreement, which moves no doubted state.
"""

from enum import StrEnum


class Trust(StrEnum):
    STANDSTILL = "standstill"
    ROLLING = "rolling"  # it agrees, and no force could make it slip
    LOADED = "loaded"  # it agrees, but under a force that could make it slip too slowly to be seen
    SLIPPING = "slipping"  # it has departed, and a sensor shows why
    CONFLICT = "conflict"  # it has departed, and either it or the inertial sensor may be wrong

    def __init__(self, value: str) -> None:
        self.doubted = value in ("slipping", "conflict")


class Evidence(StrEnum):
    AGREES = "agrees"
    AGREES_UNDER_LOAD = "agrees under load"
    SLIP = "slip"  # it departs the way that the measured force pushes it
    CONTRADICTION = "contradiction"  # it departs, and the measured force does not explain it
    SLIP_CONFIRMED = "slip confirmed"  # a force explains it, and a speed reference sides with the inertial sensor
    RETURNED = "returned"  # the force has gone, and the wheel has come back
    CONFIRMED = "confirmed"  # an independent sensor that is still precise agrees with it
    STILL = "still"  # it stands, and the inertial sensor does not object
    STOP_FELT = "stop felt"  # it stands, and the deceleration has ended in a step of the force
    ROLLED_TO_REST = "rolled to rest"  # its own deceleration ended with a step of the force of the same size
    MOVED = "moved"


_T, _E = Trust, Evidence
_TRUSTED = {
    _E.AGREES: _T.ROLLING,
    _E.AGREES_UNDER_LOAD: _T.LOADED,
    _E.SLIP: _T.SLIPPING,
    _E.CONTRADICTION: _T.CONFLICT,
    _E.STILL: _T.STANDSTILL,
}
_DOUBTED = {_E.RETURNED: _T.LOADED, _E.CONFIRMED: _T.LOADED, _E.STOP_FELT: _T.STANDSTILL}

TRANSITIONS: dict[Trust, dict[Evidence, Trust]] = {
    _T.STANDSTILL: {_E.MOVED: _T.LOADED},
    _T.ROLLING: _TRUSTED,
    _T.LOADED: _TRUSTED,
    _T.SLIPPING: _DOUBTED | {_E.CONTRADICTION: _T.CONFLICT},
    _T.CONFLICT: _DOUBTED | {_E.SLIP_CONFIRMED: _T.SLIPPING, _E.ROLLED_TO_REST: _T.STANDSTILL},
}


def after(state: Trust, evidence: Evidence) -> Trust:
    """Evidence that the table does not list changes nothing."""
    return TRANSITIONS[state].get(evidence, state)
