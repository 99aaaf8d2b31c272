"""What one board gives in one cycle."""

from typing import NamedTuple

from models.brakes import BrakeCommand
from models.cold_movement import Coil
from models.decision import Decision, ProtectionState, Suspect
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
    protection: ProtectionState | None = None  # None until the board has had a trusted speed
    suspects: tuple[Suspect, ...] = ()  # the faults of protection that this board knows of, its own included

    @property
    def decision(self) -> Decision | None:
        """What the other boards are told in the next cycle."""
        vote = self.vote
        return self.protection and Decision(self.protection, self.brakes, vote.speed, vote.distance, vote.position)
