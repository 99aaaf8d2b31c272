"""A recorded run as MCAP with JSON messages and JSON schemas, which Foxglove and PlotJuggler read."""

import heapq
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args, get_type_hints

from mcap.writer import Writer

from models.results import CHANNELS, State
from models.samples import TIMED, Inputs
from models.version import __version__
from testbed.records.recorded_run import RecordedRun
from testbed.records.recording import RecordedCycle

FORMAT = "1"
_JSON_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}
_STATE_CODES = {state: code for code, state in enumerate(State)}  # PlotJuggler draws no text
_BOUNDED = {"v": "speed", "a": "acceleration", "s": "distance", "position": "position"}

_Types = Mapping[str, type]
_VOTE: _Types = {
    "state": str,
    "state_code": int,
    "standstill": bool,
    "slip": bool,
    "selected": str,
    **{name + end: float for name in _BOUNDED for end in ("", "_min", "_max")},
    **{f"excluded_{channel}": bool for channel in CHANNELS},
}
_TYPES: dict[str, _Types] = {
    "vote": _VOTE,
    "brakes": get_type_hints(get_type_hints(RecordedCycle)["brakes"]),
    "events": {"kind": str, "details": str},
    **{name: get_type_hints(get_args(get_type_hints(Inputs)[name])[0]) for name in TIMED},
}


def export(run: RecordedRun, path: Path) -> int:
    """The topics are `/a/vote`, `/a/imu` and so on. Returns the number of messages."""
    cycles = heapq.merge(*(_named(board, run.cycles(board)) for board in run.boards), key=lambda each: each[1].t)
    channels: dict[str, int] = {}
    schemas: dict[str, int] = {}
    count = 0
    with path.open("wb") as stream:
        writer = Writer(stream)
        writer.start()
        writer.add_metadata("tercet export", {"format": FORMAT, "software": __version__, "clock": run.reference})
        for board, cycle in cycles:
            for kind, t, values in _messages(cycle):
                if kind not in schemas:
                    schemas[kind] = writer.register_schema(f"tercet.{kind}", "jsonschema", _schema(kind))
                if (topic := f"/{board}/{kind}") not in channels:
                    channels[topic] = writer.register_channel(topic, "json", schemas[kind])
                stamp, count = max(round(t * 1e9), 0), count + 1
                writer.add_message(channels[topic], stamp, _encoded(values, _TYPES[kind]), stamp)
        writer.finish()  # type: ignore[no-untyped-call]
    return count


def _named(board: str, cycles: Iterator[RecordedCycle]) -> Iterator[tuple[str, RecordedCycle]]:
    return ((board, cycle) for cycle in cycles)


def _messages(cycle: RecordedCycle) -> Iterator[tuple[str, float, Mapping[str, Any]]]:
    for name in TIMED:
        for sample in getattr(cycle.inputs, name):
            yield name, sample.t if 0 <= sample.t < 1e10 else cycle.t, sample._asdict()
    vote = cycle.vote
    values = vote._asdict() | {"state_code": _STATE_CODES[vote.state]}
    values |= {f"excluded_{channel}": channel in vote.excluded for channel in CHANNELS}
    for name, field in _BOUNDED.items():
        values |= zip((f"{name}_min", name, f"{name}_max"), getattr(vote, field) or (), strict=False)
    yield "vote", cycle.t, values
    yield "brakes", cycle.t, cycle.brakes._asdict()
    for event in cycle.events:
        yield "events", cycle.t, {"kind": event.kind, "details": json.dumps(event.details, default=str)}


def _schema(kind: str) -> bytes:
    properties = {name: {"type": _JSON_TYPES[each]} for name, each in _TYPES[kind].items()}
    return json.dumps({"title": f"tercet.{kind}", "type": "object", "properties": properties}).encode()


def _encoded(values: Mapping[str, Any], types: _Types) -> bytes:
    """A value that is unknown is left out. So is NaN, which JSON lacks."""
    known = {name: values[name] for name in types if values.get(name) is not None}
    finite = {name: value for name, value in known.items() if not isinstance(value, float) or math.isfinite(value)}
    return json.dumps({name: types[name](value) for name, value in finite.items()}).encode()
