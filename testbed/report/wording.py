"""A run's summary in words, for the terminal and the top of the report."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, floor
from typing import Any, Literal, NamedTuple

from models.units import KMH

Summary = Mapping[str, Any]

CAPTIONS = {
    "train": "Where the simulated train truly was at the end.",
    "findings": "Each checker's first complaint. Times are seconds after the first cycle.",
    "faults": "What was injected. Times are seconds after the first cycle. A fault with no duration lasts to the end.",
}
_UNITS = {"s": "s", "m": "m", "mps": "m/s", "kwh": "kWh"}
_REASONS = {
    "silent": "its board fell silent",
    "invalid": "its result was malformed",
    "unhealthy": "it declared itself faulty",
    "speed": "its speed disagreed with the others'",
    "distance": "its distance disagreed with the others'",
    "position": "its position disagreed with the others'",
    "wheel": "its wheel disagreed with the others",
    "imu": "its IMU disagreed with the others",
    "radar": "its radar disagreed with its wheel and its IMU",
    "disagrees": "its value disagreed with the others'",
    "starting": "it was starting",
    "probation": "it had yet to prove itself after a fault",
    "imu_silent": "its IMU fell silent",
    "imu_stuck": "its IMU was stuck",
    "imu_implausible": "its IMU read the impossible",
    "wheel_silent": "its wheel fell silent",
    "wheel_stuck": "its wheel was stuck",
    "sensor_conflict": "its wheel and its IMU disagreed",
    "filter_fault": "its filter failed",
    "self_test_failed": "it failed a self-test",
}


class Headline(NamedTuple):
    label: str
    value: str
    detail: str = ""
    tone: Literal["", "good", "caution", "bad"] = ""


def headlines(summary: Summary) -> Iterator[Headline]:
    yield _states(summary)
    if distance := summary["distance_m"]:
        bounds = f"{floor(distance['low']):,} to {ceil(distance['high']):,} m"
        stale = "; when last trusted" if summary["final_state"] in ("starting", "safe") else ""
        yield Headline("Distance", f"{distance['value']:z,.1f} m", bounds + stale)
        # The whole width: the speed need not lie midway, so "± half of it" would understate one side.
        top, widest = summary["top_speed_mps"], 2 * summary["max_half_width_mps"]
        yield Headline("Top speed", f"{top:.1f} m/s", f"{top / KMH:.0f} km/h; bounds up to {widest:.2f} m/s apart")
        yield _allowance(summary)
        yield Headline("Slide or spin", span(summary["slip_s"]) if summary["slip_s"] else "none seen")
    yield _exclusions(summary)
    if summary["protection_faults"]:
        yield _protection(summary["protection_faults"])
    if summary["passed_danger_point"] is not None or summary["intervention_count"]:
        yield _brakes(summary)
    if summary["truth"]:
        yield _truth(summary["truth"])
    if summary["passed_danger_point"]:
        yield Headline("Danger point", "passed", f"by {-summary['truth']['danger_point_margin_m']:z,.1f} m", "bad")
    if findings := summary.get("findings"):
        hazards = [each for each in findings if each["hazardous"]]
        detail = "; ".join(f"{each['checker']} at {each['time']:.2f} s" for each in hazards or findings)
        yield Headline("Checkers", "hazard" if hazards else "complaint", detail, "bad" if hazards else "caution")


def span(seconds: float) -> str:
    if seconds < 120:
        return f"{round(seconds, 2 if seconds < 10 else 1):g} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def reason(code: str) -> str:
    return _REASONS.get(code, code.replace("_", " "))


def label(key: str) -> str:
    """The heading for a key, whose unit comes last: `delay_s` is "Delay, s"."""
    name, _, unit = key.rpartition("_")
    text = f"{name}, {_UNITS[unit]}" if name and unit in _UNITS else key
    return text[:1].upper() + text[1:].replace("_", " ")


def _states(summary: Summary) -> Headline:
    states = summary["states_s"]
    detail = "; ".join(f"{state} {span(seconds)}" for state, seconds in states.items() if seconds)
    if not summary["distance_m"]:
        return Headline("Trusted speed", "never reached", detail, "bad")
    if states["safe"]:
        return Headline("Trusted speed", f"lost for {span(states['safe'])}", detail, "bad")
    return Headline("Trusted speed", "never lost", detail, "good")


def _allowance(summary: Summary) -> Headline:
    """Rounded down, so that 100 % means always."""
    within, trusted = summary["within_subset_041_s"], summary["states_s"]["nominal"] + summary["states_s"]["degraded"]
    share = floor(round(1000 * within / trusted, 3)) / 10
    outside = f"; too wide for {span(trusted - within)}" if share < 100 else ""
    return Headline("SUBSET-041", f"{share:g} % inside", f"while the speed was trusted{outside}")


def _exclusions(summary: Summary) -> Headline:
    if not summary["excluded"]:
        return Headline("Excluded", "no channel")
    first, others = summary["exclusions"][0], summary["exclusion_count"] - 1
    detail = f"{first['channel']} at {first['start_s']:.2f} s: {reason(first['reason'])}"
    value = f"channel{'s' * (len(summary['excluded']) > 1)} {', '.join(summary['excluded'])}"
    return Headline("Excluded", value, detail + (f"; {others} more" if others else ""), "caution")


def _protection(faults: Sequence[Mapping[str, Any]]) -> Headline:
    boards, first = sorted({fault["board"] for fault in faults}), faults[0]
    detail = f"{first['board']} from {first['start_s']:.1f} s: {first['part']}"
    others = f"; {len(faults) - 1} more" if len(faults) > 1 else ""
    return Headline("Protection", f"fault on {', '.join(boards)}", detail + others, "caution")


def _brakes(summary: Summary) -> Headline:
    count, switches = summary["intervention_count"], summary["brake_level_switches"]
    details = list(dict.fromkeys(each["cause"] for each in summary["interventions"] if each["cause"]))
    details += [f"{switches} switch{'es' * (switches > 1)} of brake level"] if switches else []
    margin = summary["truth"] and summary["truth"]["danger_point_margin_m"]
    details += [f"kept {floor(margin):,} m from the danger point"] if count and margin and margin > 0 else []
    return Headline("Interventions", str(count or "none"), "; ".join(details), "caution" if count or switches else "")


def _truth(truth: Mapping[str, Any]) -> Headline:
    if not truth["compared_cycles"]:
        return Headline("Truth", "nothing to compare")
    if truth["speed_misses"] or truth["distance_misses"]:
        detail = f"speed in {truth['speed_misses']} cycles; distance in {truth['distance_misses']}"
        return Headline("Truth", "out of bounds", detail, "bad")
    return Headline("Truth", "in bounds", f"worst speed error {truth['max_speed_error_mps']:.2f} m/s", "good")
