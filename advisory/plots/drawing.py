"""The pieces of a plotly.js figure, as plain JSON: plotly's own classes are slow to import and to fill."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]

INK, MUTED, GRID, FAINT = "#17212b", "#66727f", "#e9edf1", "#dde3e9"
BLUE, GREEN, YELLOW, ORANGE, RED, DARK_RED = "#1668b8", "#2f9461", "#e3b217", "#e07b1a", "#d0342c", "#7a1515"
PURPLE, BAND = "#8455b8", "rgba(22, 104, 184, 0.22)"
CHANNEL_COLOURS = {"a": "#e08a00", "b": "#0f9d8a", "c": "#c9569b"}


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Json
    on_time: bool = True  # such charts zoom together
    key: Sequence[tuple[str, str]] = ()  # labels and their colours, where plotly's legend cannot show them


def packed(values: Array) -> Json:
    return {"dtype": "f4", "bdata": base64.b64encode(np.clip(values, -1e30, 1e30).astype("<f4").tobytes()).decode()}


def line(name: str, x: Array, y: Array, colour: str, width: float = 1.2, dash: str = "solid", **more: object) -> Json:
    style = {"color": colour, "width": width, "dash": dash}
    return {"name": name, "x": packed(x), "y": packed(y), "mode": "lines", "line": style, **more}


def verticals(name: str, places: Array, extent: Sequence[float], colour: str, width: float, dash: str) -> Json:
    xs, ys = np.repeat(places, 3), np.tile([*extent, np.nan], len(places))
    return line(name, xs, ys, colour, width, dash, hoverinfo="skip")


def stretches(holds: NDArray[np.bool_]) -> NDArray[np.intp]:
    """A row for each: its first index, and the one past its last."""
    return np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)


def shading(name: str, starts: Array, ends: Array, extent: Sequence[float], colour: str) -> Json:
    xs = np.column_stack([starts, starts, ends, ends, np.nan * starts]).ravel()
    ys = np.tile([*extent, *extent[::-1], np.nan], len(starts))
    return line(name, xs, ys, colour, 0, fill="toself", fillcolor=colour, hoverinfo="skip", legendrank=2000)


def band(name: str, x: Array, low: Array, high: Array) -> Json:
    """One closed shape for each stretch with values, so that nothing is filled across a gap."""
    parts = [slice(first, end) for first, end in stretches(~np.isnan(low))]
    xs = np.concatenate([[], *(np.r_[x[part], x[part][::-1], np.nan] for part in parts)])
    ys = np.concatenate([[], *(np.r_[low[part], high[part][::-1], np.nan] for part in parts)])
    return line(name, xs, ys, BAND, 0.6, fill="toself", fillcolor=BAND, hoverinfo="skip")


def crosses(name: str, x: Array, y: Array, colour: str) -> Json:
    style = {"color": colour, "symbol": "x", "size": 11}
    return {"name": name, "x": packed(x), "y": packed(y), "mode": "markers", "marker": style, "hoverinfo": "skip"}


def padded(*values: Array | float) -> list[float]:
    """An axis range that holds the values."""
    known = np.concatenate([np.ravel(each) for each in (0.0, *values)])
    low, high = float(np.nanmin(known)), float(np.nanmax(known))
    margin = 0.06 * (high - low) or 1.0
    return [low - margin, high + margin]


def figure(data: Sequence[Json], height: int, x_axis: Json, y_axis: Json, **more: object) -> Json:
    axis = {"gridcolor": GRID, "zerolinecolor": FAINT, "linecolor": FAINT}
    layout = {
        "height": height,
        "margin": {"l": 96, "r": 12, "t": 30, "b": 40},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": MUTED},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "x unified",
        "showlegend": True,
        "xaxis": axis | {"hoverformat": ".2f", "exponentformat": "none", "zeroline": False} | x_axis,
        "yaxis": axis | {"hoverformat": ".3f"} | y_axis,
    }
    return {"data": data, "layout": layout | more}
