"""TTOBench's track and train JSON, in which every figure names its unit."""

import math

from advisory.files import ranges
from advisory.files.document import Node, rising
from advisory.train import ForceCurve, Train
from models.track import Profile, Track
from models.units import KMH, MPH, PER_MILLE

_LENGTHS = {"m": 1.0, "km": 1e3}
_SPEEDS = {"km/h": KMH, "m/s": 1.0, "mph": MPH}
_FORCES = {"N": 1.0, "kN": 1e3}
_UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTHS,
    "area": {"m^2": 1.0},
    "speed": _SPEEDS,
    "slope": {"permil": PER_MILLE, "‰": PER_MILLE, "%": 0.01},
    "share": {"%": 0.01, "-": 1.0},
    "mass": {"kg": 1.0, "t": 1e3},
    "force": _FORCES,
    "power": {"W": 1.0, "kW": 1e3, "MW": 1e6},
    "acceleration": {"m/s^2": 1.0},
    "jerk": {"m/s^3": 1.0},
    "current": {"A": 1.0, "kA": 1e3},
    "voltage": {"V": 1.0, "kV": 1e3},
    "force/speed": {f"{f}/({s})": _FORCES[f] / _SPEEDS[s] for f in _FORCES for s in _SPEEDS},
    "force/speed2": {f"{f}/({s})^2": _FORCES[f] / _SPEEDS[s] ** 2 for f in _FORCES for s in _SPEEDS} | {"kg/m": 1.0},
}
# key: (kind of unit, least, greatest, default); a default of None means the key is required
_TRAIN_FIGURES: dict[str, tuple[str, float, float, float | None]] = {
    "mass": ("mass", *ranges.MASS, None),
    "rho": ("share", 0.0, 0.5, None),
    "length": ("length", *ranges.LENGTH, 0.0),
    "max speed": ("speed", *ranges.SPEED, None),
    "max traction force": ("force", 100.0, ranges.FORCE[1], None),
    "max traction power": ("power", *ranges.POWER, math.inf),
    "max reg braking force": ("force", *ranges.FORCE, 0.0),
    "max reg braking power": ("power", 0.0, ranges.POWER[1], math.inf),
    "max pn braking force": ("force", *ranges.FORCE, math.inf),
    "max acceleration": ("acceleration", *ranges.ACCELERATION, math.inf),
    "max deceleration": ("acceleration", *ranges.ACCELERATION, math.inf),
    "max jerk": ("jerk", 0.1, 100.0, math.inf),
    "line voltage": ("voltage", 100.0, 1e5, math.inf),
    "max traction current": ("current", 10.0, 1e5, math.inf),
    "max reg braking current": ("current", 10.0, 1e5, math.inf),
    "rolling resistance r0": ("force", 0.0, 1e7, None),
    "rolling resistance r1": ("force/speed", 0.0, 1e5, None),
    "rolling resistance r2": ("force/speed2", 0.0, 1e4, None),
}
_TRACK_KEYS = ("stops", "speed limits", "gradients", "curvatures", "tunnels")
_TRANSITION_STEPS = 4  # a transition curve becomes this many arcs
_BLOCKAGE_AREA = 30.0  # m2: without the train's own figures, a tunnel of this cross section doubles air resistance


def track(document: Node) -> Track:
    document.refuse_misspelt(_TRACK_KEYS)
    stops = document["stops"]
    locations = rising(stops["values"].items(least=2), *ranges.LOCATION, _unit(stops["unit"], "length"))
    limits = _profile(document["speed limits"], "velocity", "speed", ranges.SPEED, locations[0])
    gradients = Profile()
    if "gradients" in document:
        gradients = _profile(document["gradients"], "slope", "slope", ranges.GRADIENT, locations[0])
    curvature = _curvature(document["curvatures"], locations[-1]) if "curvatures" in document else Profile()
    areas = _tunnel_areas(document["tunnels"]) if "tunnels" in document else Profile()
    tunnels = Profile(areas.starts, tuple(_BLOCKAGE_AREA / area if area else 0.0 for area in areas.values))
    return Track(_name(document), tuple(locations), limits, gradients, curvature, tunnels=tunnels, tunnel_areas=areas)


def train(document: Node) -> Train:
    document.refuse_misspelt([*_TRAIN_FIGURES, "efficiency traction", "efficiency reg brake", "tunnel resistance"])
    figure = {key: _figure(document, key) for key in _TRAIN_FIGURES}
    top_speed, inertia = figure["max speed"], figure["mass"] * (1 + figure["rho"])
    for key in ("max traction current", "max reg braking current"):
        if key in document and "line voltage" not in document:
            raise document[key].error("needs 'line voltage'")

    def effort(kind: str, supply: float) -> ForceCurve:
        return ForceCurve.limited(figure[f"max {kind} force"], min(figure[f"max {kind} power"], supply), top_speed)

    drawing = _efficiency(document, "efficiency traction", effort("traction", math.inf))
    feeding = _efficiency(document, "efficiency reg brake", effort("reg braking", math.inf))
    full_brake = (figure["max pn braking force"] + figure["max reg braking force"]) / inertia
    braking = figure["max deceleration"] if "max deceleration" in document else full_brake
    if not ranges.ACCELERATION[0] <= min(braking, full_brake) <= ranges.ACCELERATION[1]:
        raise document.error("needs a 'max deceleration', and braking forces that can stop the train")
    return Train(
        name=_name(document),
        mass=figure["mass"],
        rotating_mass_factor=1 + figure["rho"],
        length=figure["length"],
        max_speed=top_speed,
        traction=effort("traction", figure["line voltage"] * figure["max traction current"] * drawing),
        regeneration=effort("reg braking", figure["line voltage"] * figure["max reg braking current"] / feeding),
        resistance=(figure["rolling resistance r0"], figure["rolling resistance r1"], figure["rolling resistance r2"]),
        braking=braking,
        friction=figure["max pn braking force"],
        max_acceleration=figure["max acceleration"],
        max_jerk=figure["max jerk"],
        traction_efficiency=drawing,
        regeneration_efficiency=feeding,
        tunnel_drag=_tunnel_drag(document["tunnel resistance"]) if "tunnel resistance" in document else (),
    )


def _name(document: Node) -> str:
    named = "metadata" in document and "id" in document["metadata"]
    return document["metadata"]["id"].text() if named else document.source.stem


def _unit(node: Node, kind: str) -> float:
    spelt = node.text().replace(" ", "").replace("²", "^2").replace("³", "^3")
    if spelt not in _UNITS[kind]:
        raise node.error(f"must be one of {', '.join(_UNITS[kind])}, not '{node.text()}'")
    return _UNITS[kind][spelt]


def _figure(document: Node, key: str) -> float:
    kind, low, high, default = _TRAIN_FIGURES[key]
    if default is not None and key not in document:
        return default
    return document[key]["value"].number(low, high, _unit(document[key]["unit"], kind))


def _positions(table: Node, rows: list[list[Node]]) -> list[float]:
    return rising((row[0] for row in rows), *ranges.LOCATION, _unit(table["units"]["position"], "length"))


def _profile(table: Node, column: str, kind: str, bounds: tuple[float, float], start: float) -> Profile:
    rows = [item.row("position", column) for item in table["values"].items()]
    starts, unit = _positions(table, rows), _unit(table["units"][column], kind)
    if starts[0] > start:
        raise rows[0][0].error("lies after the first stop, so the start of the line has no value")
    return Profile(tuple(starts), tuple(row[1].number(*bounds, unit) for row in rows))


def _curvature(table: Node, end: float) -> Profile:
    columns = ("radius at start", "radius at end")
    rows = [item.row("position", *columns) for item in table["values"].items(least=0)]
    units = [_unit(table["units"][column], "length") for column in columns]
    starts = _positions(table, rows)
    steps = [(ranges.LOCATION[0], 0.0)]
    for row, start, stop in zip(rows, starts, [*starts[1:], end], strict=False):
        first, last = _bend(row[1], units[0]), _bend(row[2], units[1])
        arcs = 1 if first == last or stop <= start else _TRANSITION_STEPS
        steps += [(start + (stop - start) * i / arcs, first + (last - first) * (i + 0.5) / arcs) for i in range(arcs)]
    return Profile.of(steps)


def _bend(radius: Node, unit: float) -> float:
    """Curvature, positive to the left, from a radius that is positive to the right. Straight is 0 or "infinity"."""
    if radius.value in (0, "infinity", "-infinity"):
        return 0.0
    metres = radius.number(-math.inf, math.inf, unit)
    if abs(metres) < 10:
        raise radius.error(f"is a radius of {metres:g} m; the least is 10 m")
    return -1 / metres


def _tunnel_areas(table: Node) -> Profile:
    rows = [item.row("position", "length", "cross section") for item in table["values"].items(least=0)]
    length_unit, area_unit = _unit(table["units"]["length"], "length"), _unit(table["units"]["cross section"], "area")
    steps = {ranges.LOCATION[0]: 0.0}
    portal = -math.inf
    for start, (position, length, area) in zip(_positions(table, rows), rows, strict=True):
        if start < portal:
            raise position.error("lies inside the tunnel before it")
        portal = round(start + length.number(0.1, 1e6, length_unit), 3)
        steps |= {start: area.number(5.0, 500.0, area_unit), portal: 0.0}
    return Profile.of(steps.items())


def _tunnel_drag(table: Node) -> tuple[tuple[float, float], ...]:
    rows = [item.row("cross section", "coefficient") for item in table["values"].items()]
    area, drag = _unit(table["units"]["cross section"], "area"), _unit(table["units"]["coefficient"], "force/speed2")
    return tuple(sorted((row[0].number(5.0, 500.0, area), row[1].number(0.0, 1e4, drag)) for row in rows))


def _efficiency(document: Node, key: str, effort: ForceCurve) -> float:
    """A constant, or the mean over a map of losses by load and speed."""
    if key not in document:
        return 1.0
    table = document[key]
    if "values" not in table:
        return table["value"].number(0.05, 1.0, _unit(table["unit"], "share"))
    units = table["units"]
    at_wheel = lost = 0.0
    for item in table["values"].items():
        load, velocity, losses = item.row("load", "velocity", "losses")
        speed = velocity.number(0.0, ranges.SPEED[1], _unit(units["velocity"], "speed"))
        at_wheel += load.number(0.0, 1.0, _unit(units["load"], "share")) * effort.at(speed) * speed
        lost += losses.number(0.0, ranges.POWER[1], _unit(units["losses"], "power"))
    if lost >= at_wheel:
        raise table.error("loses more than the power at the wheel")
    return at_wheel / (at_wheel + lost) if key == "efficiency traction" else 1 - lost / at_wheel
