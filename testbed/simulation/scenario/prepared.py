"""A scenario made ready to run: its files read, its defaults filled in, and the whole checked against itself."""

import math
from pathlib import Path
from typing import NamedTuple

from attrs import evolve, frozen

from advisory.files import read_track, read_train
from advisory.train import ForceCurve, Train
from models.config import Config
from models.config.braking import Supervising
from models.config.setting import SettingError
from models.track import Profile, Track
from models.units import DEGREE, GRAVITY, PER_MILLE
from testbed.simulation.geometry import RUN_OFF, Geometry, cant_for
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Grant, RollingStock, Scenario

LONGEST_LINE = 1e6  # m
MOST_BALISES = 5000
_DWELL = 15.0  # s
_BEYOND_LAST_STOP = 60.0  # m to the end of the authority that is given if the scenario states none
_TUNNEL_DRAG = 0.5  # of the open air's, on top of it
_SQUAT_ALLOWANCE = 0.04  # of the gradient: the body pitches on its springs


class Balise(NamedTuple):
    location: float
    identity: int
    virtual: bool


@frozen
class PreparedScenario:
    scenario: Scenario
    track: Track
    train: Train
    geometry: Geometry
    start: float
    balises: tuple[Balise, ...]
    steps: tuple[Step, ...]
    grants: tuple[Grant, ...]
    config: Config  # the scenario's, with what the boards must know of this line and this train


def prepare(scenario: Scenario) -> PreparedScenario:
    """Raises a SettingError for a scenario that contradicts itself, and an InputError for a bad file."""
    line = scenario.line
    track, train = _track(line), _train(scenario.train, scenario.config)
    start = track.stops[0] if line.start is None else line.start
    _check(scenario, track, train, start)
    geometry = Geometry(
        track, scenario.config.vehicle.min_vertical_radius, line.transition, scenario.train.bogie_spacing
    )
    balises = _balises(line, track)
    grants = (Grant(end=track.stops[-1] + _BEYOND_LAST_STOP),) if scenario.authority is None else scenario.authority
    config = _told(scenario.config, train, start, balises, signalled=bool(grants))
    if line.surveyed:
        config = _surveyed(config, track, geometry)
    return PreparedScenario(
        scenario=scenario,
        track=track,
        train=train,
        geometry=geometry,
        start=start,
        balises=balises,
        steps=_steps(scenario, track, start),
        grants=grants,
        config=config,
    )


def _track(line: Line) -> Track:
    if line.file:
        track = read_track(Path(line.file))
    else:
        portals = [step for start, end in line.tunnels for step in ((start, _TUNNEL_DRAG), (end, 0.0))]
        track = Track(
            "line",
            line.stops,
            Profile.of(line.limits),
            Profile.of(line.gradients, PER_MILLE),
            Profile.of((start, radius and 1 / radius) for start, radius in line.curves),
            tunnels=Profile.of([(-math.inf, 0.0), *portals]),
        )
    return evolve(track, cant=cant_for(track))


def _train(stock: RollingStock, config: Config) -> Train:
    if stock.file:
        return read_train(Path(stock.file))
    rotating_mass_factor, weight = 1.06, stock.mass * GRAVITY
    force = stock.acceleration * stock.mass * rotating_mass_factor
    curve = ForceCurve.limited(force, stock.power, stock.max_speed)
    resistance = 1.3e-3 * weight, 3e-5 * weight, 4e-6 * weight
    braking = min(rate for _, rate in config.brakes.service)
    return Train(
        name="train",
        mass=stock.mass,
        rotating_mass_factor=rotating_mass_factor,
        length=stock.length,
        max_speed=stock.max_speed,
        traction=curve,
        regeneration=curve,
        resistance=resistance,
        braking=braking,
    )


def _balises(line: Line, track: Track) -> tuple[Balise, ...]:
    first, last, spacing = track.stops[0], track.stops[-1], line.balise_spacing
    count = int((last - first) / spacing) if spacing else 0
    if count + len(line.balises) + len(line.virtual_balises) > MOST_BALISES:
        raise SettingError("line.balise_spacing", f"gives more than {MOST_BALISES} balises")
    real = [first + spacing * number for number in range(1, count + 1)] + list(line.balises)
    virtual = dict.fromkeys(line.virtual_balises, True) | dict.fromkeys(real, False)
    return tuple(Balise(location, number, virtual[location]) for number, location in enumerate(sorted(virtual), 1))


def _steps(scenario: Scenario, track: Track, start: float) -> tuple[Step, ...]:
    if scenario.step:
        return scenario.step
    if scenario.advice:
        return (Step("advice"),)
    legs = [step for stop in track.stops if stop > start for step in (Step(to=stop), Step("wait", seconds=_DWELL))]
    return tuple(legs[:-1])


def _told(config: Config, train: Train, start: float, balises: tuple[Balise, ...], signalled: bool) -> Config:
    """What the scenario's own configuration states is left as it is, true or not."""
    survey, supervision = config.survey, config.supervision
    survey = evolve(
        survey,
        balises=survey.balises or tuple((each.location, each.identity) for each in balises if not each.virtual),
        start_position=start if survey.start_position is None else survey.start_position,
    )
    if supervision.train_length == Supervising().train_length:
        supervision = evolve(supervision, train_length=train.length)
    supervision = evolve(supervision, desk=True, authority_source=signalled or supervision.authority_source)
    return evolve(config, survey=survey, supervision=supervision, brakes=evolve(config.brakes, feedback=True))


def _surveyed(config: Config, track: Track, geometry: Geometry) -> Config:
    survey = config.survey
    steepest = max(map(abs, track.gradients.values)) / PER_MILLE
    survey = evolve(
        survey,
        gradients=survey.gradients or _pairs(track.gradients, PER_MILLE),
        cant=survey.cant or _pairs(track.cant, DEGREE),
        curves=survey.curves or tuple((start, bend and 1 / bend) for start, bend in _pairs(track.curvature, 1.0)),
        gradient_accuracy=max(survey.gradient_accuracy, _SQUAT_ALLOWANCE * steepest),
        transition=max(survey.transition, geometry.reach),
    )
    return evolve(config, survey=survey)


def _pairs(profile: Profile, unit: float) -> tuple[tuple[float, float], ...]:
    return tuple((start, value / unit) for start, value in zip(profile.starts, profile.values, strict=True))


def _check(scenario: Scenario, track: Track, train: Train, start: float) -> None:
    """The simulated world keeps within what the boards are told of the vehicle."""
    vehicle, first, last = scenario.config.vehicle, track.stops[0], track.stops[-1]
    if last - first > LONGEST_LINE:
        raise SettingError("line", f"is longer than {LONGEST_LINE / 1000:g} km")
    if (steepest := max(map(abs, track.gradients.values)) / PER_MILLE) > vehicle.max_gradient + 1e-9:
        cause = f"{steepest:g} per mille, which is more than config.vehicle.max_gradient, {vehicle.max_gradient:g}"
        raise SettingError("line.file" if scenario.line.file else "line.gradients", f"has a gradient of {cause}")
    if train.max_speed > vehicle.max_speed:
        raise SettingError("train", f"runs at {train.max_speed:g} m/s, over config.vehicle.max_speed")
    for key, location in [("line.start", start), *((f"step.{n}.to", step.to) for n, step in enumerate(scenario.step))]:
        if location is not None and not first - RUN_OFF <= location <= last + RUN_OFF:
            raise SettingError(key, f"names {location:g} m, far off the line, which runs from {first:g} to {last:g}")
    if not scenario.advice and any(step.do == "advice" for step in scenario.step):
        raise SettingError("step", "drives by the advice, which needs an [advice] table")
    if scenario.advice and start >= last:
        raise SettingError("line.start", "leaves no stop ahead for the advice to lead to")
    if scenario.line.timetable and not scenario.advice:
        raise SettingError("line.timetable", "is for the advice, which needs an [advice] table")
