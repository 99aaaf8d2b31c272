"""Takes from a hazardous scenario all that its hazard does not need."""

import math
import time
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

from attrs import evolve

from hw_adapters.files.structure import structure
from models.config.setting import SettingError
from models.errors import InputError
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Run
from safety_case.checkers import OF_ODOMETRY, Finding
from safety_case.scenarios.journeys import Drawn
from safety_case.search.candidates import judged
from testbed.simulation import Scenario
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.writing import Document, stated

Place = tuple[str | int, ...]

_KEPT: tuple[Place, ...] = (("description",), ("duration",), ("sensors", "ideal"))
_SLACK_S = 5.0  # by which the hazard may come later in a simpler scenario


def last_hazard(run: Run) -> Finding:
    """A search ends a run at the hazard that fails it."""
    return [finding for finding in run.findings if finding.hazardous][-1]


def shrunk(drawn: Drawn, run: Run, checkers: Sequence[str], seconds: float) -> tuple[Scenario, Run]:
    """The simplest scenario found in about that time in which the same checker still finds an unlisted hazard."""
    deadline, checker = time.monotonic() + seconds, last_hazard(run).checker
    scenario, needed = drawn.scenario, set[tuple[Place, str]]()
    while time.monotonic() < deadline:
        document = stated(evolve(scenario, duration=_ending(run, _SLACK_S)))
        place = next(
            (each for each in _places(document, _kept(scenario, checker)) if _mark(document, each) not in needed), None
        )
        if place is None:
            break
        try:
            simpler = structure(_without(document, place), Scenario, "a shrunk scenario")
            result = judged(drawn._replace(scenario=simpler), checkers, run.number)
        except (InputError, SettingError):
            result = None
        if result and is_unlisted_hazard(result) and last_hazard(result).checker == checker:
            scenario, run = simpler, result
        else:
            needed.add(_mark(document, place))
    return evolve(scenario, duration=min(scenario.duration, _ending(run, 1.0))), run


def _kept(scenario: Scenario, checker: str) -> list[Place]:
    """What must stay, lest the shrunk train be one that no boards could stop."""
    kept = list(_KEPT)
    if checker in OF_ODOMETRY:
        return kept
    if scenario.line.slippery or scenario.line.gradients != Line().gradients:
        kept += [("config", "brakes")]
    if len(scenario.authority or ()) > 1:
        kept += [("config", "brakes"), ("train",), ("line", "limits"), ("line", "gradients")]
    if any(each.kind.startswith("adhesion") for each in scenario.fault):
        kept += [("step",), ("authority",)]
    return kept


def _ending(run: Run, after: float) -> float:
    return float(math.ceil(last_hazard(run).time + after))


def _places(document: Document, kept: Sequence[Place]) -> Iterator[Place]:
    """Faults first, then whole tables, then their keys and entries. A fault and a step go whole or stay whole."""
    level: list[Place] = [(key,) for key in sorted(document, key="fault".__ne__)]
    while level:
        level = [place for place in level if place not in kept]
        yield from (place for place in level if not any(each[: len(place)] == place for each in kept))
        level = [(*place, key) for place in level for key in _parts(_at(document, place), place)]


def _parts(value: Any, place: Place) -> Sequence[str | int]:
    """A negative index stands for that many entries at the end."""
    if isinstance(value, dict):
        return () if isinstance(place[-1], int) else list(value)
    is_profile = isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict | list)
    return [-(len(value) // 2), *range(len(value) - 1, -1, -1)] if is_profile else ()


def _at(document: Any, place: Place) -> Any:
    for key in place:
        document = document[key]
    return document


def _mark(document: Document, place: Place) -> tuple[Place, str]:
    """An entry of a list is known by what it holds, since its index changes as others go."""
    key = place[-1]
    return (place[:-1], f"{key < 0} {_at(document, place)}") if isinstance(key, int) else (place, "")


def _without(document: Document, place: Place) -> Document:
    document = deepcopy(document)
    key = place[-1]
    del _at(document, place[:-1])[slice(key, None) if isinstance(key, int) and key < 0 else key]
    return document
