"""coasting.html: the table and the plots, in the run report's style."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

import numpy as np

from advisory.advice import Action
from advisory.comparison import COASTING_WAYS, LEAST_ENERGY, LOWER_SPEED, Outcome
from advisory.plots import drawing as draw
from advisory.plots.template import rendered
from advisory.study import text
from advisory.study.study import Study
from models.units import KMH

_STYLES = {
    "flat out": (draw.MUTED, 1.2, "solid"),
    "linear braking": (draw.YELLOW, 1.5, "dash"),
    LOWER_SPEED: (draw.INK, 1.2, "dot"),
    "coasting": (draw.ORANGE, 2.0, "solid"),
    "coasting, regenerative": (draw.DARK_RED, 2.0, "dash"),
    LEAST_ENERGY: (draw.BLUE, 2.5, "solid"),
    "least energy, regenerative": (draw.GREEN, 2.0, "dashdot"),
}
_ACTIONS = {Action.POWER: draw.BLUE, Action.HOLD: draw.MUTED, Action.COAST: draw.GREEN, Action.BRAKE: draw.ORANGE}
_MOST_POINTS = 5000
_MOST_NAMED = 20  # stops; more names would run into each other


def page(study: Study) -> str:
    parts = rendered(
        Path(__file__).with_name("page.html"),
        title=text.title(study),
        subtitle=text.subtitle(study),
        headline=list(text.headline(study)),
        notes=list(study.notes),
        headings=text.HEADINGS,
        rows=[text.cells(study, outcome) for outcome in study.outcomes],
        charts=dict(_charts(study)),
    )
    return "".join(parts)


def _charts(study: Study) -> Iterator[tuple[str, draw.Json]]:
    """The ways that coast lie almost on top of each other, so they are drawn by their differences."""
    best, top = study.best, max(sample.speed for sample in study.flat_out.samples) / KMH
    speeds = {"title": {"text": "km/h"}, "range": [0, 1.2 * top]}  # with room for the stops' names
    runs = [_run(outcome) for outcome in study.outcomes if outcome is best or outcome.name not in COASTING_WAYS]
    yield "Speed over distance", _figure(study, [_limit(study), *runs], 380, speeds)
    yield "Advice for least energy", _figure(study, [_limit(study), *_actions(best)], 300, speeds)
    differences = [_difference(outcome, best) for outcome in study.coasting]
    faster = {"title": {"text": "km/h faster than least energy"}}
    yield "How the ways that coast differ", _figure(study, differences, 340, faster)
    yield "Height of the line", _figure(study, [_height(study)], 180, {"title": {"text": "m"}})


def _figure(study: Study, lines: list[draw.Json], height: int, y_axis: draw.Json) -> draw.Json:
    places = [stop / 1e3 for stop in study.stops]
    x_axis = {"title": {"text": "km"}, "range": [places[0], places[-1]]}
    step = len(places) // _MOST_NAMED + 1
    stops = list(zip(places, study.stop_names, strict=True))[::step]
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": draw.MUTED, "width": 1}}
    shapes = [upright | {"x0": at, "x1": at} for at, _ in stops]
    names = [  # plotly reads a label as HTML
        {"text": f"<b>{escape(name, quote=False)}</b>", "x": at, "yref": "paper", "y": 1, "showarrow": False}
        | {"xanchor": "right" if at == places[-1] else "left", "yanchor": "top"}
        for at, name in stops
    ]
    return draw.figure(lines, height, x_axis, y_axis, shapes=shapes, annotations=names)


def _course(outcome: Outcome) -> draw.Array:
    """Places in km, and the speed at each in km/h."""
    return np.array([(sample.location / 1e3, sample.speed / KMH) for sample in outcome.samples]).T


def _run(outcome: Outcome) -> draw.Json:
    return _line(outcome.name, *_course(outcome))


def _difference(outcome: Outcome, other: Outcome) -> draw.Json:
    places, speeds = _course(outcome)
    return _line(outcome.name, places, speeds - np.interp(places, *_course(other)))


def _line(way: str, places: draw.Array, values: draw.Array) -> draw.Json:
    kept = [*range(0, len(places), len(places) // _MOST_POINTS + 1), -1]
    return draw.line(way, places[kept], values[kept], *_STYLES[way])


def _actions(outcome: Outcome) -> list[draw.Json]:
    samples, (places, speeds) = outcome.samples, _course(outcome)
    lines = []
    for action, colour in _ACTIONS.items():
        shown = np.array([sample.action is action for sample in samples])
        shown[1:] |= shown[:-1].copy()  # up to where the next action begins
        lines.append(draw.line(action.value, places, np.where(shown, speeds, np.nan), colour, 2.5))
    return lines


def _limit(study: Study) -> draw.Json:
    limits = study.track.limits
    edges = np.repeat([*limits.starts, max(study.stops[-1], limits.starts[-1])], 2)[1:-1]
    speeds = np.minimum(np.repeat(limits.values, 2), study.train.max_speed)
    return draw.line("limit", edges / 1e3, speeds / KMH, draw.RED, 1, "dash")


def _height(study: Study) -> draw.Json:
    gradients, first, last = study.track.gradients, study.stops[0], study.stops[-1]
    places = np.array([first, *(start for start in gradients.starts if first < start < last), last])
    rises = np.diff(places) * [gradients.at(place) for place in places[:-1]]
    return draw.line("height", places / 1e3, np.cumsum([0.0, *rises]), draw.INK)
