"""coasting.html: the table and the plots, in the run report's style."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

import numpy as np

from advisory.advice import Action
from advisory.comparison import LEAST_ENERGY, LOWER_SPEED, Outcome
from advisory.plots import drawing as draw
from advisory.plots.template import rendered
from advisory.study import text
from advisory.study.study import Study
from models.units import KMH

# The ways that coast lie almost on top of each other, so each has a chart of its own.
_OVERVIEW = {
    "flat out": (draw.MUTED, 1.2, "solid"),
    "linear braking": (draw.PURPLE, 1.2, "dash"),
    LOWER_SPEED: (draw.INK, 1.2, "dot"),
    LEAST_ENERGY: (draw.BLUE, 2.5, "solid"),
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
    runs = [_run(outcome) for outcome in study.outcomes if outcome.name in _OVERVIEW]
    yield "Speed over distance", _figure(study, [_limit(study), *runs], 380, "km/h")
    baseline = [_run(study.baseline)] if study.baseline else []
    for outcome in study.coasting:
        saving = study.saving(outcome)
        title = outcome.name.capitalize() + ("" if saving is None else f": saves {100 * saving:z.1f} %")
        yield title, _figure(study, [*baseline, *_actions(outcome)], 240, "km/h")
    yield "Height of the line", _figure(study, [_height(study)], 180, "m")


def _figure(study: Study, lines: list[draw.Json], height: int, unit: str) -> draw.Json:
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
    return draw.figure(lines, height, x_axis, {"title": {"text": unit}}, shapes=shapes, annotations=names)


def _run(outcome: Outcome) -> draw.Json:
    samples = outcome.samples
    kept = [*samples[:: len(samples) // _MOST_POINTS + 1], samples[-1]]
    places, speeds = np.array([(sample.location / 1e3, sample.speed / KMH) for sample in kept]).T
    return draw.line(outcome.name, places, speeds, *_OVERVIEW[outcome.name])


def _actions(outcome: Outcome) -> list[draw.Json]:
    samples = outcome.samples
    places, speeds = np.array([(sample.location / 1e3, sample.speed / KMH) for sample in samples]).T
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
