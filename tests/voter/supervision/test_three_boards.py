"""Restarts, latent faults and a brake that does not act, with all three boards."""

from itertools import combinations

import pytest

from models.brakes import RELEASED, BrakeCommand, BrakeFeedback
from models.decision import Part
from models.events import EventLog
from models.interval import Interval, around
from models.samples import Inputs
from models.stored import Restrictions
from models.supervision import Cause, Mode
from tests.voter.supervision.bench import voted
from tests.voter.supervision.trio import CONFIG, Trio
from voter.protection import Protection

SUBSETS = ["".join(names) for size in (1, 2, 3) for names in combinations("abc", size)]
LIES = {
    Part.BRAKE_ORDER: lambda decision: decision._replace(brakes=BrakeCommand()),
    Part.MODE: lambda decision: decision._replace(state=decision.state._replace(mode=Mode.TRIP)),
    Part.AUTHORITY: lambda decision: decision._replace(state=decision.state._replace(authority=1)),
    Part.VOTER: lambda decision: decision._replace(speed=around(99.0, 0.1)),
    Part.DESK: lambda decision: decision._replace(state=decision.state._replace(desk=-1)),
    Part.SPRING_RELAY: lambda decision: decision._replace(state=decision.state._replace(failed=(Part.SPRING_RELAY,))),
}
DEAFNESS = {"authorities": Part.AUTHORITY, "cab": Part.DESK, "brake": Part.BRAKE_FEEDBACK}


def cruising(**keywords):
    trio = Trio(**keywords)
    trio.drive(1.0, 8)
    trio.drive(0.0, 2)
    assert (trio.relays, trio.speed > 10) == (RELEASED, True)
    return trio


def tripped():
    trio = cruising()
    trio.send(end=trio.position - 10)
    trio.run(25)
    trio.send(end=5000.0, danger_point=5000.0)
    trio.run(1)
    assert (trio.modes, trio.speed) == ([Mode.TRIP] * 3, 0)
    return trio


def never_braked(trio, seconds):
    return all(trio.run(0.25) or trio.relays == RELEASED for _ in range(4 * seconds))


def stays_braked_to_rest(trio):
    while trio.speed:
        if not trio.relays.emergency:
            return False
        trio.run(0.25)
    return True


@pytest.mark.parametrize("names", SUBSETS)
@pytest.mark.parametrize("lose_store", [False, True])
def test_a_trip_survives_any_restart_while_one_store_or_board_is_left(names, lose_store):
    trio = tripped()
    trio.restart(names, lose_store=lose_store)
    trio.drive(1.0, 20)
    assert trio.modes == [Mode.STANDBY if lose_store and names == "abc" else Mode.TRIP] * 3
    assert (trio.relays.emergency, trio.speed) == (True, 0)


@pytest.mark.parametrize(("names", "lose_store"), [*((names, False) for names in SUBSETS), ("a", True), ("ab", True)])
def test_a_latched_brake_and_the_brake_level_survive_too(names, lose_store):
    trio = cruising()
    trio.dead_levels, trio.cab = 1, trio.cab._replace(direction=0)
    trio.run(20)
    trio.cab = trio.cab._replace(direction=1)
    trio.restart(names, lose_store=lose_store)
    trio.run(10)
    assert [(Cause.ROLL_AWAY in b.store.latched, b.brakes.level) for b in trio.boards.values()] == [(True, 1)] * 3


@pytest.mark.parametrize("names", ["ab", "abc"])
@pytest.mark.parametrize("lose_store", [False, True])
def test_fresh_boards_release_nothing_on_the_move_even_if_they_know_the_position(names, lose_store):
    trio = cruising()
    trio.restart(names, 0.25, lose_store)
    for board in trio.boards.values():
        board.located_from = 0.0
    trio.run(0.25)
    assert stays_braked_to_rest(trio)


@pytest.mark.parametrize("source", ["radio", "balise"])
def test_one_restarted_board_rejoins_on_the_move_and_is_not_named(source):
    trio = cruising(source=source)
    trio.restart("a")
    assert never_braked(trio, 6)
    assert (trio.boards["a"].brakes, trio.boards["a"].mode) == (RELEASED, Mode.FULL_SUPERVISION)
    assert never_braked(trio, 10)
    assert not trio.told("protection_fault")


@pytest.mark.parametrize("later_s", [0, 10])
def test_one_intact_store_keeps_the_trip_though_all_boards_restart(later_s):
    trio = tripped()
    trio.restart("ab", lose_store=True)
    trio.restart("c", 1 + later_s)
    for board in trio.boards.values():
        board.located_from = 0.0
    trio.drive(1.0, 20)
    assert (trio.modes, trio.speed) == ([Mode.TRIP] * 3, 0)


def test_a_lost_store_takes_the_latch_from_the_sound_board_though_the_other_has_released():
    trio = cruising()
    trio.cab = trio.cab._replace(direction=0)
    trio.run(20)
    trio.cab = trio.cab._replace(direction=1)
    trio.boards["c"].lie = lambda each: each._replace(state=each.state._replace(latched=()), brakes=RELEASED)
    trio.restart("b", lose_store=True)
    trio.drive(1.0, 15)
    assert (trio.relays.emergency, trio.speed) == (True, 0)


def test_a_board_that_comes_up_after_the_train_has_moved_off_does_not_stop_it():
    trio = Trio()
    trio.restart("ab")
    trio.restart("c", 20)
    for board in trio.boards.values():
        board.located_from = 0.0
    trio.drive(0.3, 8)
    assert never_braked(trio, 20)
    assert trio.told("intervention")[-1].details["cause"] is Cause.RESTARTED


def test_a_fresh_board_releases_nothing_on_the_move_in_an_unknown_direction():
    protection = Protection(CONFIG, EventLog(), stored=Restrictions())
    vote = voted(20.0)._replace(speed=Interval(-20.2, 20.0, 20.2))
    assert all(protection.step(float(second), vote, Inputs())[0].emergency for second in range(10))


@pytest.mark.parametrize("next_end", [None, 2000.0, 4000.0])
@pytest.mark.parametrize("identity", [1, 30000])
def test_a_message_that_one_board_alone_refused_is_forgotten(identity, next_end):
    trio = cruising()
    keeper = trio.boards["a"].protection._supervisor.keeper
    keeper.receive(trio.now, trio.authority._replace(identity=identity, limits=()), voted(10.0))
    if next_end:
        trio.send(end=next_end, danger_point=next_end)
    assert never_braked(trio, 12)
    assert (trio.modes, trio.boards["a"].brakes) == ([Mode.FULL_SUPERVISION] * 3, RELEASED)


def test_a_board_that_never_releases_a_latch_does_not_hold_the_others():
    trio = cruising()
    trio.cab = trio.cab._replace(direction=0)
    trio.run(20)
    trio.cab = trio.cab._replace(direction=1)
    stuck = trio.boards["c"].decision
    trio.boards["c"].lie = lambda each: each._replace(state=stuck.state._replace(mode=Mode.TRIP), brakes=stuck.brakes)
    trio.run(5)
    trio.press("acknowledge")
    assert never_braked(trio, 10)


def test_a_voter_with_a_wrong_position_is_named():
    trio = cruising()
    trio.boards["a"].lie = lambda each: each._replace(position=around(-300.0, 2.0))
    assert never_braked(trio, 10)
    assert ("a", Part.VOTER) in trio.boards["c"].protection.suspects


def test_a_stored_authority_permits_nothing_if_a_shorter_one_was_missed():
    trio = Trio(source="balise")
    trio.restart("ab")
    trio.send(end=300.0, danger_point=300.0)
    for board in trio.boards.values():
        board.located_from = 0.0
    trio.run(4)
    trio.press("acknowledge")
    trio.drive(1.0, 10)
    assert (trio.modes[:2], trio.position) == ([Mode.STANDBY] * 2, 0)


def test_after_all_boards_restart_it_takes_the_driver_to_move_and_the_authority_still_restricts():
    trio = Trio(end=600.0, source="balise")
    trio.restart("abc")
    trio.run(4)
    trio.press("acknowledge")
    trio.drive(1.0, 5)
    assert trio.position == 0
    trio.press("staff_responsible")
    assert [event.details["accepted"] for event in trio.told("staff_responsible")] == [True]
    trio.drive(1.0, 150)
    assert 450 < trio.position < 650


def test_a_restarted_board_joins_the_others_in_staff_responsible():
    trio = Trio()
    trio.authority = None
    trio.run(5)
    trio.press("acknowledge")
    trio.press("staff_responsible")
    trio.drive(0.5, 6)
    trio.restart("b")
    trio.cab = trio.cab._replace(lever=0.0)
    assert never_braked(trio, 15)
    assert (trio.modes, trio.boards["b"].brakes) == ([Mode.STAFF_RESPONSIBLE] * 3, RELEASED)


def strike(trio, name, fault):
    if fault in DEAFNESS:
        trio.boards[name].deaf_to.add(fault)
    else:
        trio.boards[name].lie = LIES[fault]


@pytest.mark.parametrize("fault", [*LIES, *DEAFNESS])
def test_a_latent_fault_is_named_within_ten_seconds_and_stops_no_train(fault):
    trio = cruising()
    strike(trio, "a", fault)
    assert never_braked(trio, 10)
    for name in "bc":
        assert trio.boards[name].protection.suspects[0] == ("a", DEAFNESS.get(fault, fault))
        assert {event.details["board"] for event in trio.told("protection_fault", name)} == {"a"}
    assert never_braked(trio, 30)
    trio.boards["a"].lie, trio.boards["a"].deaf_to = None, set()
    assert never_braked(trio, 20)
    assert (trio.boards["a"].brakes, trio.boards["c"].protection.suspects) == (RELEASED, ())


@pytest.mark.parametrize("second", [*LIES, *DEAFNESS])
@pytest.mark.parametrize("first", [Part.SPRING_RELAY, Part.VOTER, *DEAFNESS])
def test_a_second_latent_fault_ends_in_braking(first, second):
    trio = cruising()
    strike(trio, "a", first)
    trio.run(15)
    strike(trio, "b", second)
    trio.run(10)
    assert trio.relays.emergency


def test_two_voters_that_disagree_brake_at_once_when_the_third_is_gone():
    trio = cruising()
    trio.restart("c", 100)
    strike(trio, "b", Part.VOTER)
    trio.run(0.5)
    assert trio.relays.emergency


def test_a_voter_that_alone_has_no_speed_is_named():
    trio = cruising()
    trio.boards["a"].lie = lambda decision: decision._replace(speed=None, distance=None)
    assert never_braked(trio, 6)
    assert ("a", Part.VOTER) in trio.boards["c"].protection.suspects


def test_a_board_that_brakes_alone_does_not_blame_the_brake():
    trio = cruising()
    strike(trio, "a", "authorities")
    trio.run(30)
    assert (trio.boards["a"].brakes.emergency, trio.boards["a"].brakes.level) == (True, 0)


REPORTS = {
    "honest": lambda feedback: feedback,
    "all is well": lambda feedback: feedback._replace(torque=feedback.demand),
    "no order seen": lambda feedback: BrakeFeedback(0.0, 0.0, True),
    "no order seen, and unhealthy": lambda feedback: BrakeFeedback(0.0, 0.0, False),
    "silent": lambda feedback: None,
}


@pytest.mark.parametrize("reports", REPORTS)
@pytest.mark.parametrize("dead_levels", [1, 2])
def test_a_dead_brake_is_escalated_in_time_whatever_it_reports(reports, dead_levels):
    trio = Trio(end=700.0)
    trio.dead_levels, trio.reports = dead_levels, REPORTS[reports]
    trio.drive(1.0, 90)
    assert trio.relays.level >= 1
    assert trio.relays.level == 1 or dead_levels == 2
    assert 200 < trio.position < trio.authority.danger_point


@pytest.mark.parametrize(("slip", "adhesion"), [(True, 0.1), (False, 0.45)])
def test_poor_adhesion_switches_no_level_and_brings_the_spring_when_the_curves_expect_it(slip, adhesion):
    trio = cruising()
    trio.slip, trio.adhesion = slip, adhesion
    trio.reports = lambda feedback: BrakeFeedback(0.3 * feedback.demand, 0.3 * feedback.torque, True)
    trio.send(end=trio.position, danger_point=trio.position)
    trio.run(CONFIG.brakes.emergency_delay - CONFIG.brakes.spring_build_up - 0.25)
    assert trio.relays == BrakeCommand(spring=False)
    trio.run(0.25)
    assert trio.relays.spring
    trio.run(10)
    assert trio.relays.level == 0
