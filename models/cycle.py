"""What one board gives in one cycle."""

from typing import NamedTuple

from models.brakes import BrakeCommand
from models.cold_movement import Coil
from models.events import Event
from models.results import ChannelResult, Vote
from models.supervision import Supervision


class BoardOutput(NamedTuple):
    t: float
    result: ChannelResult
    vote: Vote
    brakes: BrakeCommand
    supervision: Supervision | None = None
    coil: Coil = Coil.OFF
    may_power_off: bool = False
    events: tuple[Event, ...] = ()
