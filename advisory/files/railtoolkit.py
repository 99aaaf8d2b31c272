"""railtoolkit's running-path and rolling-stock YAML: metres, km/h, tonnes, newtons and per mille."""

from pathlib import Path
from typing import NamedTuple

from advisory.files import ranges
from advisory.files.document import Node, read_document, rising
from advisory.train import ForceCurve, Train
from models.errors import InputError
from models.track import Profile, Track
from models.units import GRAVITY, KMH, PER_MILLE

_TONNE = 1e3
_REFERENCE_SPEED = 100 * KMH
_HEAD_WIND = 15 * KMH
_ROTATING_MASS = {"traction unit": 1.09, "multiple unit": 1.09, "passenger": 1.06, "freight": 1.06}
_PASSENGER_BRAKING, _FREIGHT_BRAKING = 0.375, 0.225
_MAX_VEHICLES = 1000
_MAX_FILES = 500
_VEHICLE_KEYS = (
    "id",
    "vehicle_type",
    "length",
    "mass",
    "load_limit",
    "mass_traction",
    "speed_limit",
    "a_braking",
    "rotation_mass",
    "base_resistance",
    "rolling_resistance",
    "air_resistance",
    "tractive_effort",
)


class _Vehicle(NamedTuple):
    kind: str
    length: float
    empty_mass: float
    mass: float
    rotating_mass_factor: float
    max_speed: float
    braking: float | None
    resistance: tuple[float, float, float]
    traction: ForceCurve | None


def track(document: Node) -> Track:
    path = _only(document["paths"])
    rows = [_section(item) for item in path["characteristic_sections"].items(least=2)]
    starts = rising((row["position"] for row in rows), *ranges.LOCATION)
    if "speed" not in rows[0]:
        raise rows[0]["position"].error("starts the path, so it needs a speed")
    sections = list(zip(starts[:-1], rows, strict=False))  # the last row only marks the end
    limits = [(start, row["speed"].number(*ranges.SPEED, KMH)) for start, row in sections if "speed" in row]
    gradients = {starts[0]: 0.0} | {
        start: row["resistance"].number(*ranges.GRADIENT, PER_MILLE) for start, row in sections if "resistance" in row
    }
    return Track(_name(path), (starts[0], starts[-1]), Profile.of(limits), Profile.of(gradients.items()))


def train(document: Node) -> Train:
    """The train fully loaded."""
    if "trains" not in document:
        raise document.error("lacks 'trains': it holds only vehicles, so name the file with the train's formation")
    entry = _only(document["trains"])
    vehicles = _formation(entry["formation"], document)
    engines = [vehicle.traction for vehicle in vehicles if vehicle.traction]
    if not engines:
        raise entry["formation"].error("has no traction unit or multiple unit")
    speeds = tuple(sorted({speed for engine in engines for speed in engine.speeds}))
    carries_people = any(vehicle.kind in ("passenger", "multiple unit") for vehicle in vehicles)
    default_braking = _PASSENGER_BRAKING if carries_people else _FREIGHT_BRAKING
    constant, linear, square = (sum(vehicle.resistance[i] for vehicle in vehicles) for i in range(3))
    empty_inertia = sum(vehicle.empty_mass * vehicle.rotating_mass_factor for vehicle in vehicles)
    return Train(
        name=_name(entry),
        mass=sum(vehicle.mass for vehicle in vehicles),
        rotating_mass_factor=empty_inertia / sum(vehicle.empty_mass for vehicle in vehicles),
        length=sum(vehicle.length for vehicle in vehicles),
        max_speed=min(vehicle.max_speed for vehicle in vehicles),
        traction=ForceCurve(speeds, tuple(sum(engine.at(speed) for engine in engines) for speed in speeds)),
        regeneration=ForceCurve((0.0,), (0.0,)),
        resistance=(constant, linear, square),
        braking=min((vehicle.braking for vehicle in vehicles if vehicle.braking), default=default_braking),
    )


def _only(node: Node) -> Node:
    first, *others = node.items()
    if others:
        raise node.error(f"has {len(others) + 1} entries; keep the one to use")
    return first


def _name(node: Node) -> str:
    return next((node[key].text() for key in ("name", "id") if key in node), node.source.stem)


def _section(item: Node) -> dict[str, Node]:
    """Schema 2022.05 has a list of three. Later ones have a mapping that leaves out what does not change."""
    keys = ("position", "speed", "resistance")
    if isinstance(item.value, list):
        return dict(zip(keys, item.row(*keys), strict=True))
    item.refuse_misspelt(keys)
    return {key: item[key] for key in keys if key == "position" or key in item}


def _formation(formation: Node, document: Node) -> list[_Vehicle]:
    known: dict[str, _Vehicle] = {}
    for item in document["vehicles"].items(least=0) if "vehicles" in document else ():
        if item["id"].text() in known:
            raise item["id"].error(f"repeats '{item['id'].text()}'")
        known[item["id"].text()] = _vehicle(item)
    members = formation.items(most=_MAX_VEHICLES)
    if missing := {member.text() for member in members} - known.keys():
        known |= _vehicles_beside(document.source, missing)
    for member in members:
        if member.text() not in known:
            where = "here, in a YAML file beside this one, or in a folder `vehicles`"
            raise member.error(f"is '{member.text()}', which is not among the vehicles {where}")
    return [known[member.text()] for member in members]


def _vehicles_beside(path: Path, wanted: set[str]) -> dict[str, _Vehicle]:
    """The schema lets trains and vehicles have files of their own."""
    folder = Path(path).resolve().parent
    files = [*folder.glob("*.y*ml"), *folder.glob("vehicles/**/*.y*ml"), *folder.parent.glob("vehicles/**/*.y*ml")]
    if len(files) > _MAX_FILES:
        raise InputError(f"{path}: its vehicles would have to be sought in more than {_MAX_FILES} files")
    found: dict[str, tuple[_Vehicle, Path]] = {}
    for file in sorted(set(files)):
        try:
            items = [item for item in read_document(file)["vehicles"].items() if item["id"].text() in wanted]
        except InputError:  # another kind of file
            continue
        for item in items:
            vehicle, first = found.setdefault(item["id"].text(), (_vehicle(item), file))
            if vehicle != _vehicle(item):
                raise item["id"].error(f"is '{item['id'].text()}', which {first} describes differently")
    return {name: vehicle for name, (vehicle, _) in found.items()}


def _vehicle(node: Node) -> _Vehicle:
    node.refuse_misspelt(_VEHICLE_KEYS)

    def optional(key: str, default: float, low: float, high: float, unit: float = 1.0) -> float:
        return node[key].number(low, high, unit) if key in node else default

    kind = node["vehicle_type"].text()
    if kind not in _ROTATING_MASS:
        raise node["vehicle_type"].error(f"must be one of {', '.join(_ROTATING_MASS)}, not '{kind}'")
    powered = kind.endswith("unit")
    empty = node["mass"].number(ranges.MASS[0], 5000 * _TONNE, _TONNE)
    mass = empty + optional("load_limit", 0.0, 0.0, 5000 * _TONNE, _TONNE)
    base, rolling, air = (
        optional(f"{part}_resistance", 0.0, 0.0, 0.1, PER_MILLE) * GRAVITY for part in ("base", "rolling", "air")
    )
    square = air * (empty if powered else mass) / _REFERENCE_SPEED**2
    wind = 0.0 if kind == "freight" else _HEAD_WIND
    if powered:
        driven = optional("mass_traction", empty, 0.0, mass, _TONNE)
        constant, linear = base * driven + rolling * max(empty - driven, 0.0), 0.0
    else:
        constant, linear = base * mass, rolling * mass / _REFERENCE_SPEED if kind == "passenger" else 0.0
    return _Vehicle(
        kind=kind,
        length=node["length"].number(*ranges.LENGTH),
        empty_mass=empty,
        mass=mass,
        rotating_mass_factor=optional("rotation_mass", _ROTATING_MASS[kind], 1.0, 1.5),
        max_speed=optional("speed_limit", ranges.SPEED[1], *ranges.SPEED, KMH),
        braking=-optional("a_braking", 0.0, -ranges.ACCELERATION[1], -ranges.ACCELERATION[0]) or None,
        resistance=(constant + square * wind**2, linear + 2 * square * wind, square),
        traction=_tractive_effort(node["tractive_effort"]) if powered else None,
    )


def _tractive_effort(table: Node) -> ForceCurve:
    rows = [item.row("speed", "force") for item in table.items()]
    speeds = rising((row[0] for row in rows), 0.0, ranges.SPEED[1], KMH)
    return ForceCurve(tuple(speeds), tuple(row[1].number(*ranges.FORCE) for row in rows))
