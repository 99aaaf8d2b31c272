import json
import pickle
from math import nan

import pytest

from models.brakes import RELEASED, BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.config.braking import Brakes
from models.config.devices import CanBus, Devices
from models.decision import Part
from models.events import EventLog
from models.results import State, Vote
from models.samples import Inputs
from models.supervision import Cause, Mode
from tests.voter.supervision.bench import CYCLE, LINE, SAFE, Bench, configured, voted
from voter.brakes.spring import Spring
from voter.fitted import fitted_inputs
from voter.protection import Protection

FULL = BrakeFeedback(1.0, 1.0, True)
DEAD = BrakeFeedback(1.0, 0.0, False)
BRAKING = Cab(lever=-1.0)
COASTING = voted(20.0)
SLOWING = voted(20.0, acceleration=-1.2)


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("torque", [1.0, 0.5, nan])
@pytest.mark.parametrize("healthy", [True, False])
def test_a_shortfall_and_one_more_criterion_switch_the_level(short, torque, healthy):
    command = Bench().step(COASTING if short else SLOWING, 2, brake=BrakeFeedback(1.0, torque, healthy))
    assert command.level == (short and (torque != 1 or not healthy))


def test_the_switch_comes_within_a_second_of_the_build_up_and_is_latched_and_journalled():
    bench = Bench()
    assert bench.step(COASTING, 1.0, brake=DEAD).level == 0
    assert bench.step(COASTING, 0.5, brake=DEAD).level == 1
    bench.step(COASTING, 1.0, brake=DEAD)  # the next level gets its own time to build up
    assert bench.step(SLOWING, 10, brake=FULL).level == 1
    assert bench.step(voted(0.0), 10).level == 1
    [told] = bench.told("brake_level")
    assert told["criteria"] == ["deceleration", "torque", "controller"]
    assert told["least_deceleration"] == pytest.approx(0.9)


def test_a_slip_does_not_hide_a_failed_level():
    assert Bench().step(COASTING._replace(slip=True), 2, brake=DEAD).level == 1


def test_deceleration_is_signed_by_the_direction_of_travel():
    def level(acceleration):
        vote = voted(-5.0, acceleration=acceleration)
        return Bench(authority=None).step(vote, 2, cab=Cab(direction=-1), brake=FULL._replace(torque=0.0)).level

    assert (level(1.2), level(-1.2)) == (0, 1)


def test_an_uphill_does_not_hide_a_failed_level():
    vote, failed = voted(20.0, acceleration=-0.34), BrakeFeedback(0.3, 0.0, True)
    assert Bench(authority=LINE._replace(gradients=((0.0, 0.04),))).step(vote, 2, brake=failed).level == 1


def test_only_an_emergency_needs_its_deceleration_proven():
    def level(speed):
        vote = voted(speed, acceleration=-1.0, acceleration_doubt=0.3)
        return Bench().step(vote, 2, brake=BrakeFeedback(1.0, 0.6, True)).level

    assert (level(20.0), level(40.0)) == (0, 1)


def test_a_rising_demand_is_given_its_time_to_build_up():
    bench = Bench()
    bench.step(voted(20.0, acceleration=-0.24), 3, brake=BrakeFeedback(0.2, 0.2, True))
    assert bench.step(voted(20.0, acceleration=-0.24), 1, brake=BrakeFeedback(1.0, 0.2, True)).level == 0


def test_a_glitch_switches_nothing_but_a_flickering_fault_does():
    bench = Bench()
    bench.step(SLOWING, 2, brake=FULL)
    for _ in range(5):
        bench.step(COASTING, 0.3, brake=DEAD)
        assert bench.step(SLOWING, 1, brake=FULL).level == 0
    for _ in range(3):
        bench.step(COASTING, 0.3, brake=DEAD)
        bench.step(SLOWING, 0.1, brake=FULL)
    assert bench.command.level == 1


def test_with_no_level_left_the_spring_applies_at_any_speed_and_for_good():
    bench = Bench()
    assert bench.step(COASTING, 3.05, brake=DEAD) == BrakeCommand(level=2)
    assert bench.shown.cause == Cause.NO_LEVEL_LEFT
    assert bench.step(COASTING, 5, brake=DEAD).level == 2
    assert bench.acknowledge(voted(0.0)) == BrakeCommand(level=2)


@pytest.mark.parametrize(
    ("speed", "deceleration", "spring"),
    [(10.0, 0.1, False), (3.0, 1.2, False), (3.0, 0.1, True), (1.0, 0.6, True), (0.0, 0.0, True)],
    ids=["weak but fast", "slow but strong", "slow and weak", "faded", "at rest"],
)
def test_the_spring_needs_a_weak_electric_brake_and_a_low_speed(speed, deceleration, spring):
    bench = Bench()
    assert bench.step(voted(speed, acceleration=-deceleration), 2, cab=BRAKING, brake=FULL).spring == spring
    assert bench.step(voted(speed)) == RELEASED


@pytest.mark.parametrize(
    ("speed", "too_weak", "blamed"),
    [(0.0, False, False), (0.0, True, False), (1.0, False, False), (3.0, True, True)],
    ids=["at rest", "may be at rest, so it does not slow", "faded", "slow and weak"],
)
@pytest.mark.parametrize("emergency", [False, True])
def test_only_a_shortfall_on_the_move_is_logged_as_a_weak_brake(speed, too_weak, blamed, emergency):
    events = EventLog()
    Spring(Brakes(), events).relieve(speed, emergency, too_weak)
    (event,) = events.drain(0.0)
    assert event.details["cause"] == ("electric brake too weak" if blamed else "stopping and holding at low speed")


def test_under_a_light_demand_a_shortfall_alone_does_not_apply_the_spring():
    light, sound = Cab(lever=-0.1), BrakeFeedback(0.1, 0.1, True)
    assert not Bench().step(voted(3.0), 2, cab=light, brake=sound).spring
    assert Bench().step(voted(3.0), 1.1, cab=light, brake=sound._replace(torque=0.0)).spring


def test_in_an_emergency_the_spring_applies_once_the_speed_may_be_under_the_threshold():
    bench = Bench()
    assert not bench.step(voted(40.0)).spring
    assert not bench.step(voted(4.4, speed_doubt=0.3)).spring
    assert bench.step(voted(4.4, speed_doubt=0.5)).spring


@pytest.mark.parametrize("feedback", [None, BrakeFeedback(nan, 1.0, True)])
def test_an_emergency_does_not_rely_on_an_electric_brake_that_cannot_be_tested(feedback):
    assert Bench().step(voted(40.0), brake=feedback).spring


def test_no_trusted_speed_applies_both_brakes_until_standstill():
    bench = Bench()
    bench.step(COASTING)
    assert bench.step(SAFE) == BrakeCommand()
    assert (bench.shown.cause, bench.shown.permitted) == (Cause.NO_TRUSTED_SPEED, 0)
    assert bench.step(SLOWING, 10, brake=FULL) == BrakeCommand()
    assert bench.step(voted(0.0), brake=FULL) == RELEASED


@pytest.mark.parametrize("fitted", [Part.DESK, Part.AUTHORITY])
def test_what_is_fitted_and_was_never_heard_keeps_the_brakes_on(fitted):
    protection = Protection(Config(), EventLog(), fitted=[fitted], first_start=True)
    inputs = Inputs(authorities=(LINE,)) if fitted is Part.DESK else Inputs(cab=Cab())
    assert protection.step(0.0, Vote(State.STARTING, {}), inputs) == (BrakeCommand(), None)
    command, shown = protection.step(CYCLE, voted(0.0), inputs)
    assert (command, shown.mode, shown.cause) == (BrakeCommand(), Mode.STANDBY, Cause.STANDBY)


def test_the_configuration_says_what_is_fitted():
    bus = CanBus(dbc="any.dbc", inputs={"direction": "Desk.Direction", "brake_demand": "Brake.Demand"})
    assert fitted_inputs(Config()) == set()
    assert fitted_inputs(Config(devices=Devices(can={"bus": bus}))) == {Part.DESK, Part.BRAKE_FEEDBACK}
    assert len(fitted_inputs(configured({"feedback": True}, desk=True, authority_source=True))) == 3


def test_a_board_remembers_an_input_that_it_has_heard():
    restarted = Protection(Config(), EventLog(), stored=Bench().protection.restrictions)
    assert restarted.step(0.0, voted(0.0), Inputs())[0].emergency


def test_a_log_without_cab_or_authority_is_not_supervised():
    protection = Protection(Config(), EventLog(), first_start=True)
    assert protection.step(0.0, voted(-50.0, None), Inputs()) == (RELEASED, None)
    assert protection.step(CYCLE, SAFE, Inputs()) == (BrakeCommand(), None)


@pytest.mark.parametrize("over", ["distance", "time"])
def test_the_state_survives_pickling_and_the_events_are_json(over):
    bench = Bench(configured(over=over))
    bench.step(voted(20.0, 4500.0), 1.2, brake=DEAD._replace(torque=nan))
    copy = pickle.loads(pickle.dumps(bench))
    for each in (bench, copy):
        each.step(voted(40.0, 4600.0), 3, brake=DEAD._replace(torque=nan))
    assert (copy.command, copy.shown, copy.events) == (bench.command, bench.shown, bench.events)
    assert "least_torque" in json.dumps(bench.events, allow_nan=False)
