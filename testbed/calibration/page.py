"""A calibration as one HTML file that needs no other."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np

from advisory.plots.drawing import BLUE, CHANNEL_COLOURS, GREEN, INK, ORANGE, PURPLE, Chart, Json, figure, line, packed
from advisory.plots.template import rendered
from channels.inertial.grades import error_model
from testbed.calibration.imu import Axis
from testbed.calibration.measurement import Measurement
from testbed.calibration.procedure import Calibration
from testbed.logs.traces import Array

MOST_POINTS = 4000
_HEIGHT = 300
_AXIS_COLOURS = (BLUE, ORANGE, GREEN, PURPLE)
_COLOURS = {"gnss": PURPLE, "radar": BLUE, "reference": INK}


def write_page(calibration: Calibration, path: Path) -> None:
    charts = [chart for chart in _charts(calibration) if chart.figure["data"]]
    page = rendered(
        Path(__file__).with_name("page.html"),
        calibration=calibration,
        rows=[(key, json.dumps(value), reason) for key, value, reason in calibration.document.entries.values()],
        charts=charts,
        drawn={chart.name: chart.figure for chart in charts},
    )
    path.write_text("".join(page), encoding="utf-8", errors="replace")


def _charts(calibration: Calibration) -> Iterator[Chart]:
    measured, config = calibration.measured, calibration.document.config
    units = list({each.inertial: each for each in measured[::-1] if each.inertial}.values())[::-1]
    if units:
        model = error_model(config.for_channel(units[0].channel).imu)
        kinds = {
            "accelerometer": ("m/s2", [each.accelerometers for each in units]),
            "gyro": ("rad/s", [each.gyros for each in units]),
        }
        for kind, (unit, sets) in kinds.items():
            yield _allan(kind, unit, sets, getattr(model, f"{kind}_noise"))
        for kind, (unit, sets) in kinds.items():
            yield _vibration(
                kind, unit, sets, getattr(model, f"{kind}_noise"), getattr(model, f"{kind}_noise_per_speed")
            )
    yield _delays(measured)
    yield _scale(measured)
    yield _speeds(measured)


def _allan(kind: str, unit: str, sets: Sequence[Sequence[Axis]], noise: float) -> Chart:
    data = _by_axis(sets, lambda axis: (axis.allan.spans, axis.allan.deviations), "lines")
    if data:
        spans = np.concatenate([axis.allan.spans for axes in sets for axis in axes])
        ends = np.array([spans.min(), spans.max()])
        data.append(line("stated noise", ends, noise / np.sqrt(ends), INK, dash="dash"))
    caption = "At rest. White noise falls with a slope of -1/2, and the floor is the bias stability."
    axes = _logarithmic("averaging time, s"), _logarithmic(unit)
    return Chart(f"allan-{kind}", f"Allan deviation of the {kind}s", caption, _figure(data, *axes))


def _vibration(kind: str, unit: str, sets: Sequence[Sequence[Axis]], noise: float, per_speed: float) -> Chart:
    data = _by_axis(sets, lambda axis: (axis.in_motion.speed, axis.in_motion.figure), "markers")
    if data:
        top = max(axis.in_motion.speed.max(initial=0) for axes in sets for axis in axes)
        speeds = np.linspace(0, top, 30)
        data.append(line("stated noise", speeds, noise + per_speed * speeds, INK, dash="dash"))
    caption = "Each dot is five seconds in motion. The figure rests on ax, gy and gz."
    axes = {"title": {"text": "speed, m/s"}}, _logarithmic(f"{unit} per root Hz")
    return Chart(f"noise-{kind}", f"Noise of the {kind}s against speed", caption, _figure(data, *axes))


def _delays(measured: Sequence[Measurement]) -> Chart:
    curves = {
        each.columns.get(sensor, sensor): (delay, _COLOURS.get(sensor, CHANNEL_COLOURS[each.channel]))
        for each in measured[::-1]
        for sensor, delay in each.delays.items()
    }
    data = [line(name, delay.tried, delay.misfit, colour) for name, (delay, colour) in sorted(curves.items())]
    base = {"imu": "IMU", "gnss": "GNSS"}.get(measured[0].base, measured[0].base)
    axes = {"title": {"text": "seconds late"}}, {"title": {"text": "misfit"}, "range": [-2, 60]}
    caption = "Each curve is least at its sensor's delay."
    return Chart("delays", f"Delays against the {base}", caption, _figure(data, *axes))


def _scale(measured: Sequence[Measurement]) -> Chart:
    wheels = {each.columns["wheel"]: (each.scale, each.channel) for each in measured[::-1] if each.scale}
    data = [
        _dots(name, scale.t, 100 * scale.errors, CHANNEL_COLOURS[channel])
        for name, (scale, channel) in sorted(wheels.items())
    ]
    axes = {"title": {"text": "seconds from the start"}}, {"title": {"text": "error, %"}}
    return Chart("scale", "The wheel's scale", "Each dot is ten seconds of steady running.", _figure(data, *axes))


def _speeds(measured: Sequence[Measurement]) -> Chart:
    traces = {
        each.columns.get(sensor, sensor): (trace, _COLOURS.get(sensor, CHANNEL_COLOURS[each.channel]))
        for each in measured[::-1]
        for sensor, trace in each.traces.items()
    }
    data = [
        line(name, _thinned(trace.t), _thinned(trace.values), colour)
        for name, (trace, colour) in sorted(traces.items())
    ]
    axes = {"title": {"text": "seconds from the start"}}, {"title": {"text": "m/s"}}
    return Chart("speeds", "The ride", "The figures hold for rides like this one.", _figure(data, *axes))


def _thinned(values: Array) -> Array:
    return values[:: len(values) // MOST_POINTS + 1]


def _by_axis(sets: Sequence[Sequence[Axis]], points: Callable[[Axis], tuple[Array, Array]], mode: str) -> list[Json]:
    """The same axis of several IMUs has one colour, and one entry in the legend."""
    data = []
    for number, axes in enumerate(sets):
        for axis, colour in zip(axes, cycle(_AXIS_COLOURS)):
            x, y = points(axis)
            if len(x):
                legend = {"legendgroup": colour, "showlegend": not number, "hovertext": axis.name, "mode": mode}
                data.append(_dots(axis.name[:2], x, y, colour) | {"line": {"color": colour, "width": 1.2}} | legend)
    return data


def _dots(name: str, x: Array, y: Array, colour: str) -> Json:
    style = {"color": colour, "size": 4.5, "opacity": 0.7}
    return {"name": name, "x": packed(x), "y": packed(y), "mode": "markers", "marker": style}


def _logarithmic(title: str) -> Json:
    return {
        "title": {"text": title},
        "type": "log",
        "exponentformat": "power",
        "dtick": 1,
        "minor": {"showgrid": True},
        "hoverformat": ".3g",
    }


def _figure(data: Sequence[Json], x_axis: Json, y_axis: Json) -> Json:
    return figure(data, _HEIGHT, x_axis, y_axis, hovermode="closest", margin={"l": 64, "r": 12, "t": 30, "b": 44})
