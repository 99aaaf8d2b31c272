"""Faults of the rail and the brakes must change how the simulated train moves, or what it reports."""

from functools import cache

import pytest

from models.brakes import RELEASED
from models.interval import ZERO
from models.results import State, Vote
from testbed.fault import Fault
from testbed.faults import KINDS, Injection
from testbed.simulation import Scenario, SimulatedWorld
from testbed.simulation.driver.script import PREPARATION
from testbed.simulation.scenario.steps import Step
from testbed.world import Cycle

POWER_S, BRAKE_S = 5.0, 2.0
MOVING, BRAKING = PREPARATION + 2, PREPARATION + POWER_S
ORDERS = {
    "brake_service_weak": RELEASED._replace(service=True, traction_cut=True),
    "brake_emergency_weak": RELEASED._replace(emergency=True, traction_cut=True),
    "brake_spring_weak": RELEASED._replace(spring=True, traction_cut=True),
}


@cache
def ride(fault=None, order=None):
    """Full power, then the driver's brake or else the given order of the boards."""
    steps = Step("lever", seconds=POWER_S, lever=1), Step("lever", seconds=BRAKE_S, lever=0 if order else -1)
    world = SimulatedWorld(Scenario(duration=BRAKING + BRAKE_S, step=steps))
    injection, trace = Injection(world, [fault] if fault else [], world.config), []
    while tick := injection.sense():
        brakes = order if order and tick.t >= BRAKING else RELEASED
        injection.act(Cycle(tick, {}, Vote(State.NOMINAL, {}, ZERO), brakes, injection.truth))
        trace.append((tick.t, injection.truth.speed, tick.inputs["a"].wheel, tick.inputs["a"].brake))
    return injection.effects, trace


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.group in ("adhesion", "brakes")])
def test_the_proof_comes_with_the_first_change(kind):
    (effect,), trace = ride(Fault(kind, start=MOVING), ORDERS.get(kind))
    changed = [seen[0] for seen, sound in zip(trace, ride(None, ORDERS.get(kind))[1], strict=True) if seen != sound]
    assert changed[0] >= MOVING
    assert effect.first == pytest.approx(changed[0], abs=0.5)


def test_a_weak_brake_that_is_never_applied_proves_nothing():
    (effect,), trace = ride(Fault("brake_emergency_weak"))
    assert effect.first is None
    assert trace == ride()[1]


def test_without_slide_protection_the_wheel_locks_under_a_moving_train():
    _, speed, wheel, _ = ride(Fault("adhesion_locking", start=BRAKING, parameters={"friction": 0.03}))[1][-1]
    assert speed > 2
    assert wheel[-1].speed == pytest.approx(0, abs=0.15)
