"""Faults of what protection rests on: the desk, the authority, the brake's feedback, the read-backs and the bus."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from models.authority import Authority
from models.brakes import BrakeFeedback, Cab
from models.cold_movement import DetectorReading
from testbed.faults.fields import OnInputs, Silent, Source
from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Need, Parameter, Scope

_SIGNS = (
    "input_silent",
    "protection_fault",
    "authority_refused",
    "brake_level",
    "brake_output",
    "sample_dropped",
    EXCLUSION,
)
_SWITCHES = ("acknowledge", "standby", "shut_down", "staff_responsible")
_IDENTITIES = 2**16


def _source(name: str, noun: str, group: str, needs: Need, scope: Scope, **silence: Any) -> Source:
    usual = {"group": group, "needs": needs, "scope": scope, "signs": _SIGNS, "warrants_stop": group != "bus"}
    return Source(name, noun, OnInputs, silence, usual)


DESK = _source("desk", "The driver's desk", "desk", Need.DESK, Scope.EITHER, cab=None)
AUTHORITY = _source("authority", "The source of authorities", "authority", Need.AUTHORITY, Scope.EITHER, authorities=())
FEEDBACK = _source("feedback", "The brake's feedback", "feedback", Need.BRAKING, Scope.EITHER, brake=None)
READ_BACK = _source(
    "read_back", "The relays' read-back", "relays", Need.READ_BACK, Scope.BOARDS, relay_closed=None, relays=None
)
DETECTOR = _source("detector", "The cold-movement detector", "parking", Need.PARKING, Scope.BOARDS, detector=None)
STANDSTILL = _source(
    "standstill_signal", "The standstill signal", "bus", Need.STANDSTILL_SIGNAL, Scope.SHARED, standstill_signal=None
)
BOGIES = _source("bogie", "The other bogies' speed", "bus", Need.BOGIES, Scope.SHARED, bogies=())
RADAR_OWNER = _source("radar_owner", "Whose the radar is", "radar", Need.RADAR, Scope.BOARDS, own_radar=None)
BALISES = _source("balise", "The balise reader", "balise", Need.BALISES, Scope.SHARED, balises=())
BUS = _source(
    "bus", "The whole vehicle bus", "desk", Need.DESK, Scope.EITHER,
    cab=None, brake=None, authorities=(), balises=(), bogies=(), demand=(), standstill_signal=None,
)  # fmt: skip


def _other_direction(fault: Injector, cab: Cab) -> Cab:
    return cab._replace(direction=(cab.direction + 1 + int(fault.parameters["shift"])) % 3 - 1)


def _other_lever(fault: Injector, cab: Cab) -> Cab:
    return cab._replace(lever=min(max(cab.lever + fault.parameters["size"], -1.0), 1.0))


def _other_switch(fault: Injector, cab: Cab) -> Cab:
    switch = _SWITCHES[int(fault.parameters["switch"])]
    flipped: dict[str, Any] = {switch: not getattr(cab, switch)}
    return cab._replace(**flipped)


def _moved(fault: Injector, authority: Authority) -> Authority:
    by = fault.parameters["size"]
    return authority._replace(end=authority.end + by, danger_point=authority.danger_point + by)


def _renumbered(fault: Injector, authority: Authority) -> Authority:
    return authority._replace(identity=(authority.identity + round(fault.parameters["size"])) % _IDENTITIES)


def _garbled(fault: Injector, authority: Authority) -> Authority:
    return authority._replace(limits=())


def _content(fault: Injector, feedback: BrakeFeedback) -> BrakeFeedback:
    return BrakeFeedback(demand=feedback.demand, torque=feedback.demand, controller_healthy=True)


def _idle(fault: Injector, feedback: BrakeFeedback) -> BrakeFeedback:
    return feedback._replace(demand=0.0, torque=0.0)


def _inverted(fault: Injector, value: bool | Mapping[str, bool]) -> bool | dict[str, bool]:
    return {name: not each for name, each in value.items()} if isinstance(value, Mapping) else not value


def _swapped(fault: Injector, reading: DetectorReading) -> DetectorReading:
    return DetectorReading(forward=reading.backward, backward=reading.forward)


class _ClaimsTheRadar(Silent):
    def spoilt(self, age: float, field: str, value: Any) -> Any:
        return not value


_SHIFT = Parameter(1, "steps round reverse, neutral and forward", choices=(1, 2))
_SWITCH = Parameter(0, ", ".join(f"{at} {name}" for at, name in enumerate(_SWITCHES)), choices=(0, 1, 2, 3))
_LEVER = Parameter(0.5, "share of the lever's travel", (0.05, 2.0), signed=True)
_METRES = Parameter(200.0, "m", (5.0, 2000.0), signed=True)
_STEPS = Parameter(1000.0, "added to the identity", (1.0, 65000.0), signed=True)
_BALISE_SIGNS = ("balise_missed", "balise_rejected", "sample_dropped")

KINDS = (
    *DESK.failures(),
    DESK.wrong("direction", "The desk reports another direction", _other_direction, shift=_SHIFT),
    DESK.wrong("lever", "The desk reports another place of the lever", _other_lever, size=_LEVER),
    DESK.wrong("switch", "A switch or button of the desk reads the other way", _other_switch, switch=_SWITCH),
    *BUS.failures("silent"),
    *AUTHORITY.failures(),
    AUTHORITY.wrong("moved", "The authority ends at another place", _moved, size=_METRES),
    AUTHORITY.wrong("renumbered", "The authority carries another identity", _renumbered, size=_STEPS),
    AUTHORITY.wrong("garbled", "The authority makes no sense", _garbled),
    *FEEDBACK.failures(),
    FEEDBACK.wrong("content", "The brake reports that all is well, whatever it does", _content),
    FEEDBACK.wrong("idle", "The brake reports that it has no order", _idle),
    *READ_BACK.failures(),
    READ_BACK.wrong("inverted", "The relays' read-back is inverted", _inverted),
    *DETECTOR.failures(),
    DETECTOR.wrong("swapped", "The detector's two switches are swapped", _swapped),
    *STANDSTILL.failures(),
    STANDSTILL.wrong("inverted", "The standstill signal is inverted", _inverted),
    *BOGIES.failures("silent", "late"),
    *RADAR_OWNER.failures("silent"),
    RADAR_OWNER.kind("wrong", "A board takes a shared radar for its own, or its own for shared", _ClaimsTheRadar),
    *(evolve(kind, signs=_BALISE_SIGNS) for kind in BALISES.failures("stuck", "late")),
)
