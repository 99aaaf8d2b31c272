"""`tercet wear`"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError
from tercet.console import CHECK_FAILED, aligned, say, warn

if TYPE_CHECKING:
    from hw_adapters.journal.chain import Record
    from testbed.records.wear import WearReport

_AXLE_COLUMNS = ("axle", "configured, mm", "measured, mm", "+/-, mm", "worn, mm", "stretches", "run, km", "mm/1000 km")
_PLACE_COLUMNS = ("from, m", "to, m", "axle", "stretches", "measured, mm", "+/-, mm", "loss, mm", "error, mm")
_NOTHING = "No diameter was measured. That takes a six-axis IMU, and 500 m with GNSS or balises and without slip."


def command(
    source: Annotated[Path, typer.Argument(help="A run folder, a board's folder or one journal.", show_default=False)],
    section: Annotated[float, typer.Option(metavar="METRES", help="The length of a place on the line.")] = 1000.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Report wheel wear by axle and by place, from the journals.

    A damaged journal counts up to the damage, and the exit status is 1.
    """
    from hw_adapters.checked_file import DamageError
    from testbed.records.journal_reader import journal_paths, read_records
    from testbed.records.wear import wear_report

    if not 1 <= section < math.inf:
        raise InputError(f"--section {section:g}: must be a length of 1 m or more")
    damage: list[str] = []

    def sound_records(path: Path) -> Iterator["Record"]:
        try:
            yield from read_records(path)
        except DamageError as error:
            damage.append(f"{path}: {error}")

    report = wear_report(map(sound_records, journal_paths(source)), section)
    say(_json(report) if as_json else _tables(report))
    for cause in damage:
        warn(cause)
    raise typer.Exit(CHECK_FAILED if damage else 0)


def _json(report: "WearReport") -> str:
    axles, places = ([row._asdict() for row in rows] for rows in (report.axles, report.places))
    return json.dumps({"axles": axles, "places": places, "places_by": report.places_by}, indent=1)


def _tables(report: "WearReport") -> str:
    if not report.axles:
        return _NOTHING
    axis = "position on the line" if report.places_by == "position" else "distance from the start (no position known)"
    places = ((round(start), round(end), *rest) for start, end, *rest in report.places)
    return f"By axle\n{_table(_AXLE_COLUMNS, report.axles)}\n\nBy {axis}\n{_table(_PLACE_COLUMNS, places)}"


def _table(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return aligned([columns, *([_cell(value) for value in row] for row in rows)])


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:z.2f}" if isinstance(value, float) else str(value)
