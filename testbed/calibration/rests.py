"""When the vehicle stands. A wheel also reads zero when locked or in its dead band, so the IMU must agree."""

from collections.abc import Iterator

import numpy as np

from advisory.plots.drawing import stretches
from testbed.logs.traces import Array, Trace

STILL = 0.1  # m/s
LEAST_REST = 3  # seconds
SETTLING = 1.5  # seconds at each end of a stop, in which the body still rocks
LEAST_JOLT = 0.02  # m/s2 from one second's mean force to the next
ROUGHER = 2.5  # times the quietest rest

Span = tuple[float, float]


def find_rests(wheel: Trace, force: Trace) -> list[Span]:
    """`force` is that along the track."""
    stops = [(wheel.t[first], wheel.t[end - 1]) for first, end in stretches(np.abs(wheel.values) < STILL)]
    steady = [span for start, end in stops for span in _steady_spans(force, (start + SETTLING, end - SETTLING))]
    roughness = [float(np.std(during(force, span))) for span in steady]
    quietest = min(filter(None, roughness), default=0.0)
    return [span for span, own in zip(steady, roughness, strict=True) if own <= ROUGHER * quietest]


def during(trace: Trace, span: Span) -> Array:
    return trace.values[slice(*np.searchsorted(trace.t, span))]


def _steady_spans(force: Trace, stop: Span) -> Iterator[Span]:
    """The stop, less the seconds in which the force changes."""
    edges = np.arange(stop[0], stop[1] + 1e-6, 1.0)
    places = np.searchsorted(force.t, edges)
    edges, places = edges[np.diff(places, prepend=-1) > 0], np.unique(places)  # a second without samples joins the next
    if len(edges) <= LEAST_REST:
        return
    means = np.add.reduceat(force.values[: places[-1]], places[:-1]) / np.diff(places)
    changes = np.abs(np.diff(means))
    is_jolt = changes > max(LEAST_JOLT, 8 * np.median(changes))
    for first, end in stretches(~(np.r_[False, is_jolt] | np.r_[is_jolt, False])):
        if end - first >= LEAST_REST:
            yield float(edges[first]), float(edges[end])
