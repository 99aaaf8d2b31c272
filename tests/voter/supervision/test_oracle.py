"""The limits that a voter enforces, against the ERA braking curves tool."""

import csv
import json

import pytest

from models.authority import Authority
from models.braking.curve import BrakingCurve, Deceleration, Point, slope_deceleration
from models.braking.steps import Steps
from models.interval import around
from models.units import KMH, PER_MILLE
from tests.voter.supervision.bench import configured
from voter.supervision.route import Route

TRAINS = (
    "Gamma_FrInG",
    "Lambda_FrInG_100%",
    "Lambda_PasInP_200%",
    "Lambda_PasInP_TractCutOff_2_SBInterface_TCOInterface",
)
DRIVER_TIME_S = 4  # missing from the tool's indication limit


def steps(up_to):
    starts = [0, *(speed for speed, _ in up_to[:-1])]
    return tuple((start * KMH, rate) for start, (_, rate) in zip(starts, up_to, strict=True))


def load(shared, name):
    train = json.loads((shared / "oracles/braking/scenarios.json").read_text())[name]
    brakes = {
        "nominal": ((0.0, 2.2),),
        "spring_deceleration": 1.6,
        "emergency": steps(train["A_brake_emergency_upto_kmh"]),
        "service": steps(train["A_brake_service_upto_kmh"]),
        "safety_factor": train["K_safe"],
        "emergency_build_up": train["T_be_s"],
        "service_build_up": train["T_bs_s"],
        "traction_cut_off": train["T_traction_cut_off_s"],
        "service_interface": train["service_brake_interface"],
        "cut_off_interface": train["traction_cut_off_interface"],
    }
    gradients = tuple((start, rise * PER_MILLE) for start, _, rise in train["gradient_from_to_permil"])
    end = train["target_position_m"]
    with (shared / "oracles/braking/curves.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == name and float(row["v_kmh"]) >= 70]
    assert len(rows) == 91
    config = configured(brakes, train_length=train["train_length_m"], worst_case=False)
    return config, Authority(1, end, end, ((0.0, 200 * KMH),), gradients), rows


def distance_at_which(route, limit, speed):
    """How far before the end a limit falls to the speed."""
    near, far = 0.0, 7000.0
    for _ in range(24):
        middle = (near + far) / 2
        limits = route.outlook(around(route.authority.end - middle, 0.0), 0.0, 0.0).limits
        near, far = (near, middle) if getattr(limits, limit) > speed else (middle, far)
    return near


def worst_limit_error(config, authority, rows):
    route, errors = Route(authority, config), []
    columns = {"EBI": "emergency", "FLOI": "service", "W": "warning", "P": "permitted", "I": "indication"}
    for row in rows:
        speed = float(row["v_kmh"]) * KMH
        for column, limit in columns.items():
            expected = float(row[column]) + (DRIVER_TIME_S * speed if column == "I" else 0)
            errors.append(abs(distance_at_which(route, limit, speed) - expected))
    return max(errors)


@pytest.mark.parametrize("name", TRAINS)
def test_the_five_limits_are_within_half_a_metre(shared, name):
    assert worst_limit_error(*load(shared, name)) < 0.5


@pytest.mark.parametrize("name", TRAINS)
def test_the_deceleration_curves_are_within_half_a_metre(shared, name):
    config, authority, rows = load(shared, name)
    slopes = Steps((start, slope_deceleration(rise, None)) for start, rise in authority.gradients)
    for column, brake in (("EBD", config.brakes.guaranteed), ("SBD", config.brakes.service)):
        deceleration = Deceleration(Steps(brake), slopes.lowest_under(config.supervision.train_length))
        curve = BrakingCurve(deceleration, Point(authority.end, 0.0), 60.0)
        for row in rows:
            speed = curve.speed(authority.end - float(row[column]), 0.0)
            half_a_metre = 0.5 * min(rate for _, rate in brake) / speed
            assert speed == pytest.approx(float(row["v_kmh"]) * KMH, abs=half_a_metre)
