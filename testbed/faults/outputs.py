"""Faults of what a board gives out, after it has worked it out rightly."""

from typing import Any

from models.brakes import BrakeCommand
from models.cold_movement import Coil
from models.decision import Part, ProtectionState, Suspect
from models.events import Event
from models.results import CHANNELS, ChannelResult, Health, State, Vote
from models.supervision import Mode, Supervision
from testbed.faults.fields import DELAY, FieldFault, Late, OnOutput, Source
from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Kind, Need, Parameter

_SIGNS = (EXCLUSION, "protection_fault", "brake_output")


def _source(name: str, noun: str, group: str, needs: Need = Need.NOTHING, **silence: Any) -> Source:
    return Source(name, noun, OnOutput, silence, {"group": group, "needs": needs, "signs": _SIGNS})


VOTER = _source("voter", "The board's vote", "computation", vote=Vote(State.STARTING, {}))
RELAYS = _source("relay", "The board's order to its relays", "relays", brakes=BrakeCommand())
DISPLAY = _source("display", "What the board shows the driver", "display", Need.DESK, supervision=None)
COIL = _source("coil", "The order to the detector's coils", "parking", Need.PARKING, coil=Coil.OFF)
POWER_OFF = _source("power_off", "The leave to switch off", "parking", Need.PARKING, may_power_off=False)
MODE = _source("mode", "What the board tells its peers of its protection", "computation", Need.DESK, protection=None)
SUSPECTS = _source("suspects", "The board's list of faults of protection", "display", Need.DESK, suspects=())
EVENTS = _source("events", "The board's report of events and of suspects", "display", events=(), suspects=())


class NoResult(Injector):
    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        return ChannelResult(Health.STARTING)


class LateResult(Late):
    silence = dict.fromkeys("abc")

    def stored(self, record: bytes | None) -> bytes | None:
        self.prepare()  # no result outlasts a loss of power
        return record

    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        late: ChannelResult = self.spoilt(age, receiver, result)
        return late


def _other_level(fault: Injector, brakes: BrakeCommand) -> BrakeCommand:
    return brakes._replace(level=brakes.level + 1)


def _other_limit(fault: Injector, shown: Supervision) -> Supervision:
    return shown._replace(permitted=max(shown.permitted + fault.parameters["size"], 0.0))


def _other_mode(fault: Injector, state: ProtectionState) -> ProtectionState:
    return state._replace(mode=_MODES[int(fault.parameters["told"])], latched=())


class _Accuses(FieldFault):
    def spoilt(self, age: float, field: str, value: Any) -> Any:
        return tuple(Suspect(name, Part.VOTER) for name in CHANNELS if name != self.board)


def _unnamed(fault: Injector, entry: Event | Suspect) -> Event | Suspect:
    return entry._replace(details={}) if isinstance(entry, Event) else entry


_MODES = Mode.STANDBY, Mode.STAFF_RESPONSIBLE, Mode.FULL_SUPERVISION, Mode.TRIP
_MODE = Parameter(1, ", ".join(f"{at} {mode}" for at, mode in enumerate(_MODES)), choices=(0, 1, 2, 3))
_SPEED = Parameter(5.0, "m/s", (0.5, 30.0), signed=True)

KINDS = (
    Kind("result_silent", "computation", "The channel gives no result, as if it were starting", NoResult),
    Kind("result_late", "computation", "The channel's result comes late", LateResult, DELAY),
    *VOTER.failures(),
    *MODE.failures(),
    MODE.wrong("wrong", "The board tells its peers of another mode, and of no latched brake", _other_mode, told=_MODE),
    *RELAYS.failures("stuck", "late"),
    RELAYS.wrong("level", "The board orders the next control level of the brake", _other_level),
    *COIL.failures(),
    COIL.wrong("centring", "The coils centre the pendulum all the time", lambda fault, coil: Coil.CENTRE),
    *POWER_OFF.failures(),
    POWER_OFF.wrong("early", "The board gives leave to switch off at any time", lambda fault, leave: True),
    *DISPLAY.failures(),
    DISPLAY.wrong("wrong", "The board shows another permitted speed", _other_limit, size=_SPEED),
    SUSPECTS.kind("wrong", "The board names the other two as faulty", _Accuses),
    *EVENTS.failures(),
    EVENTS.wrong("blank", "The board's events lose their details", _unnamed),
)
