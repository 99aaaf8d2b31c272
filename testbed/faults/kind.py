"""An entry of the catalogue: what a kind of fault does, what it takes, and what the system owes in answer."""

import math
from collections.abc import Mapping
from enum import StrEnum
from random import Random

from attrs import field, frozen

from models.config import Config
from models.results import CHANNELS
from testbed.fault import Fault
from testbed.faults.injector import Injector, Site

EXCLUSION = "exclusion"  # as a sign: the output stage names a board that the fault struck
SLIP = "slip"  # as a sign: the vote flags slip
_LARGEST = 1e9


@frozen
class Parameter:
    """A campaign draws one of `choices`, or a magnitude from `span`, evenly over its logarithm, or the default."""

    default: float
    meaning: str
    span: tuple[float, float] | None = None
    signed: bool = False
    choices: tuple[int, ...] = ()
    most: float = _LARGEST

    def draw(self, random: Random) -> float:
        if self.choices:
            return random.choice(self.choices)
        if self.span is None:
            return self.default
        magnitude = math.exp(random.uniform(*map(math.log, self.span)))
        return float(f"{magnitude:.3g}") * (random.choice((-1, 1)) if self.signed else 1)

    def objection(self, value: float) -> str | None:
        if self.choices:
            allowed = f"a whole number from {min(self.choices)} to {max(self.choices)}"
            return None if value in self.choices else f"must be {allowed}, not {value}"
        if not abs(value) <= self.most or (value <= 0 and not self.signed):
            return f"must be {f'from {-self.most:g} to' if self.signed else 'above 0 and at most'} {self.most:g}"
        return None


class Scope(StrEnum):
    BOARDS = "boards"  # the target names the boards that it strikes
    LINK = "link"  # the target names the two ends of a link
    PARTITION = "partition"  # the target names the boards that are cut off from the rest
    SHARED = "shared"  # it has no target: all boards meet it
    EITHER = "either"  # all boards meet it, unless a target names those whose own sensor it strikes


class Need(StrEnum):
    """What a run must have for a fault to take effect."""

    NOTHING = "nothing"
    IMU = "inertial samples"
    GYROS = "gyro samples"
    WHEEL = "wheel samples"
    GNSS = "GNSS samples"
    RADAR = "radar samples"
    DEMAND = "the demand signal"
    BOGIES = "other bogies' speeds"
    BALISES = "balises"
    DISK = "a run folder"
    BRAKING = "braking"
    STANDSTILL_SIGNAL = "a standstill signal"
    AUTHORITY = "a movement authority"
    DESK = "a driver's desk"
    READ_BACK = "a relay's read-back"
    PARKING = "cold-movement detectors"
    INTERVENTION = "a brake intervention"


class Timing(StrEnum):
    """How long a campaign lets a fault last."""

    ANY = "any"
    INSTANT = "instant"
    PASSING = "passing"
    LASTING = "lasting"


@frozen
class Kind:
    name: str
    group: str
    summary: str
    injector: type[Injector]
    parameters: Mapping[str, Parameter] = field(factory=dict)
    scope: Scope = Scope.BOARDS
    needs: Need = Need.NOTHING
    timing: Timing = Timing.ANY
    signs: tuple[str, ...] = (EXCLUSION,)  # what counts as detection: EXCLUSION, SLIP or the kind or cause of an event
    deadline: float | None = None  # seconds within which a sign must show, whatever the fault's size
    warrants_stop: bool = False  # if all boards share the fault, braking for it is not needless

    def injectors(self, fault: Fault, config: Config, seed: str) -> list[Injector]:
        """One for each board that the fault works on."""
        boards = fault.target if fault.target and self.scope is not Scope.PARTITION else CHANNELS
        parameters = {name: parameter.default for name, parameter in self.parameters.items()} | dict(fault.parameters)
        return [self.injector(Site(fault, parameters, board, config.for_channel(board), seed)) for board in boards]

    def is_common_cause(self, fault: Fault) -> bool:
        """Whether several parts fail alike. One broken part is a single fault, however many boards share it."""
        return self.scope in (Scope.BOARDS, Scope.EITHER) and len(fault.target) > 1
