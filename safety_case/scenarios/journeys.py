"""A whole run, drawn: the service, its equipment, its driver and its faults."""

from collections.abc import Sequence
from math import inf
from typing import Literal, NamedTuple

from attrs import evolve

from safety_case.scenarios.choices import Choices
from safety_case.scenarios.driving import AT_A_SHORTENED_AUTHORITY, AT_THE_SIGNAL, DRIVERS
from safety_case.scenarios.equipment import equipped, with_ideal_odometry
from safety_case.scenarios.faults import draw_faults, draw_targets
from testbed.faults import Kind
from testbed.faults.kind import Need
from testbed.simulation import Scenario
from testbed.simulation.driver.script import PREPARATION
from testbed.simulation.scenario.journeys import short_journey
from testbed.simulation.scenario.services import SERVICES, service_journey
from testbed.simulation.scenario.tables import RadarFit

REGIONAL = "regional"  # a short journey with more kinds of sensor than the services have
_SERVICES = {REGIONAL: 4.0} | dict.fromkeys(SERVICES, 1.0)
_SLIDING = ("high-speed", "leaf-fall", "leaf-fall-locked", "locked-descent")  # past their stop, so only straight on
_SECONDS = {REGIONAL: (35, 120), "high-speed": (90, 420), "freight": (60, 400)}
_USUAL_SECONDS = (45, 240)
_RESTRICTION = (3.0, 12.0)  # m/s; at such speeds a slide differs least from a stop
_CAREFUL_ON_IDEAL_S = 50.0  # a careful driver gives protection little to do
_QUICK_S = 36.0
_QUICK_CUT_S = 24.0  # where a quick run ends, unless a fault needs the rest
_TESTED_BY = {Need.AUTHORITY: (AT_A_SHORTENED_AUTHORITY, 250), Need.DESK: ("rolling away", 100)}  # with this weight
_NEED_A_WHOLE_JOURNEY = {Need.BALISES, Need.BRAKING, Need.DISK, Need.INTERVENTION, Need.PARKING, Need.STANDSTILL_SIGNAL}


class Drawn(NamedTuple):
    scenario: Scenario
    service: str = ""
    driver: str = ""

    @property
    def careful(self) -> bool:
        return self.driver in DRIVERS and DRIVERS[self.driver].careful


def draw_run(
    choices: Choices, kinds: Sequence[Kind], *, common_cause: bool = False, quick: bool = False, ideal: bool = False
) -> Drawn:
    """The run has what the kinds of fault need, and keeps within what the boards are told of train and rail.

    `ideal` draws a run for protection alone, on ideal odometry.
    """
    needs, targets = {kind.needs for kind in kinds}, draw_targets(choices, kinds, common_cause)
    driver = _driver(choices, kinds, quick, ideal)
    service = REGIONAL if quick else choices.weighted("journey.service", _services_for(driver))
    seconds = _QUICK_S if quick else round(choices.magnitude("journey.seconds", *_SECONDS.get(service, _USUAL_SECONDS)))
    if ideal and DRIVERS[driver].careful:
        seconds = min(seconds, _CAREFUL_ON_IDEAL_S)
    journey = DRIVERS[driver].drive(choices, _journey(choices, service, seconds, needs))
    if quick and driver != "parking":
        journey = evolve(
            journey, duration=min(journey.duration, _QUICK_S if needs & _NEED_A_WHOLE_JOURNEY else _QUICK_CUT_S)
        )
    journey = (
        with_ideal_odometry(choices, journey) if ideal else equipped(choices, journey, needs, _radar(kinds, targets))
    )
    scenario = evolve(
        journey,
        description=f"{service}, {driver}{', on ideal odometry' * ideal}",
        fault=draw_faults(choices, kinds, targets, journey.duration, _changes(journey, driver)),
        seed=int(choices.unit("noise") * 1e6),
    )
    return Drawn(scenario, service, driver)


def _driver(choices: Choices, kinds: Sequence[Kind], quick: bool, ideal: bool) -> str:
    """None is reckless by choice on a rail that is worse than supervision assumes: there it promises nothing."""
    needs = {kind.needs for kind in kinds}
    if Need.INTERVENTION in needs:
        return AT_THE_SIGNAL
    if Need.PARKING in needs:
        return "parking"
    weights = {name: each.weight_for_protection if ideal else each.weight for name, each in DRIVERS.items()}
    weights.update(weight for need, weight in _TESTED_BY.items() if need in needs)
    if any(kind.group == "adhesion" for kind in kinds):
        weights = {name: weight for name, weight in weights.items() if DRIVERS[name].careful}
    if quick:
        weights.pop("parking")
    return choices.weighted("journey.driver", weights)


def _changes(journey: Scenario, driver: str) -> list[float]:
    """The times at which protection must follow a new authority, or a driver who lets the train go."""
    return [grant.at for grant in journey.authority or () if grant.at] or [PREPARATION] * (not DRIVERS[driver].careful)


def _services_for(driver: str) -> dict[str, float]:
    if driver == "running through":
        return _SERVICES
    sliding = _SLIDING[2:] if driver in (AT_THE_SIGNAL, AT_A_SHORTENED_AUTHORITY) else _SLIDING
    return {name: weight for name, weight in _SERVICES.items() if name not in sliding}


def _journey(choices: Choices, service: str, seconds: float, needs: set[Need]) -> Scenario:
    if service != REGIONAL:
        limit = choices.magnitude("journey.limit", *_RESTRICTION) if choices.chance("journey.is_slow", 0.3) else inf
        journey = service_journey(choices.stream("line"), seconds, service, limit)
        spacing = journey.line.balise_spacing
        if Need.BALISES in needs:
            spacing = max(round(min(spacing, (journey.step[0].to or 0) / 4)), 20)
        return evolve(journey, line=evolve(journey.line, balise_spacing=spacing))
    balises, six_axis = Need.BALISES in needs or None, Need.GYROS in needs or None
    over: Literal["distance", "time"] = "time" if choices.chance("journey.over_time", 0.25) else "distance"
    return short_journey(choices.stream("line"), seconds, False, balises, six_axis, None, over, False)


def _radar(kinds: Sequence[Kind], targets: Sequence[str]) -> RadarFit | None:
    struck = [target for kind, target in zip(kinds, targets, strict=True) if kind.needs is Need.RADAR]
    return ("own" if all(struck) else "shared") if struck else None
