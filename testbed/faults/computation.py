"""Faults of a board's computer: its memory, what its channel and voter work out, and whether it runs at all."""

import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve

from models.brakes import RELEASED, BrakeCommand
from models.cycle import BoardOutput
from models.interval import ZERO, Interval, around
from models.results import ChannelResult
from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Kind, Need, Parameter, Scope, Timing
from testbed.rigs.tamper import Condition

_FILTER_ARRAYS = ("state", "errors", "covariances")
_OWN_PACKAGES = ("channels", "voter")
_Cell = tuple[Any, Any]  # a container, and a key into it


def _flipped(value: float, bit: int) -> float:
    (bits,) = struct.unpack("<Q", struct.pack("<d", value))
    return float(struct.unpack("<d", struct.pack("<Q", bits ^ (1 << bit)))[0])


def _parts(root: object) -> Iterator[dict[str, Any]]:
    """The attributes of a channel or voter, and of all that it is made of."""
    pending, seen = [root], set()
    while pending:
        part = pending.pop()
        if id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, dict):
            pending += part.values()
        elif type(part).__module__.partition(".")[0] in _OWN_PACKAGES and hasattr(part, "__dict__"):
            yield vars(part)
            pending += vars(part).values()


class BitFlip(Injector):
    """Strikes once, in a number of the Kalman filter's."""

    def cells(self, live: Any) -> list[_Cell]:
        arrays = [part[name] for part in _parts(live.channel) for name in _FILTER_ARRAYS if name in part]
        arrays = [array for array in arrays if isinstance(array, list | np.ndarray)]
        if not arrays:
            return []
        array = self.random.choice(arrays)
        keys = range(len(array)) if isinstance(array, list) else np.ndindex(array.shape)
        return [(array, key) for key in keys]

    def memory(self, age: float, live: object) -> None:
        if self.proven:
            return
        # Zeros are spared: all but one of their bits are too small to matter.
        if cells := [(box, key) for box, key in self.cells(live) if isinstance(box[key], float) and box[key] != 0]:
            box, key = self.random.choice(cells)
            box[key] = _flipped(box[key], int(self.parameters["bit"]))
            self.prove()


class MemoryFlip(BitFlip):
    def cells(self, live: Any) -> list[_Cell]:
        return [(part, name) for root in (live.channel, live.voter) for part in _parts(root) for name in part]


def _moved(interval: Interval | None, by: float) -> Interval | None:
    return interval and interval.plus(around(by, 0.0))


def _too_fast(result: ChannelResult, by: float, age: float) -> ChannelResult:
    """Wrong, but true to itself: the distance grows as the speed says."""
    return result._replace(
        speed=_moved(result.speed, by),
        wheel=_moved(result.wheel, by),
        distance=_moved(result.distance, by * age),
        position=_moved(result.position, by * age),
        standstill=False,
    )


class WrongSpeed(Injector):
    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        return _too_fast(result, self.parameters["size"], age)


class WrongDistance(Injector):
    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        by = self.parameters["size"]
        return result._replace(distance=_moved(result.distance, by), position=_moved(result.position, by))


class Overconfident(Injector):
    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        speed, distance = result.speed, result.distance
        return result._replace(speed=speed and around(speed.high, 0.0), distance=distance and around(distance.low, 0.0))


class FalseStandstill(Injector):
    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        return result._replace(standstill=True, speed=result.speed and ZERO)


class FrozenResult(Injector):
    _first: ChannelResult | None = None

    def stored(self, record: bytes | None) -> bytes | None:
        self._first = None  # no result outlasts a loss of power
        return record

    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        self._first = self._first or result
        return self._first


class Garbage(Injector):
    _VALUES = (
        Interval(math.nan, math.nan, math.nan),
        Interval(-math.inf, 0.0, math.inf),
        Interval(-1e308, 0.0, 1e308),
        Interval(1.0, 0.0, -1.0),
    )

    def prepare(self) -> None:
        field = self.random.choice(("speed", "acceleration", "distance"))
        self._garbage: dict[str, Any] = {field: self.random.choice(self._VALUES)}

    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        return result._replace(**self._garbage)


class TwoFaced(Injector):
    def prepare(self) -> None:
        self._signs = dict(zip("abc", self.random.sample((-1, 0, 1), 3), strict=True))

    def result(self, age: float, receiver: str, result: ChannelResult) -> ChannelResult:
        sign = self._signs[receiver]
        return _too_fast(result, sign * self.parameters["size"], age) if sign else result


class WrongVote(Injector):
    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        vote, by = output.vote, self.parameters["size"]
        vote = vote._replace(speed=_moved(vote.speed, by), distance=_moved(vote.distance, by * age))
        return output._replace(vote=vote)


class NeverBrakes(Injector):
    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        return output._replace(brakes=RELEASED._replace(level=output.brakes.level))


class AlwaysBrakes(Injector):
    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        return output._replace(brakes=BrakeCommand(level=output.brakes.level))


class Crash(Injector):
    def condition(self, age: float) -> Condition:
        return Condition.CRASHED


class Restart(Injector):
    def condition(self, age: float) -> Condition:
        return Condition.CRASHED if age < self.parameters["downtime"] else Condition.RUNNING


class Hang(Injector):
    def condition(self, age: float) -> Condition:
        return Condition.HUNG


_BIT = {
    "bit": Parameter(62, "of the 64-bit float: 52 to 62 are the exponent, 63 the sign", choices=tuple(range(40, 64)))
}
_SPEED = {"size": Parameter(2.0, "m/s", (0.05, 20.0), signed=True)}
_DISTANCE = {"size": Parameter(50.0, "m", (1.0, 1000.0), signed=True)}
DOWNTIME = {"downtime": Parameter(1.0, "s", (0.1, 5.0))}
SILENCE_DEADLINE_S = 0.3


def _kind(name: str, summary: str, injector: type[Injector], *parameters: Any, **more: Any) -> Kind:
    kind = Kind(name, "computation", summary, injector, *parameters, **more)
    return evolve(kind, signs=(EXCLUSION, "protection_fault"))


KINDS = (
    _kind("filter_bit_flip", "A bit flips in the filter's state", BitFlip, _BIT, timing=Timing.INSTANT, needs=Need.IMU),
    _kind("memory_bit_flip", "A bit flips in any number of channel or voter", MemoryFlip, _BIT, timing=Timing.INSTANT),
    _kind("result_speed", "The channel's speed is wrong, and its distance to match", WrongSpeed, _SPEED),
    _kind("result_distance", "The channel's distance and position are wrong", WrongDistance, _DISTANCE),
    _kind("result_overconfident", "The channel's bounds shrink to a point at their edge", Overconfident),
    _kind("result_standstill", "The channel claims standstill", FalseStandstill),
    _kind("result_frozen", "The channel repeats one result", FrozenResult),
    _kind("result_garbage", "The channel's bounds are NaN, endless or reversed", Garbage, deadline=SILENCE_DEADLINE_S),
    _kind("two_faced", "The board tells each voter something else", TwoFaced, _SPEED),
    _kind("voter_wrong", "The board's voter gives a wrong speed and distance", WrongVote, _SPEED),
    _kind(
        "voter_never_brakes",
        "The board's voter never brakes",
        NeverBrakes,
        needs=Need.INTERVENTION,
        timing=Timing.LASTING,
    ),
    _kind("voter_always_brakes", "The board's voter always brakes", AlwaysBrakes),
    _kind("board_crash", "The board dies, and boots again if the fault ends", Crash, deadline=SILENCE_DEADLINE_S),
    _kind("board_hang", "The board stands still, and goes on if the fault ends", Hang, deadline=SILENCE_DEADLINE_S),
    _kind("board_restart", "The board dies and boots again", Restart, DOWNTIME, timing=Timing.INSTANT),
    Kind(
        name="supply_dip",
        group="power",
        summary="A supply that all boards share fails for a moment",
        injector=Restart,
        parameters=DOWNTIME,
        scope=Scope.SHARED,
        timing=Timing.INSTANT,
        warrants_stop=True,
    ),
)
