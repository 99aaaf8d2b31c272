"""The report's coloured strips: what state each part was in, over time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from advisory.plots import drawing as draw
from advisory.plots.drawing import BLUE, DARK_RED, FAINT, GREEN, INK, MUTED, ORANGE, PURPLE, RED, YELLOW, Chart, Json
from models.results import CHANNELS
from testbed.report import signals
from testbed.report.time_axis import TimeAxis
from testbed.report.trace import Array, Trace

_ROW_PX, _LANE_PX, _FRAME_PX = 27, 15, 48
_LABELS = 12  # for the longest bars of each kind: placing one is slow
_PALE_BLUE, _PALE_GREEN, _GREY = "#b5d3ee", "#a9d8bd", "#bcc5ce"
_LANE_KEY = (("aided by the wheel", FAINT), ("free of it", _PALE_BLUE), ("free, and published", BLUE))


class _Strip(NamedTuple):
    label: str
    signal: str
    kinds: Sequence[str]
    colours: Sequence[str]


def states_chart(trace: Trace, axis: TimeAxis, protection_faults: Sequence[Mapping[str, Any]]) -> Chart:
    strips = [strip for strip in _strips(trace) if trace.has(strip.signal)]
    data = [bars for strip in strips for bars in _bars(strip, trace.high(strip.signal), axis)]
    data += _fault_bars(protection_faults, axis)
    labels = list(dict.fromkeys(bars["y"][0] for bars in data))
    rows = {"categoryarray": labels[::-1], "showgrid": False, "fixedrange": True}
    figure = _figure(data, _ROW_PX * len(labels), axis, rows | {"ticksuffix": "  "})
    figure["layout"] |= {"barmode": "overlay", "bargap": 0.22, "uniformtext": {"minsize": 11, "mode": "hide"}}
    caption = "The state, each channel's part in the vote, and what came of it. Point at a strip to read it."
    key = [("voting", _PALE_BLUE), ("selected", BLUE), ("excluded", RED)]
    return Chart("states", "States and selection", caption, figure, key=key)


def lanes_chart(trace: Trace, axis: TimeAxis) -> Chart:
    lanes = [(name, lane) for name in CHANNELS for lane in range(signals.LANES)]
    modes = np.array([trace.first(f"lane{lane}_{name}") for name, lane in lanes])
    steps = [
        [(number + side) / len(_LANE_KEY), colour] for number, (_, colour) in enumerate(_LANE_KEY) for side in (0, 1)
    ]
    cells: Json = {"type": "heatmap", "z": draw.packed(modes) | {"shape": f"{len(lanes)},{modes.shape[1]}"}}
    cells |= {"x": draw.packed(np.append(axis.starts, axis.ends[-1])), "y": [f"{c}, lane {n + 1}" for c, n in lanes]}
    cells |= {"colorscale": steps, "zmin": -0.5, "zmax": 2.5, "showscale": False, "hoverinfo": "skip"}
    rows = {"autorange": "reversed", "showgrid": False, "fixedrange": True, "ticksuffix": "  ", "ticks": "", "dtick": 1}
    borders = [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": row - 0.5, "y1": row - 0.5}
        | {"line": {"color": "white", "width": 1 if row % signals.LANES else 5}}
        for row in range(1, len(lanes))
    ]
    figure = _figure([cells], _LANE_PX * len(lanes), axis, rows)
    figure["layout"]["shapes"] = borders
    caption = "Each channel's three filters take turns without the wheel. While the wheel may slip, all go free."
    return Chart("lanes", "Lanes", caption, figure, key=_LANE_KEY)


def _strips(trace: Trace) -> Iterator[_Strip]:
    yield _Strip("state", "state", signals.STATES, (GREEN, MUTED, INK, YELLOW, RED))
    for name in CHANNELS:
        yield _Strip(f"channel {name}", f"role_{name}", signals.ROLES, (_PALE_BLUE, BLUE, RED))
    yield _Strip("motion", "motion", signals.MOTIONS, (FAINT, _GREY, MUTED, PURPLE))
    yield _Strip("mode", "mode", signals.MODES, (_PALE_GREEN, FAINT, YELLOW, MUTED, DARK_RED))
    yield _Strip("supervision", "status", signals.STATUSES, (FAINT, _PALE_GREEN, YELLOW, YELLOW, ORANGE, RED, DARK_RED))
    yield _Strip("brake order", "brake", signals.BRAKES, (FAINT, YELLOW, ORANGE, RED))
    levels = int(np.nanmax([0, *trace.high("level")])) + 1
    if trace.has("status") or levels > 1:
        names = ["first level", *(f"after switch {level}" for level in range(1, levels))]
        yield _Strip("brake level", "level", names, (FAINT, YELLOW, ORANGE, *[RED] * levels))
        yield _Strip("spring brake", "spring", ("released", "applied"), (FAINT, MUTED))
    yield _Strip("advice", "advice", signals.ACTIONS, (FAINT, MUTED, BLUE, _PALE_BLUE, GREEN, ORANGE))


def _bars(strip: _Strip, codes: Array, axis: TimeAxis) -> Iterator[Json]:
    """The worse kinds come last, and their outline keeps even one cycle in sight."""
    for code, (kind, colour) in enumerate(zip(strip.kinds, strip.colours, strict=False)):
        first, end = draw.stretches(codes == code).T
        if not len(first):
            continue
        starts, ends = axis.starts[first], axis.ends[end - 1]
        yield _stretches(strip.label, kind.replace("_", " "), colour, starts, ends, outlined=code > 0)


def _fault_bars(faults: Sequence[Mapping[str, Any]], axis: TimeAxis) -> Iterator[Json]:
    for board, part in sorted({(each["board"], each["part"]) for each in faults}):
        own = [each for each in faults if (each["board"], each["part"]) == (board, part)]
        starts, ends = (np.array([each[key] for each in own], float) - axis.origin for key in ("start_s", "end_s"))
        yield _stretches(f"protection {board}", part, ORANGE, starts, np.fmin(ends, axis.ends[-1]), outlined=True)


def _stretches(row: str, label: str, colour: str, starts: Array, ends: Array, outlined: bool) -> Json:
    in_key = label in ("voting", "selected")
    is_labelled = (np.argsort(np.argsort(starts - ends)) < _LABELS) & (not in_key)
    return {
        "type": "bar",
        "orientation": "h",
        "name": label,
        "y": [row] * len(starts),
        "base": starts.round(3).tolist(),
        "x": (ends - starts).round(3).tolist(),
        "text": np.where(is_labelled, label, "").tolist(),
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "marker": {"color": colour, "line": {"color": colour, "width": int(outlined and not in_key)}},
        "hovertemplate": f"{label}: %{{base:.2f}} to %{{x:.2f}} s<extra></extra>",
    }


def _figure(data: list[Json], rows_px: int, axis: TimeAxis, rows: Json) -> Json:
    figure = draw.figure(data, rows_px + _FRAME_PX, axis.layout, rows, showlegend=False, hovermode="closest")
    figure["layout"]["margin"]["t"] = 8
    return figure
