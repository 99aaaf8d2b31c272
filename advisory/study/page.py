"""coasting.html: the table and the plots, in the run report's style."""

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from advisory.advice import Action
from advisory.comparison import LEAST_ENERGY, WAYS, Outcome
from advisory.plots import drawing as draw
from advisory.study import text
from advisory.study.study import Study
from models.units import KMH

_COLOURS = (draw.MUTED, draw.YELLOW, draw.PURPLE, draw.ORANGE, draw.DARK_RED, draw.BLUE, draw.GREEN)  # of the ways
_ACTIONS = {Action.POWER: draw.BLUE, Action.HOLD: draw.MUTED, Action.COAST: draw.GREEN, Action.BRAKE: draw.ORANGE}
_MOST_POINTS = 5000


def page(study: Study) -> str:
    templates = Environment(loader=PackageLoader("advisory", "."), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("study/page.html").render(
        title=text.title(study),
        subtitle=text.subtitle(study),
        notes=list(study.notes),
        headings=text.HEADINGS,
        rows=[text.cells(study, outcome) for outcome in study.outcomes],
        charts={
            "Speed over distance": _figure(study, [_limit(study), *map(_run, study.outcomes)], 420, "km/h"),
            "Advice for least energy": _figure(study, [_limit(study), *_actions(study.best)], 300, "km/h"),
            "Height of the line": _figure(study, [_height(study)], 180, "m"),
        },
        plotly=get_plotlyjs(),
    )


def _figure(study: Study, lines: list[draw.Json], height: int, unit: str) -> draw.Json:
    x_axis = {"title": {"text": "km"}, "range": [study.stops[0] / 1e3, study.stops[-1] / 1e3]}
    return draw.figure(lines, height, x_axis, {"title": {"text": unit}})


def _run(outcome: Outcome) -> draw.Json:
    samples = outcome.samples
    kept = [*samples[:: len(samples) // _MOST_POINTS + 1], samples[-1]]
    places, speeds = np.array([(sample.location / 1e3, sample.speed / KMH) for sample in kept]).T
    return draw.line(
        outcome.name, places, speeds, _COLOURS[WAYS.index(outcome.name)], 2.5 if outcome.name == LEAST_ENERGY else 1.2
    )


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
