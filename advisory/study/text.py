"""A study for the terminal: the table, and speed over distance in characters."""

import math
from collections.abc import Iterator
from textwrap import fill

import numpy as np

from advisory.advice import Action
from advisory.comparison import Outcome
from advisory.drive import Sample
from advisory.study.study import ON_TIME, Study
from models.units import KMH

HEADINGS = ("Way of driving", "Time, s", "Late, s", "Traction, kWh", "Net, kWh", "Net saving")

_WIDTH, _HEIGHT = 72, 14
_MOST_NAMED = 12  # stops between the two ends
_MARKS = {Action.POWER: "#", Action.HOLD: "=", Action.COAST: "o", Action.BRAKE: "x"}


def as_text(study: Study) -> str:
    row = "{:<27}{:>9}{:>9}{:>15}{:>10}{:>12}".format
    table = [row(*HEADINGS), *(row(*cells(study, outcome)) for outcome in study.outcomes)]
    paragraphs = (fill(each, len(table[0])) for each in (subtitle(study), " ".join(headline(study))))
    return f"{title(study)}\n" + "\n\n".join([*paragraphs, "\n".join(table), "\n".join(_plot(study))])


def title(study: Study) -> str:
    return " ".join(f"{study.train.name} on {study.track.name}".split())


def subtitle(study: Study) -> str:
    first, *between, last = study.stop_names
    stops = ", ".join(between) if len(between) <= _MOST_NAMED else f"{len(between)} stops"
    return (
        f"{(study.stops[-1] - study.stops[0]) / 1e3:.1f} km from {first} to {last}"
        f"{f', calling at {stops}' if between else ' without a stop'}. "
        f"Least time {study.flat_out.time_s:.1f} s, allowed {study.allowed_time:.1f} s. The train is simulated."
    )


def headline(study: Study) -> Iterator[str]:
    """Sentences, the most important first."""
    best, baseline, flat_out = study.best, study.baseline, study.flat_out
    if baseline and (saving := study.saving(best)) is not None:
        yield (
            f"Driving for least energy {'saves' if saving >= 0 else 'costs'} {100 * abs(saving):.1f} % of net energy, "
            f"compared with a run at a lower speed that arrives {_arrival(study, baseline)}."
        )
    else:
        yield f"Driving for least energy takes {best.net_kwh:z.2f} kWh net, and arrives {_arrival(study, best)}."
    if (least := min(study.coasting, key=lambda each: each.net_kwh)) is not best and (more := study.saving(least)):
        yield f"The best of these ways, '{least.name}', saves {100 * more:z.1f} %."
    yield f"Flat out takes {flat_out.net_kwh:z.2f} kWh net, and arrives {_arrival(study, flat_out)}."


def _arrival(study: Study, outcome: Outcome) -> str:
    late = outcome.time_s - study.allowed_time
    return "on time" if abs(late) <= ON_TIME else f"{abs(late):.0f} s {'late' if late > 0 else 'early'}"


def cells(study: Study, outcome: Outcome) -> tuple[str, ...]:
    saving = study.saving(outcome)
    return (
        outcome.name,
        f"{outcome.time_s:.1f}",
        f"{outcome.time_s - study.allowed_time:+z.1f}",
        f"{outcome.traction_kwh:.2f}",
        f"{outcome.net_kwh:z.2f}",
        "-" if saving is None else f"{100 * saving:z.1f} %",
    )


def _plot(study: Study) -> list[str]:
    first, last = study.stops[0], study.stops[-1]
    places = np.linspace(first, last, _WIDTH).tolist()
    top = max(sample.speed for sample in study.flat_out.samples) / KMH
    step = next(step for step in (1, 2, 5, 10, 15, 20, 30, 50) if step * (_HEIGHT - 1) >= top)
    rows = [[" "] * _WIDTH for _ in range(math.ceil(top / step) + 1)]

    def mark(column: int, speed: float, character: str) -> None:
        if (row := round(speed / KMH / step)) < len(rows):
            rows[row][column] = character

    fastest, best = _sampled(study.flat_out, places), _sampled(study.best, places)
    for column, place in enumerate(places):
        mark(column, study.track.limits.at(place), "-")
        mark(column, fastest[column].speed, ".")
        mark(column, best[column].speed, _MARKS.get(best[column].action, "x"))
    lines = [f"{step * number:>4} |{''.join(row)}".rstrip() for number, row in enumerate(rows)]
    start, end = f"{first / 1e3:.1f} km", f"{last / 1e3:.1f} km"
    key = "      least energy: # power  = hold  o coast  x brake    . flat out  - limit"
    return ["km/h", *reversed(lines), f"     +{'-' * _WIDTH}", f"      {start}{end:>{_WIDTH - len(start)}}", key]


def _sampled(outcome: Outcome, places: list[float]) -> list[Sample]:
    samples = outcome.samples
    after = np.searchsorted([sample.location for sample in samples], places, side="right")
    return [samples[max(index - 1, 0)] for index in after.tolist()]
