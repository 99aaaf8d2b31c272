"""The wear report: what the journalled wheel diameters say by axle and by place. Nothing vital reads it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean, linear_regression, stdev
from typing import NamedTuple

from channels.wear import STRETCH_M
from hw_adapters.journal.chain import OPENED, Record

SETTLING = 0.8  # while the bound shrinks faster than this per stretch, the filter is still learning the wheel
TREND_FROM_KM = 1000.0  # over less, a trend shows the filter settling, not the wheel wearing


class Axle(NamedTuple):
    """One wheel's life: a new configured diameter begins another."""

    axle: str  # the board that reads it
    configured_mm: float
    diameter_mm: float  # the latest reading
    bound_mm: float
    worn_mm: float
    stretches: int
    run_km: float
    mm_per_1000_km: float | None


class Place(NamedTuple):
    """The diameter that one axle lost over the stretches that ended in one section."""

    from_m: float
    to_m: float
    axle: str
    stretches: int
    diameter_mm: float  # the reading with the least bound
    bound_mm: float
    loss_mm: float | None  # in the mean, since the stretch before
    loss_error_mm: float | None  # the standard error of that mean


class WearReport(NamedTuple):
    axles: list[Axle]
    places: list[Place]
    places_by: str  # "position" on the line, or "distance" from the start if the position was never known


class _Stretch(NamedTuple):
    axle: str
    configured_mm: float
    diameter_mm: float
    bound_mm: float
    loss_mm: float | None  # None unless the stretch just before was measured as well
    run_km: float
    distance: float
    position: float | None


def wear_report(journals: Iterable[Iterable[Record]], section_m: float = 1000.0) -> WearReport:
    stretches = [stretch for records in journals for stretch in _stretches(records)]
    lives = groupby(stretches, key=lambda stretch: (stretch.axle, stretch.configured_mm))
    located = any(stretch.position is not None for stretch in stretches)
    sections = defaultdict(list)
    for stretch in stretches:
        if (place := stretch.position if located else stretch.distance) is not None:
            sections[math.floor(place / section_m), stretch.axle].append(stretch)
    return WearReport(
        [_axle(list(life)) for _, life in lives],
        [_place(key[0] * section_m, section_m, sections[key]) for key in sorted(sections)],
        "position" if located else "distance",
    )


def _stretches(records: Iterable[Record]) -> Iterator[_Stretch]:
    """Distance starts afresh with each start of the board, so stretches are compared only within one."""
    run_m = 0.0
    before: _Stretch | None = None
    for record in records:
        if record.kind == OPENED:
            before = None
        elif record.kind == "wheel_wear":
            values = record.values
            diameter, distance = 1000 * values["diameter"], values["distance"]
            bound, configured = diameter * values["tolerance"], 1000 * values["configured_diameter"]
            gap = max(abs(distance - before.distance), STRETCH_M) if before else STRETCH_M
            run_m += gap
            comparable = before and gap < 1.5 * STRETCH_M and bound > SETTLING * before.bound_mm
            loss = before.diameter_mm - diameter if before and comparable else None
            before = _Stretch(
                axle=record.board,
                configured_mm=configured,
                diameter_mm=diameter,
                bound_mm=bound,
                loss_mm=loss,
                run_km=run_m / 1000,
                distance=distance,
                position=values["position"],
            )
            yield before


def _axle(life: Sequence[_Stretch]) -> Axle:
    runs, diameters = [stretch.run_km for stretch in life], [stretch.diameter_mm for stretch in life]
    run_km = runs[-1] - runs[0] + STRETCH_M / 1000
    rate = -1000 * linear_regression(runs, diameters).slope if run_km >= TREND_FROM_KM else None
    axle, configured, diameter, bound, *_ = life[-1]
    return Axle(
        axle=axle,
        configured_mm=configured,
        diameter_mm=diameter,
        bound_mm=bound,
        worn_mm=configured - diameter,
        stretches=len(life),
        run_km=run_km,
        mm_per_1000_km=rate,
    )


def _place(start: float, length: float, stretches: Sequence[_Stretch]) -> Place:
    losses = [stretch.loss_mm for stretch in stretches if stretch.loss_mm is not None]
    sharpest = min(reversed(stretches), key=lambda stretch: stretch.bound_mm)
    error = stdev(losses) / math.sqrt(len(losses)) if len(losses) > 1 else None
    return Place(
        from_m=start,
        to_m=start + length,
        axle=sharpest.axle,
        stretches=len(stretches),
        diameter_mm=sharpest.diameter_mm,
        bound_mm=sharpest.bound_mm,
        loss_mm=fmean(losses) if losses else None,
        loss_error_mm=error,
    )
