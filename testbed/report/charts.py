"""The report's plots of speed, bounds and limits."""

from collections.abc import Iterator, Sequence

import numpy as np

from advisory.plots import drawing as draw
from advisory.plots.drawing import Chart, Json
from models.results import CHANNELS
from testbed.accuracy import speed_allowance
from testbed.report.signals import MOTIONS, STATES
from testbed.report.strips import lanes_chart, states_chart
from testbed.report.time_axis import TimeAxis
from testbed.report.trace import Array, Trace
from testbed.report.wording import Summary

_LIMITS = {
    "emergency_brake": ("emergency brake", draw.RED),
    "service_brake": ("service brake", draw.ORANGE),
    "warning": ("warning", draw.YELLOW),
    "permitted": ("permitted", draw.GREEN),
    "release_speed": ("release speed", draw.MUTED),
}
_PLACES = {
    "end_of_authority": ("end of authority", draw.INK, "dashdot"),
    "danger_point": ("danger point", draw.DARK_RED, "solid"),
}
_EARLIER_ENDS = 50  # more would hide the curves
_SHADINGS = (
    ("slide or spin", "motion", MOTIONS.index("slip"), "rgba(132, 85, 184, 0.1)"),
    ("safe state", "state", STATES.index("safe"), "rgba(208, 52, 44, 0.1)"),
)
_BRIDGED_S = 3.0  # a slow sensor's samples are joined, and a silent one's are not


class Charts:
    def __init__(self, trace: Trace, axis: TimeAxis, summary: Summary) -> None:
        self._trace, self._axis, self._t = trace, axis, axis.starts
        self._interventions, self._protection_faults = summary["interventions"], summary["protection_faults"]
        self._truth = "reference" if "reference" in summary["source"] else "truth"

    def __iter__(self) -> Iterator[Chart]:
        trace = self._trace
        yield self._speed()
        yield states_chart(trace, self._axis, self._protection_faults)
        if trace.has("demand"):
            yield self._demand()
        if trace.has("permitted"):
            yield self._limits_over_time()
            yield self._limits_over_distance()
        if trace.has("v"):
            yield self._speed_bounds()
            yield self._distance_bounds()
        if any(trace.has(f"lane0_{name}") for name in CHANNELS):
            yield lanes_chart(trace, self._axis)

    def _speed(self) -> Chart:
        trace, t = self._trace, self._t
        low, high = trace.low("v_min"), trace.high("v_max")
        wheels = {f"wheel_{name}": (f"wheel {name}", colour) for name, colour in draw.CHANNEL_COLOURS.items()}
        data = [draw.band("bounds", t, low, high)]
        data += [draw.line(label, *self._samples(signal), colour, 1) for signal, (label, colour) in wheels.items()]
        for name, colour in draw.CHANNEL_COLOURS.items():
            if trace.has(f"radar_{name}"):
                data.append(draw.line(f"radar {name}", *self._samples(f"radar_{name}"), colour, 0.8, "dot"))
        if trace.has("gnss"):
            data.append(draw.line("GNSS", *self._samples("gnss"), draw.MUTED, 0.8))
        data += self._train(t)
        readings = np.concatenate([extreme(signal) for signal in wheels for extreme in (trace.low, trace.high)])
        reach = 1.5 * np.nanmax(np.abs([0, *low, *high])) + 5 if trace.has("v") else 200  # a wild wheel runs off
        speeds = draw.padded(
            low, high, trace.first("true_v"), trace.first("advised_speed"), readings[np.abs(readings) < reach]
        )
        data = [*self._shadings(speeds), *data]
        figure = self._figure(data, 400, "speed, m/s", speeds)
        caption = "The voted speed inside its bounds, and what the speed sensors read."
        return Chart("speed", "Speed", caption, figure)

    def _shadings(self, extent: list[float]) -> Iterator[Json]:
        for label, signal, code, colour in _SHADINGS:
            first, end = draw.stretches(self._trace.high(signal) == code).T
            if len(first):
                yield draw.shading(label, self._t[first], self._axis.ends[end - 1], extent, colour)

    def _demand(self) -> Chart:
        data = [draw.line("demand", *self._samples("demand"), draw.INK, fill="tozeroy", fillcolor=draw.FAINT)]
        figure = self._figure(data, 150, "share", [-1.1, 1.1])
        figure["layout"]["showlegend"], figure["layout"]["margin"]["t"] = False, 8
        caption = "The force that was ordered, from -1 for full braking to 1 for full power."
        return Chart("demand", "Traction and brake demand", caption, figure)

    def _limits_over_time(self) -> Chart:
        figure = self._figure(self._limits(self._t), 340, "speed, m/s", self._limit_range())
        caption = "The limits that supervision held the train to, at the time and place where it was."
        return Chart("limits", "Braking curves over time", caption, figure)

    def _limits_over_distance(self) -> Chart:
        trace = self._trace
        places = trace.first("true_position" if trace.has("true_position") else "position")
        speeds = self._limit_range()
        data = [*self._limits(places), *self._authorities(speeds)]
        x_axis: Json = {"title": {"text": "location of the train's front, m"}}
        if len(known := _known(np.concatenate([places, trace.first("danger_point")]))):
            x_axis["range"] = [known.min() + end for end in draw.padded(np.ptp(known))]
        figure = draw.figure(data, 340, x_axis, {"title": {"text": "speed, m/s"}, "range": speeds})
        caption = "The same along the line."
        if trace.has("danger_point"):
            caption += " The train should stop at the end of its authority, and must never pass the danger point."
        return Chart("limits-distance", "Braking curves over distance", caption, figure, on_time=False)

    def _authorities(self, extent: list[float]) -> Iterator[Json]:
        for signal, (label, colour, dash) in _PLACES.items():
            if len(last := _known(self._trace.first(signal))[-1:]):
                yield draw.verticals(label, last, extent, colour, 2, dash)
        ends = _known(self._trace.first("end_of_authority"))
        if len(earlier := ends[np.flatnonzero(np.diff(ends))][-_EARLIER_ENDS:]):
            yield draw.verticals("earlier ends", earlier, extent, draw.MUTED, 1, "dashdot")

    def _limits(self, x: Array) -> list[Json]:
        trace = self._trace
        data = [
            draw.line(label, x, trace.first(signal), colour, dash="dash" if signal == "release_speed" else "solid")
            for signal, (label, colour) in _LIMITS.items()
            if trace.has(signal)
        ]
        return data + self._train(x)

    def _limit_range(self) -> list[float]:
        speeds = np.concatenate([self._trace.first("v"), self._trace.first("true_v")])
        reach = 2 * np.nanmax(np.abs([0, *speeds])) + 5
        return draw.padded(speeds, np.minimum(self._trace.first("emergency_brake"), reach))

    def _speed_bounds(self) -> Chart:
        trace, t = self._trace, self._t
        under, over = trace.low("v_under"), trace.high("v_over")
        allowance = np.array([speed_allowance(speed) for speed in trace.first("v").tolist()])
        both_sides = np.r_[t, np.nan, t], np.r_[allowance, np.nan, -allowance]
        data = [draw.band("bounds", t, under, over)]
        data.append(draw.line("SUBSET-041 allowance", *both_sides, draw.MUTED, 1, "dash", hoverinfo="skip"))
        for name, colour in draw.CHANNEL_COLOURS.items():
            data.append(draw.line(f"channel {name}", *self._extremes(f"offset_{name}"), colour, 1))
        data += self._error("v_error")
        figure = self._figure(data, 280, "m/s", draw.padded(under, over, allowance, -allowance, trace.first("v_error")))
        caption = "The bounds and each channel's own speed, less the voted speed."
        return Chart("speed-bounds", "How sure the speed is", caption, figure)

    def _distance_bounds(self) -> Chart:
        under, over = self._trace.low("s_under"), self._trace.high("s_over")
        data = [draw.band("bounds", self._t, under, over), *self._error("s_error")]
        figure = self._figure(data, 220, "m", draw.padded(under, over, self._trace.first("s_error")))
        caption = "The bounds on the distance since the start, less the voted distance."
        return Chart("distance-bounds", "How sure the distance is", caption, figure)

    def _figure(self, data: list[Json], height: int, unit: str, extent: list[float]) -> Json:
        return draw.figure(data, height, self._axis.layout, {"title": {"text": unit}, "range": extent})

    def _train(self, x: Array) -> list[Json]:
        """How it ran, over time or over distance."""
        trace = self._trace
        speeds = (
            ("voted", "v", (draw.BLUE, 2.0, "solid")),
            (self._truth, "true_v", (draw.INK, 1.2, "dot")),
            ("advised", "advised_speed", (draw.PURPLE, 1.2, "dash")),
        )
        data = [draw.line(name, x, trace.first(of), *style) for name, of, style in speeds if trace.has(of)]
        if self._interventions:
            times = [each["t_s"] - self._axis.origin for each in self._interventions]
            data.append(draw.crosses("intervention", np.interp(times, self._t, x), self._last_speeds(times), draw.RED))
        return data

    def _last_speeds(self, times: Sequence[float]) -> Array:
        """The brakes also apply because the speed was lost."""
        speeds = self._trace.first("v")
        known = ~np.isnan(speeds)
        return np.append(0.0, speeds[known])[np.searchsorted(self._t[known], times, side="right")]

    def _error(self, signal: str) -> list[Json]:
        return [draw.line(self._truth, *self._extremes(signal), draw.INK)] if self._trace.has(signal) else []

    def _extremes(self, signal: str) -> tuple[Array, Array]:
        """A line through the least and the greatest of each bucket, so that no spike is lost."""
        low, high = self._trace.low(signal), self._trace.high(signal)
        if self._trace.stride == 1:
            return self._t, low
        falls = np.diff(low, append=np.nan) < 0
        values = np.column_stack([np.where(falls, high, low), np.where(falls, low, high)]).ravel()
        return np.column_stack([self._t, (self._t + self._axis.ends) / 2]).ravel(), values

    def _samples(self, signal: str) -> tuple[Array, Array]:
        times, values = self._extremes(signal)
        known = np.flatnonzero(~np.isnan(values))
        gaps = np.flatnonzero((np.diff(times[known]) > _BRIDGED_S) & (np.diff(known) > 1)) + 1
        return np.insert(times[known], gaps, np.nan), np.insert(values[known], gaps, np.nan)


def _known(values: Array) -> Array:
    return values[~np.isnan(values)]
