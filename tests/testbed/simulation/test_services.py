"""Each built-in service does what its line says, and journeys drawn around it are of the same kind."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from attrs import evolve

from testbed.simulation import SERVICES, SimulatedWorld, load_scenario, random_journey
from testbed.simulation.scenario.loading import BUILT_IN
from tests.testbed.simulation.bench import ticks

CYCLE = 0.05


def driven(scenario, seed=0):
    """Without boards. `share` is the slip of a's wheel as a share of the speed."""
    train, rows = SimulatedWorld(scenario, seed), []
    for _, truth in ticks(train):
        vehicle, shape = train.vehicle, train.prepared.geometry.at(truth.position)
        rim = vehicle.measured["a"].rim
        rows.append((truth.speed, truth.acceleration, truth.slip, rim, vehicle.demand, shape.slope, shape.swivel))
    names = ("speed", "acceleration", "slip", "rim", "demand", "slope", "swivel")
    run = SimpleNamespace(**dict(zip(names, np.array(rows).T, strict=True)))
    run.slip, run.share = run.slip > 0, (run.rim - run.speed) / np.maximum(run.speed, 1)
    assert run.speed[-1] == 0
    assert not train.driver.abandoned
    limits = scenario.config.vehicle  # the simulator would hold the train within them, but has no need to
    assert -0.99 * limits.max_deceleration < run.acceleration.min() < run.acceleration.max()
    assert run.acceleration.max() < 0.99 * limits.max_acceleration
    return run


@cache
def built_in(name):
    return driven(load_scenario(name))


def seconds(cycles):
    return cycles.sum() * CYCLE


def test_each_has_a_test_and_a_scenario():
    assert {f"test_{name.replace('-', '_')}" for name in SERVICES} <= set(globals())
    assert set(SERVICES) <= set(BUILT_IN)


def test_high_speed():
    run = built_in("high-speed")
    assert run.speed[run.slip].max() == pytest.approx(250 / 3.6, abs=1.5)
    assert 100 < seconds(run.slip) < 130
    assert run.share[run.slip].mean() < -0.05


def test_metro():
    run = built_in("metro")
    assert sum((run.speed[:-1] > 0) & (run.speed[1:] == 0)) == 2
    assert seconds(run.slip & (run.share > 0)) > 15
    assert seconds(run.slip & (run.share < 0)) > 15
    assert run.acceleration.max() > 1.1


def test_tram():
    run = built_in("tram")
    assert not run.slip.any()
    assert (run.slope.min(), run.slope.max()) == pytest.approx((-0.06, 0.06), abs=0.001)
    assert (run.swivel.min(), run.swivel.max()) == pytest.approx((-0.2, 0.2), abs=0.005)  # 10 m over twice 25 m


def test_mountain():
    run = built_in("mountain")
    steady = (abs(run.acceleration) < 0.02) & (run.demand < 0) & (run.slope < -0.04)
    assert seconds(steady) > 220
    assert not run.slip.any()
    assert -0.004 < run.share[steady].mean() < -0.0025


def test_freight():
    run = built_in("freight")
    spinning = run.slip & (run.speed > 2)
    assert seconds(spinning) > 210
    assert (run.share[spinning].min(), run.share[spinning].max()) == pytest.approx((0.06, 0.2), abs=0.025)
    assert 0.03 < np.median(run.acceleration[spinning]) < 0.1
    assert seconds((run.acceleration < 0) & (run.demand == 1) & (run.speed > 0)) > 1  # the couplers snatch


def test_leaf_fall():
    run = built_in("leaf-fall")
    assert 100 < seconds(run.slip) < 130
    assert -0.3 < run.acceleration[run.slip].mean() < -0.25
    assert (run.rim > 0)[run.speed > 5].all()


def test_leaf_fall_locked():
    run = built_in("leaf-fall-locked")
    locked = (run.rim == 0) & (run.speed > 0)
    assert seconds(locked) > 80
    assert run.speed[locked].max() > 22
    assert run.speed[locked].min() < 0.1


def test_locked_descent():
    run = built_in("locked-descent")
    assert seconds((run.rim == 0) & (run.speed > 10) & (abs(run.acceleration) < 0.02)) > 40


@pytest.mark.parametrize("name", SERVICES)
def test_one_key_takes_the_radars_away_and_changes_nothing_else(name):
    scenario = evolve(load_scenario(name), duration=8)
    fitted, plain = (
        list(ticks(SimulatedWorld(evolve(scenario, sensors=evolve(scenario.sensors, radar=radar)))))[-1][0].inputs["a"]
        for radar in (scenario.sensors.radar, "none")
    )
    assert fitted.radar
    assert fitted.demand
    assert fitted._replace(radar=(), own_radar=None) == plain


@pytest.mark.parametrize("name", SERVICES)
def test_the_seed_varies_a_service(name):
    journeys = [random_journey(seed, 30 + 15 * seed, service=name) for seed in range(12)]
    assert len({each.line for each in journeys}) == len({each.train for each in journeys}) == 12
    assert journeys[3] == random_journey(3, 75, service=name)
    for each in journeys:
        SimulatedWorld(each)  # which refuses a line that the configuration is not true of


@pytest.mark.long
@pytest.mark.parametrize("name", SERVICES)
def test_drawn_journeys_slip_as_their_service_does_and_end_at_rest(name):
    run = driven(random_journey(1, 240, service=name), 1)
    assert seconds(run.speed > 0) > 120
    assert (seconds(run.slip) > 10) == built_in(name).slip.any()


def test_a_service_takes_its_sensors_from_the_arguments_and_refuses_what_it_decides_itself():
    journey = random_journey(0, 60, service="tram", radar="shared", demand=False, gnss=True, balises=False)
    assert (journey.sensors.radar, journey.sensors.demand, journey.sensors.gnss) == ("shared", False, True)
    assert not SimulatedWorld(journey).prepared.balises
    with pytest.raises(ValueError, match="its own driver"):
        random_journey(0, 60, service="tram", reckless=True)
    with pytest.raises(ValueError, match="is no service: they are high-speed"):
        random_journey(0, 60, service="funicular")
