"""Coasting and braking tables as a versioned JSON file, one point to a line."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from advisory.files import ranges
from advisory.files.document import Node, read_document
from advisory.planning.tables import BrakingPoint, CoastingPoint, SectionTable

FORMAT, VERSION = "tercet coasting tables", 1

_COASTING = ("reserve", "distance_to_go_m", "time_to_go_s", "least_speed_m_per_s")
_BRAKING = ("distance_to_go_m", "speed_m_per_s")


def tables_text(line: str, train: str, tables: Sequence[SectionTable]) -> str:
    sections = [
        {
            "from_m": table.start,
            "to_m": table.end,
            "braking": table.braking,
            "least_time_s": round(table.least_time, 2),
            "coasting_points": [_named(_COASTING, point) for point in table.coasting_points],
            "braking_points": [_named(_BRAKING, point) for point in table.braking_points],
        }
        for table in tables
    ]
    document = {"format": FORMAT, "version": VERSION, "line": line, "train": train, "sections": sections}
    text = json.dumps(document, indent=2, ensure_ascii=False)
    return re.sub(r'\{\n(?: +"\w+": [-+.\de]+,?\n)+ +\}', lambda point: " ".join(point[0].split()), text) + "\n"


def read_tables(path: Path) -> list[SectionTable]:
    document = read_document(path)
    if document["format"].text() != FORMAT:
        raise document["format"].error(f"must be '{FORMAT}'")
    if document["version"].value != VERSION:
        raise document["version"].error(f"must be {VERSION}, the only one that this release reads")
    return [
        SectionTable(
            start=section["from_m"].number(*ranges.LOCATION),
            end=section["to_m"].number(*ranges.LOCATION),
            braking=section["braking"].text(),
            least_time=section["least_time_s"].number(0.0, 1e7),
            coasting_points=tuple(CoastingPoint(*point) for point in _points(section["coasting_points"], _COASTING)),
            braking_points=tuple(BrakingPoint(*point) for point in _points(section["braking_points"], _BRAKING)),
        )
        for section in document["sections"].items()
    ]


def _named(keys: Sequence[str], point: Sequence[float]) -> dict[str, float]:
    return {key: round(value, 4 if key == "reserve" else 3) for key, value in zip(keys, point, strict=True)}


def _points(node: Node, keys: Sequence[str]) -> list[list[float]]:
    return [[point[key].number(0.0, 1e7) for key in keys] for point in node.items(least=0, most=100)]
