"""Three boards in one process, through faults, restarts and power cycles."""

import math

import pytest
from attrs import evolve

from hw_adapters.journal.database import journal_path
from hw_adapters.link.protocol import Endpoint
from models.config.braking import Supervising
from models.config.self_test import SelfTest
from models.config.vehicle import Survey
from models.events import Event
from models.results import Health, State
from testbed.records.journal_reader import read_records
from testbed.rigs import run
from testbed.rigs.tamper import Condition, Tamper
from testbed.run_folder.incidents import ProtectionFaults
from tests.testbed.rigs.tampers import BrokenMemory, Clocks, Cut, Down, Traitor
from tests.testbed.rigs.world import CONFIG, Line, between, events, misses, states


def ridden_through(cycles):
    running = between(cycles, 2)
    return not misses(cycles) and State.SAFE not in states(running) and not any(c.brakes.emergency for c in running)


def test_the_boards_start_braked_and_blame_no_one_for_starting():
    cycles = list(run(Line(5), CONFIG))
    assert cycles[0].vote.state is State.STARTING
    assert all(cycle.brakes.emergency for cycle in cycles if cycle.vote.state is State.STARTING)
    assert states(between(cycles, 2)) == {State.NOMINAL}
    assert not any(cycle.vote.excluded for cycle in cycles)
    assert ridden_through(cycles)


def test_handing_results_over_directly_is_the_same_as_the_link(monkeypatch):
    def power_cycle(tick):
        return tick._replace(powered=not 1.5 <= tick.t < 2)

    over_the_link = list(run(Line(6, 4, power_cycle), CONFIG, tamper=Tamper()))
    monkeypatch.delattr(Endpoint, "frame_for")
    assert list(run(Line(6, 4, power_cycle), CONFIG)) == over_the_link


def test_clocks_hours_apart_and_drifting_change_no_state():
    cycles = list(run(Line(8), CONFIG, tamper=Clocks()))
    assert states(between(cycles, 2)) == {State.NOMINAL}
    assert ridden_through(cycles)


@pytest.mark.parametrize("condition", [Condition.CRASHED, Condition.HUNG])
def test_a_board_that_was_down_rejoins_a_moving_train_and_regains_its_distance(condition):
    cycles = list(run(Line(18), CONFIG, tamper=Down(condition, "b", 8, 9)))
    assert {tuple(cycle.vote.excluded) for cycle in between(cycles, 8.2, 9.4)} == {("b",)}
    last = cycles[-1]
    assert last.vote.state is State.NOMINAL
    assert last.boards["b"].result.distance.contains(last.truth.distance)
    assert not last.boards["b"].result.distance.contains(0)
    assert not last.boards["b"].brakes.emergency
    assert ridden_through(cycles)


def test_losing_two_boards_brakes_at_once_and_the_third_follows_after_the_timeout():
    cycles = list(run(Line(4), CONFIG, tamper=Down(Condition.CRASHED, "bc", 3)))
    assert all(cycle.brakes.emergency and cycle.vote.state is State.SAFE for cycle in between(cycles, 3))
    assert all(cycle.boards["a"].brakes.emergency for cycle in between(cycles, 3 + CONFIG.link.timeout))


@pytest.mark.parametrize("directions", [("ab",), ("ab", "ba"), ("ab", "ac"), ("ab", "ba", "ac", "ca")])
def test_cutting_one_link_or_cutting_off_one_board_never_brakes(directions):
    cycles = list(run(Line(6), CONFIG, tamper=Cut(*directions)))
    assert events(cycles, "b", "link")[0].details == {"peer": "a", "up": False}
    assert ridden_through(cycles)


@pytest.mark.parametrize("seed", range(4))
def test_a_two_faced_board_with_a_faulty_voter_gives_no_wrong_output(seed):
    cycles = list(run(Line(8), CONFIG, tamper=Traitor(seed)))
    assert ridden_through(cycles)
    for name in "ac":
        assert not misses([cycle._replace(vote=cycle.boards[name].vote) for cycle in cycles])
    assert not any(cycle.vote.standstill for cycle in between(cycles, 6))


def test_a_board_that_a_fault_makes_raise_is_reported_and_boots_again():
    cycles = list(run(Line(5), CONFIG, tamper=BrokenMemory()))
    (crash,) = (event for cycle in cycles for event in cycle.injected)
    assert (crash.t, crash.kind, crash.details["board"]) == (3, "crash", "a")
    assert [event.t for event in events(cycles, "a", "power_on_test")] == [0, 4]
    assert ridden_through(cycles)


def test_after_a_power_cycle_the_distance_restarts_and_the_surveyed_start_is_not_believed():
    config = evolve(CONFIG, survey=Survey(start_position=500.0))
    cycles = list(run(Line(6, math.inf, lambda tick: tick._replace(powered=not 2 <= tick.t < 3)), config))
    assert between(cycles, 1.9, 2)[0].vote.position.contains(500)
    assert all(not cycle.boards and cycle.brakes.emergency for cycle in between(cycles, 2, 3))
    assert cycles[-1].vote.distance.contains(0)
    assert cycles[-1].vote.position is None
    assert State.SAFE not in states(cycles)


def test_a_failed_power_on_test_keeps_the_brakes_on():
    cycles = list(run(Line(2), evolve(CONFIG, self_test=SelfTest(checksum="0" * 64))))
    assert all(cycle.brakes.emergency and cycle.vote.speed is None for cycle in cycles)
    assert cycles[-1].boards["a"].result.health is Health.SELF_TEST_FAILED


def test_each_journal_holds_its_board_s_events_and_the_cab_s_notices(tmp_path):
    def notice(tick):
        return tick._replace(notices=(Event(1, "from_the_cab", {}),)) if tick.t == 1 else tick

    cycles = list(run(Line(3, edit=notice), CONFIG, folder=tmp_path))
    for name in "abc":
        kinds = [event.kind for cycle in cycles for event in cycle.boards[name].events]
        assert {"power_on_test", "state", "from_the_cab"} <= set(kinds)
        assert [record.kind for record in read_records(journal_path(tmp_path, name))][1:-1] == kinds


def test_a_welded_relay_is_named_in_the_summary_and_stays_failed_after_a_restart():
    def welded(tick):
        struck = tick.inputs["b"]._replace(relay_closed=True) if tick.t < 8 else tick.inputs["b"]
        return tick._replace(inputs={**tick.inputs, "b": struck})

    cycles, faults = (
        list(run(Line(12, edit=welded), CONFIG, tamper=Down(Condition.CRASHED, "b", 8, 9))),
        ProtectionFaults(),
    )
    for cycle in cycles:
        faults.add(cycle)
    (named,) = faults.summary()["protection_faults"]
    assert (named["board"], named["part"], named["start_s"] < 10, named["end_s"]) == (
        "b",
        "emergency relay",
        True,
        None,
    )
    assert cycles[-1].boards["b"].brakes.emergency
    assert events(cycles, "b", "still_failed")
    assert ridden_through(cycles)


def test_a_log_has_no_desk_even_if_its_configuration_has():
    config = evolve(CONFIG, supervision=Supervising(desk=True))
    assert list(run(Line(3), config))[-1].brakes.emergency
    assert not list(run(Line(3, edit=lambda tick: tick._replace(replayed=True)), config))[-1].brakes.emergency
