"""The wheel's trust, given every combination of force, demand, wheel and standstill evidence in every state."""

import pickle
from collections import deque
from collections.abc import Hashable
from enum import StrEnum
from functools import cached_property
from itertools import product
from typing import NamedTuple

from attrs import field, frozen

from channels.trust.monitor import LOAD_MEMORY_S, Comparison, WheelMonitor
from channels.trust.table import Evidence, Trust
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import around
from models.samples import DemandSample
from safety_case.exploration.explorer import Machine, Step

_LEAP_S = LOAD_MEMORY_S + 2  # a step, so that every timer runs out
_SLIP, _NOISE, _WIDE = 5.0, 0.1, 10.0  # m/s
_EFFORTS = {"no effort": 0.0, "braking on leaves": -0.3, "braking": -1.0}
_DEMANDS = {"no demand": 0.0, "brake demand": -1.0}
_STOPS = (Evidence.STOP_FELT, Evidence.ROLLED_TO_REST)

RAISED = "Two departing readings in a row leave a moving wheel doubted."
EVIDENCE = (
    "Doubt ends only if the stop is felt, a precise sensor agrees, or the wheel turns and its measured force has gone."
)
WIDTH = "Bounds that have grown to take the wheel in end no doubt, nor does the demand, unless a measured force went."
STANDSTILL = "A doubted wheel gives standstill only if the stop is felt."
VITAL = "The wheel is `rolling`, and so may narrow the bounds, only if it is not loaded by effort or demand."
RECOVERS = "From every state, a wheel that agrees precisely under no force is `rolling` within five steps."


class Reading(StrEnum):
    RIGHT = "agrees precisely"
    RIGHT_IN_WIDE = "is right within wide bounds"
    LOW = "reads low"
    LOW_BY_REFERENCE = "reads low against a reference"
    LOW_IN_WIDE = "reads low within wide bounds"
    LOCKED_IN_WIDE = "is locked within wide bounds"
    HIGH = "reads high"


_OFFSETS = {Reading.RIGHT: 0.0, Reading.RIGHT_IN_WIDE: 0.0, Reading.HIGH: _SLIP}


class Given(NamedTuple):
    effort: str
    demand: str
    reading: Reading
    rest: Evidence

    def __str__(self) -> str:
        return f"{self.effort}, {self.demand}, the wheel {self.reading}, {self.rest}"


class _Record(NamedTuple):
    """Our own, beside the monitor's."""

    departed: bool = False  # in the last step
    offset: float = 0.0
    moved_in_doubt: bool = False  # the wheel, against the inertial speed
    forced: bool = False  # there has been a measured force in the last step, or in this doubt


@frozen(cache_hash=True)
class _State:
    memory: Hashable  # all that the monitor's next decision depends on
    record: _Record
    monitor: WheelMonitor = field(eq=False)
    now: float = field(eq=False)

    @cached_property
    def pickled(self) -> bytes:
        """Made only for the few states that are new."""
        return pickle.dumps(self.monitor)


def trust_machine() -> Machine[_State, Given]:
    monitor = WheelMonitor(Wheel(), EventLog())
    inputs = [Given(*each, Evidence.MOVED) for each in product(_EFFORTS, _DEMANDS, Reading)]
    inputs += [Given("no effort", "no demand", Reading.LOCKED_IN_WIDE, rest) for rest in (Evidence.STILL, *_STOPS)]
    return Machine(
        name="Wheel trust",
        scope=(
            "channels/trust/monitor.py with its table, effort gate and slip history, for a train that runs forwards "
            f"and may brake. Steps are {_LEAP_S:g} s apart, so that every timer runs out. Not covered: how standstill "
            "evidence is gathered, traction, which mirrors braking, and other numbers than one for each class."
        ),
        starts=[_State(_memory(monitor), _Record(), monitor, 0.0)],
        inputs=inputs,
        step=_step,
        invariants=(RAISED, EVIDENCE, WIDTH, STANDSTILL, VITAL),
        recovery=RECOVERS,
        sound_input=inputs[0],
        patience=lambda _: 5,
    )


def _comparison(now: float, reading: Reading) -> Comparison:
    residual, wide = _OFFSETS.get(reading, -_SLIP), "wide" in reading
    outlier = 0 if wide else (residual > 0) - (residual < 0)
    return Comparison(
        t=now,
        residual=residual,
        threshold=_WIDE if wide else _NOISE,
        outlier=outlier,
        within_bounds=not outlier,
        noise=_NOISE,
        turning=reading is not Reading.LOCKED_IN_WIDE,
        referenced=reading is Reading.LOW_BY_REFERENCE,
    )


def _step(state: _State, given: Given) -> Step[_State]:
    monitor, now, record = pickle.loads(state.pickled), state.now + _LEAP_S, state.record
    before, reading, effort = monitor.state, _comparison(now, given.reading), _EFFORTS[given.effort]
    was_high = monitor.sign > 0
    monitor.gate.take([DemandSample(now, _DEMANDS[given.demand])])
    monitor.gate.update(now, effort, 0.0, around(20.0, 1.0))
    monitor.history.add(now, reading.residual, _NOISE, 0.0, monitor.sign)
    monitor.compare(reading)
    monitor.observe(given.rest)
    monitor._events.drain(now)

    after, felt, precise = monitor.state, given.rest in _STOPS, given.reading is Reading.RIGHT
    ended, moved = before.doubted and not after.doubted, reading.residual != record.offset
    departed = bool(reading.outlier) and before is not Trust.STANDSTILL
    loaded = given.effort == "braking" or given.demand != "no demand"
    holds = {
        RAISED: not (departed and record.departed) or after.doubted,
        EVIDENCE: not ended or felt or precise or (reading.turning and (not effort or (was_high and loaded))),
        WIDTH: not ended or felt or (precise and (record.moved_in_doubt or moved)) or record.forced or was_high,
        STANDSTILL: not (before.doubted and after is Trust.STANDSTILL) or felt,
        VITAL: after is not Trust.ROLLING or bool(reading.outlier) or not loaded,
    }
    record = _Record(
        departed=departed,
        offset=reading.residual,
        moved_in_doubt=after.doubted and before.doubted and (record.moved_in_doubt or moved),
        forced=bool(effort) or (after.doubted and record.forced),
    )
    return Step(_State(_memory(monitor), record, monitor, now), holds, after is Trust.ROLLING)


def _memory(monitor: WheelMonitor) -> Hashable:
    """The gate remembers one step's effort, and what was noted of a doubt is of no account once that has ended."""
    history = vars(monitor.history)
    window: deque[tuple[float, float]] = history["_window"]
    kept = monitor.state, monitor.sign, monitor._outliers, history["_explained"], window[-1][1] if window else None
    if not monitor.state.doubted:
        return kept, monitor.gate.effort
    noted = monitor._worst, monitor._onset_threshold, monitor._onset_effort, monitor._peak_demand
    moves = round(history["_furthest"], 3), history["_largest_jump"], history["came_back"]
    return kept, monitor.gate.effort, noted, moves
