"""Short journeys drawn at random, for campaigns and property tests."""

import math
from random import Random
from typing import Literal, TypeVar

from attrs import evolve

from models.config import ChannelTables, Config
from models.config.braking import Brakes, Supervising
from models.config.sensors import Gnss, Grade, Imu, Wheel
from models.results import CHANNELS
from testbed.simulation.scenario.line import Line, Slippery
from testbed.simulation.scenario.services import service_journey
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Grant, RadarFit, RollingStock, Scenario, Sensors

T = TypeVar("T")

SHORTEST = 30.0  # s

_AT_REST = 12.0  # s of a journey, at its two ends together
_GRADES: tuple[Grade, ...] = ("industrial", "industrial", "industrial", "tactical", "consumer")
_FRICTIONS = (0.075, 0.12)  # the least and the most on a slippery stretch
_SAFETY_FACTOR = 0.4  # what the brakes are sure to give on the worst of them
_SLIPPERY_SERVICE = ((0.0, 0.45),)


def random_journey(
    seed: int,
    seconds: float,
    *,
    gnss: bool | None = None,
    balises: bool | None = None,
    six_axis: bool | None = None,
    slippery: bool | None = None,
    over: Literal["distance", "time"] | None = None,
    reckless: bool = False,
    service: str | None = None,
    radar: RadarFit | None = None,
    demand: bool | None = None,
) -> Scenario:
    """From rest to a stop at a signal within `seconds`, as a rule. What is left as None is drawn.

    A careful driver keeps under the permitted speed. A reckless one drives at the signal, acknowledges each
    intervention and tries again. However slippery the rail, it gives the braking rate that the boards assume.
    Unless `over` is given, some careful journeys run in reverse, with no authority.

    A `service` decides the train, the rail and the driver by itself, and has demand and a radar for each board unless
    they are declined. Other journeys have neither unless they are asked for.
    """
    if seconds < SHORTEST:
        raise ValueError(f"a journey takes {SHORTEST:g} s or more")
    if service is None:
        journey = short_journey(Random(f"journey {seed}"), seconds, gnss, balises, six_axis, slippery, over, reckless)
    elif reckless or slippery is not None or six_axis is False:
        raise ValueError("a service has its own driver, rail and inertial units")
    else:
        journey = service_journey(Random(f"{service} {seed}"), seconds, service)
        journey = evolve(
            journey,
            line=evolve(journey.line, balise_spacing=0) if balises is False else journey.line,
            sensors=evolve(journey.sensors, gnss=bool(gnss)),
            config=evolve(journey.config, supervision=Supervising(over=over or "distance")),
        )
    fitted = journey.sensors
    return evolve(journey, sensors=evolve(fitted, radar=radar or fitted.radar, demand=_either(demand, fitted.demand)))


def _either(given: T | None, drawn: T) -> T:
    return drawn if given is None else given


def short_journey(
    rng: Random,
    seconds: float,
    gnss: bool | None,
    balises: bool | None,
    six_axis: bool | None,
    slippery: bool | None,
    over: Literal["distance", "time"] | None,
    reckless: bool,
) -> Scenario:
    gnss, balises = _either(gnss, rng.random() < 0.5), _either(balises, rng.random() < 0.6)
    six_axis, slippery = _either(six_axis, rng.random() < 0.8), _either(slippery, rng.random() < 0.5)
    may_reverse = over is None
    over = _either(over, "time" if rng.random() < 0.3 else "distance")
    train = RollingStock(length=rng.choice((30.0, 80.0, 150.0)), acceleration=round(rng.uniform(0.7, 1.15), 2))
    top, length = _reach(
        rng, seconds - _AT_REST, 0.55 if slippery else 0.8 * train.acceleration, 0.4 if slippery else 0.5
    )
    line = _line(rng, top, length, balises, slippery)
    # Through a slide, consumer IMUs alone give bounds so wide that even a careful driver is braked.
    grade = rng.choice(_GRADES if reckless or gnss or not slippery else _GRADES[:-1])
    config = _config(rng, grade, six_axis, slippery, over)
    backwards = rng.random() < 0.15 and not reckless and may_reverse
    if backwards:
        line, config = evolve(line, start=length), evolve(config, supervision=Supervising(speed_without_authority=60))
    drive = Step(to=0.0 if backwards else length, power=round(rng.uniform(0.8, 1), 2), braking=0.9 if slippery else 0.7)
    scenario = Scenario(
        duration=seconds,
        line=evolve(line, surveyed=not six_axis or rng.random() < 0.3),
        train=train,
        sensors=Sensors(counters=rng.choice(("", "", "b", "abc")), gnss=gnss, bogies=rng.random() < 0.2),
        step=_recklessly(rng, seconds) if reckless else (drive, Step("wait", seconds=seconds)),
        authority=() if backwards else _grants(rng, length, top, reckless),
        config=config,
    )
    return evolve(scenario, description=_describe(scenario, reckless))


def _reach(rng: Random, seconds: float, acceleration: float, braking: float) -> tuple[float, float]:
    """A top speed, and how far the train gets with it."""
    ramps = 1 / acceleration + 1 / braking
    top = min(rng.uniform(0.7, 1.0) * seconds / ramps, 35.0)
    return round(top), round(top * (seconds - top * ramps / 2))


def _line(rng: Random, top: float, length: float, balises: bool, slippery: bool) -> Line:
    steepest = 12 if slippery else 25
    limits: tuple[tuple[float, float], ...] = ((0.0, top + 1),)
    if rng.random() < 0.4:
        start = round(rng.uniform(0.3, 0.6) * length)
        limits += ((start, round(top * rng.uniform(0.6, 0.9)) + 1), (start + round(0.2 * length), top + 1))
    tightest = max((top + 1) ** 2 / 1.5, 200)
    curves = [(at, rng.choice((0, 1, -1)) * round(tightest * rng.uniform(1, 4))) for at in _places(rng, length)]
    leaves = rng.uniform(-0.3, 0.7) * length
    patch = Slippery(round(leaves), round(leaves + rng.uniform(0.5, 1.2) * length), round(rng.uniform(*_FRICTIONS), 3))
    return Line(
        stops=(0.0, length),
        limits=limits,
        gradients=tuple((at, round(rng.uniform(-steepest, steepest))) for at in _places(rng, length)),
        curves=tuple(curves),
        rail=rng.choice(("dry", "wet")),
        slippery=(patch,) if slippery else (),
        balise_spacing=max(round(min(9 * top, length / 3.5)), 20) if balises else 0,
    )


def _places(rng: Random, length: float) -> list[float]:
    places = [-rng.randrange(20, 200) * 1.0]
    while places[-1] < length:
        places.append(places[-1] + rng.randrange(120, 500))
    return places


def _config(rng: Random, grade: Grade, six_axis: bool, slippery: bool, over: Literal["distance", "time"]) -> Config:
    arm = rng.choice(((0.0, 0.0, 0.0), (round(rng.uniform(-3, 3), 1), round(rng.uniform(-1, 1), 1), 0.8)))
    imu = Imu(grade=grade, lever_arm=arm)
    wheel = Wheel(tolerance=rng.choice((0.005, 0.01, 0.02)), signed=rng.random() < 0.8)
    diverse = {rng.choice(CHANNELS): ChannelTables(imu=evolve(imu, kind="biaxial"))}
    return Config(
        imu=imu,
        wheel=wheel,
        gnss=Gnss(noise=rng.choice((0.05, 0.1)), latency=rng.choice((0.0, 0.2))),
        brakes=Brakes(safety_factor=_SAFETY_FACTOR, service=_SLIPPERY_SERVICE) if slippery else Brakes(),
        supervision=Supervising(over=over),
        channel={} if six_axis else diverse,
    )


def _grants(rng: Random, length: float, top: float, reckless: bool) -> tuple[Grant, ...]:
    """Half of the time another authority comes first, and is shortened or extended on the move.

    Half of the careful drivers find their signal so far beyond the stop that they can brake as late as they like.
    """
    if reckless:
        last = Grant(end=round(rng.uniform(0.5, 0.9) * length), overlap=rng.choice((0.0, 30.0, 100.0)))
    else:
        beyond = rng.uniform(40, 80) + rng.choice((0, top * (top + 10)))
        last = Grant(end=round(length + beyond), overlap=rng.choice((50.0, 100.0, 200.0)))
    if rng.random() < 0.5:
        return (last,)
    if rng.random() < 0.3:
        return Grant(end=2 * last.end), evolve(last, passing=round(0.03 * length))
    return Grant(end=round(0.8 * last.end)), evolve(last, passing=round(0.1 * length))


def _recklessly(rng: Random, seconds: float) -> tuple[Step, ...]:
    steps: list[Step] = []
    while math.fsum(step.seconds for step in steps) < seconds:
        lever = 1.0 if not steps or rng.random() < 0.75 else round(rng.uniform(-0.3, 0.8), 1)
        steps.append(Step("lever", seconds=round(rng.uniform(3, 15)), lever=lever, acknowledge=True))
    return tuple(steps)


def _describe(scenario: Scenario, reckless: bool) -> str:
    line, config, fitted = scenario.line, scenario.config, scenario.sensors
    features = {
        f"{line.stops[-1]:g} m under {line.limits[0][1]:g} m/s": True,
        "in reverse": line.start is not None,
        f"supervised over {config.supervision.over}": bool(scenario.authority),
        "reckless driver": reckless,
        "slippery rail" if line.slippery else f"{line.rail} rail": True,
        f"{config.imu.grade} IMUs": True,
        f"{''.join(config.channel)} biaxial": bool(config.channel),
        "unsigned wheels": not config.wheel.signed,
        f"counters on {fitted.counters}": bool(fitted.counters),
        "GNSS": fitted.gnss,
        "bogies": fitted.bogies,
        "balises": bool(line.balise_spacing),
    }
    return ", ".join(feature for feature, present in features.items() if present)
