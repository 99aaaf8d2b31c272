"""Journeys of one kind of service, drawn at random around the built-in scenario of that name."""

import math
from random import Random
from typing import NamedTuple

from attrs import evolve

from models.units import GRAVITY
from testbed.simulation.scenario.line import Line, Slippery
from testbed.simulation.scenario.loading import load_scenario
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Grant, RollingStock, Scenario

Span = tuple[float, float]  # drawn evenly

_AT_REST = 14.0  # s of a journey, at its two ends together
_SLIDING_GRIP = 0.7  # about this share of the friction brakes a train under slide protection
_LOCKED_GRIP = 0.42  # and this share with its wheels locked
_LATERAL = 1.4  # m/s2 in the tightest curve, cant included
_LONGEST_SLIDE = 170.0  # s


class _Service(NamedTuple):
    top: Span  # m/s, if there is time to reach it
    acceleration: float  # the mean on the way there
    braking: Span  # what the driver plans with
    gradients: Span  # per mille
    stretch: Span  # m of one gradient or curve
    radii: Span
    friction: Span | None = None
    slippery_from: Span = (0.6, 0.95)  # share of the way to where the braking begins
    pace: float = 0.9  # the mean speed until then, as a share of what the top speed would give
    mirrored: float = 0.0  # how often the line falls where `gradients` rise
    descent: float = 0.0  # share of the time for which the train slides downhill, before the line levels out


SERVICES = {
    "high-speed": _Service((60, 80), 0.4, (0.9, 1.1), (-18, 18), (800, 2500), (4000, 9000), (0.07, 0.1)),
    "metro": _Service((16, 23), 0.7, (0.8, 1.1), (-35, 35), (100, 300), (200, 700), (0.085, 0.13), (-0.5, 0.8)),
    "tram": _Service((10, 16), 0.6, (0.7, 1.1), (-60, 60), (40, 120), (20, 60), pace=0.45),
    "mountain": _Service((9, 17), 0.6, (0.4, 0.6), (40, 54), (150, 500), (100, 300), mirrored=0.7, pace=0.8),
    "freight": _Service((10, 20), 0.06, (0.2, 0.3), (-1, 4), (300, 900), (500, 2000), (0.2, 0.26), (-2, -1)),
    "leaf-fall": _Service((22, 36), 0.65, (0.7, 1.0), (-6, 6), (300, 900), (900, 3000), (0.036, 0.05)),
    "leaf-fall-locked": _Service((18, 30), 0.7, (0.7, 1.0), (-5, 5), (300, 900), (900, 3000), (0.055, 0.08)),
    "locked-descent": _Service(
        (8, 14), 0.8, (0.8, 1.0), (-27, -22), (200, 500), (900, 3000), (0.05, 0.065), descent=0.4
    ),
}


def service_journey(rng: Random, seconds: float, name: str, speed_limit: float = math.inf) -> Scenario:
    """One run from rest to rest, with the built-in scenario's brakes, vehicle limits and sensors."""
    if name not in SERVICES:
        raise ValueError(f'"{name}" is no service: they are {", ".join(SERVICES)}')
    service, typical = SERVICES[name], load_scenario(name)
    braking = round(rng.uniform(*service.braking), 2)
    friction = round(rng.uniform(*service.friction), 3) if service.friction else math.inf
    grip = _SLIDING_GRIP if typical.train.slide_protection else _LOCKED_GRIP
    achieved, moving = min(braking, grip * friction * GRAVITY), seconds - _AT_REST
    moving *= 1 - service.descent
    ramps = 1 / service.acceleration + 1 / achieved
    top = round(min(rng.uniform(*service.top), 0.9 * moving / ramps, _LONGEST_SLIDE * achieved, speed_limit), 1)
    braking_point = top * (moving - top / achieved - top / service.acceleration / 2) * service.pace
    stop = round(braking_point + top**2 / (2 * braking))
    end = round(
        stop + top**2 / achieved + service.descent * seconds * top
    )  # far beyond where a slide can take the train

    line = _line(rng, service, typical.line, top, end)
    if rng.random() < service.mirrored:
        line = evolve(line, gradients=tuple((at, -gradient) for at, gradient in line.gradients))
    if service.descent:
        level = braking_point + 0.75 * service.descent * seconds * top
        line = evolve(line, gradients=(*(step for step in line.gradients if step[0] < level), (round(level), 0.0)))
    if service.friction:
        start = round(rng.uniform(*service.slippery_from) * braking_point)
        line = evolve(line, slippery=(Slippery(start=start, friction=friction),))
    arm = (round(rng.uniform(-3, 0.5), 1), round(rng.uniform(-1, 1), 1), round(rng.uniform(0.2, 1), 1))
    return evolve(
        typical,
        description=f"{name}, {stop} m under {top:g} m/s",
        duration=seconds,
        line=line,
        train=_train(rng, typical.train),
        sensors=evolve(
            typical.sensors,
            counters=rng.choice(("", "", "b", "abc")),
            warm_up=rng.choice((0, round(rng.uniform(-15, 30)))),
        ),
        step=(Step(to=stop, power=1.0, braking=braking), Step("wait", seconds=seconds)),
        authority=(Grant(end=2 * end),),
        config=evolve(typical.config, imu=evolve(typical.config.imu, lever_arm=arm)),
    )


def _line(rng: Random, service: _Service, typical: Line, top: float, end: float) -> Line:
    def places() -> list[float]:
        found = [-round(rng.uniform(0.2, 1) * service.stretch[0], 0)]
        while found[-1] < end:
            found.append(found[-1] + round(rng.uniform(*service.stretch)))
        return found

    curves, limits = [(-1000.0, 0.0)], [(-1000.0, top + 1)]
    for start in places()[1::2]:
        radius = round(rng.uniform(*service.radii))
        length = round(min(rng.uniform(0.5, 1) * service.stretch[0] * 1.9, rng.uniform(1, 2) * radius))
        limit = min(round(math.sqrt(_LATERAL * radius), 1), top + 1)
        curves += [(start, rng.choice((1, -1)) * radius), (start + length, 0.0)]
        limits += [(start, limit), (start + length, top + 1)] if limit < top + 1 else []
    blind = round(rng.uniform(0.1, 0.6) * end)
    return Line(
        stops=(0.0, end),
        limits=tuple(limits),
        gradients=tuple((at, round(rng.uniform(*service.gradients))) for at in places()),
        curves=tuple(curves),
        transition=typical.transition,
        rail=typical.rail,
        creep=round(rng.uniform(0.3, 0.8), 2) if typical.creep else None,
        balise_spacing=typical.balise_spacing,
        radar_blind=rng.choice(((), ((blind, blind + round(rng.uniform(1, 6) * top)),))),
    )


def _train(rng: Random, typical: RollingStock) -> RollingStock:
    def near(value: float, share: float) -> float:
        return round(value * rng.uniform(1 - share, 1 + share), 3)

    held = typical.slide_protection and rng.random() < 0.3
    return evolve(
        typical,
        acceleration=near(typical.acceleration, 0.1),
        bogie_spacing=near(typical.bogie_spacing, 0.2),
        coupler_slack=near(typical.coupler_slack, 0.8),
        held_spin=near(typical.held_spin, 0.4),
        held_slide=near(0.1, 0.7) if held else 0.0,
    )
