"""What the driver and the signaller make of a journey. It comes with one step, a careful drive to its stop."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from attrs import evolve

from models.units import GRAVITY, PER_MILLE
from safety_case.scenarios.choices import Choices
from testbed.simulation import Scenario
from testbed.simulation.driver.script import PREPARATION
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Grant

AT_THE_SIGNAL, AT_A_SHORTENED_AUTHORITY = "driving at the signal", "driving at a shortened authority"
_OVERSPEED = 5.0  # m/s over the limit that a reckless driver reaches before the brakes act
_NOTICE_S = 4.0  # a shortened authority leaves this long for a silent source to be noticed
_LEAST_BRAKING = 0.1  # m/s2; with less in hand, no authority is shortened
_LONGEST_S = 300.0
_CHANGES = ("none", "by balise", "extended")  # of the authority
_LEVERS = (1.0, 1.0, 1.0, 0.6, 0.3, 0.12, -0.7)


def _stop(journey: Scenario) -> float:
    return journey.step[0].to or journey.line.stops[-1]


def _through(choices: Choices, journey: Scenario) -> Scenario:
    return evolve(journey, step=journey.step[:1])


def _stopping(choices: Choices, journey: Scenario) -> Scenario:
    drive, stop = journey.step[0], _stop(journey)
    first = evolve(drive, to=round(stop * choices.between("driver.first_stop", 0.1, 0.5, 2)))
    steps = first, Step("wait", seconds=choices.between("driver.dwell", 0.5, 10)), drive
    return evolve(journey, step=steps, duration=round(1.3 * journey.duration))


def _reversing(choices: Choices, journey: Scenario) -> Scenario:
    drive, config = journey.step[0], journey.config
    out = evolve(drive, to=round(_stop(journey) * choices.between("driver.reversal", 0.1, 0.6, 2)))
    steps = out, Step("wait", seconds=choices.between("driver.dwell", 0, 5)), evolve(drive, to=0.0)
    config = evolve(config, supervision=evolve(config.supervision, speed_without_authority=journey.train.max_speed))
    return evolve(journey, step=steps, authority=(), config=config, duration=round(1.3 * journey.duration))


def _creeping(choices: Choices, journey: Scenario) -> Scenario:
    creep = evolve(journey.step[0], speed=choices.magnitude("driver.creep", 0.1, 2.0))
    return evolve(journey, step=(creep,), duration=min(journey.duration, 40.0))


def _parking(choices: Choices, journey: Scenario) -> Scenario:
    drive = journey.step[0]
    tow = choices.magnitude("driver.tow", 3, 30) * choices.one_of("driver.towed", (0, 0, 1, -1))
    steps = evolve(drive, to=round(min(_stop(journey) / 10, 15))), Step("park", seconds=1, tow=tow), drive
    return evolve(journey, step=steps, sensors=evolve(journey.sensors, detectors=True), duration=60.0)


def _rolling(choices: Choices, journey: Scenario) -> Scenario:
    """The driver lets go on a gradient, or pulls away, with or without an authority."""
    steepest = min(journey.config.vehicle.max_gradient, 0.6 * _braking(journey) / GRAVITY / PER_MILLE)
    gradient = choices.between("driver.gradient", 0.3, 1, 2) * steepest * choices.one_of("driver.slope", (-1, 1))
    direction, standby = choices.one_of("driver.desk", ((0, True), (0, False), (1, False), (-1, False)))
    step = Step(
        "lever",
        seconds=25,
        lever=choices.one_of("driver.lever", (0.0, 0.0, 0.5)),
        direction=direction,
        standby=standby,
        acknowledge=choices.chance("driver.acks", 0.3),
    )
    line = evolve(journey.line, gradients=((0.0, round(gradient, 1)),))
    authority = journey.authority if choices.chance("signaller.grants", 0.65) else ()
    return evolve(journey, line=line, step=(step,), authority=authority, duration=30.0)


def _at_the_signal(choices: Choices, journey: Scenario, changes: Sequence[str] = _CHANGES) -> Scenario:
    """The driver leaves the braking to the boards, while the authority is extended, or shortened in good time."""
    top = choices.magnitude("driver.limit", 5, 80)
    line = evolve(journey.line, limits=tuple((at, min(limit, top)) for at, limit in journey.line.limits))
    journey, top = evolve(journey, line=line), max(limit for _, limit in line.limits)
    end = round(min(_stop(journey), 30 * top) * choices.magnitude("signaller.end", 0.08, 0.9)) + 20
    last = Grant(end=end, overlap=choices.one_of("signaller.overlap", (0.0, 30.0, 50.0, 100.0)))
    change = choices.one_of("signaller.change", changes)
    at = choices.between("signaller.at", PREPARATION, 14)
    grants: tuple[Grant, ...] = (last,)
    if change == "by balise":
        grants = (evolve(last, source="balise"),)
    elif change == "extended":
        grants = Grant(end=round(0.6 * end)), evolve(last, at=at)
    elif change == "shortened" and (reach := _worst_stop(journey, at + _NOTICE_S, top)) < 60 * top:
        end = max(end, round(reach - last.overlap))
        grants = Grant(end=3 * end + 500), evolve(last, end=end, at=at)
    reach = end + last.overlap
    unbraked = max(math.sqrt(2 * reach / journey.train.acceleration), reach / top)
    seconds = min(round(PREPARATION + 1.4 * unbraked + 15), _LONGEST_S)
    line = evolve(line, stops=(0.0, max(line.stops[-1], end + 500)))
    return evolve(journey, line=line, authority=grants, step=_levers(choices, seconds), duration=seconds)


def _levers(choices: Choices, seconds: float) -> tuple[Step, ...]:
    acknowledge, shares = choices.chance("driver.acks", 0.6), (0.25, 0.15, 0.15)
    steps = [Step("lever", seconds=round(shares[0] * seconds), lever=1.0, acknowledge=acknowledge)]
    for number, share in enumerate(shares[1:]):
        lever = choices.one_of(f"driver.lever.{number}", _LEVERS)
        steps.append(Step("lever", seconds=round(share * seconds), lever=lever, acknowledge=acknowledge))
    lever = choices.one_of("driver.last_lever", _LEVERS[:-1])
    return (*steps, Step("lever", seconds=seconds, lever=lever, acknowledge=acknowledge))


def _braking(journey: Scenario) -> float:
    return min(rate for _, rate in journey.config.brakes.guaranteed)


def _worst_stop(journey: Scenario, told: float, top: float) -> float:
    """Where a train at full power stops if the emergency brake is ordered at `told` seconds."""
    downhill = max(-min(gradient for _, gradient in journey.line.gradients), 0) * PER_MILLE * GRAVITY
    if (braking := _braking(journey) - downhill) < _LEAST_BRAKING:
        return math.inf
    acceleration, seconds = (
        journey.train.acceleration + downhill,
        told - PREPARATION + journey.config.brakes.emergency_delay,
    )
    speed = min(acceleration * seconds, top + _OVERSPEED)
    return speed * seconds - speed**2 / (2 * acceleration) + speed**2 / (2 * braking)


class Driver(NamedTuple):
    drive: Callable[[Choices, Scenario], Scenario]
    careful: bool  # gives supervision no cause to brake
    weight: float  # how often it is drawn
    weight_for_protection: float


DRIVERS = {
    "running through": Driver(_through, True, 40, 4),
    "stopping on the way": Driver(_stopping, True, 14, 4),
    "reversing": Driver(_reversing, True, 12, 4),
    "creeping": Driver(_creeping, True, 7, 0),
    "parking": Driver(_parking, True, 5, 6),
    "rolling away": Driver(_rolling, False, 6, 17),
    AT_THE_SIGNAL: Driver(_at_the_signal, False, 10, 40),
    AT_A_SHORTENED_AUTHORITY: Driver(partial(_at_the_signal, changes=("shortened",)), False, 6, 25),
}
