"""One board's check against the pendulum model and a real store."""

import math

import pytest

from channels.cold_movement import ColdMovementCheck, Located
from hw_adapters.store import Store
from models.brakes import Cab
from models.cold_movement import CENTRED, Coil, ColdMovement, DetectorReading
from models.config.cold_movement import ColdMovementDetection
from models.events import EventLog
from models.interval import Interval
from models.results import State, Vote
from models.samples import Inputs
from models.stored import StoredState
from models.units import GRAVITY
from testbed.simulation.sensors.pendulum import Pendulum

CYCLE = 0.05
HERE = Interval(999.0, 1000.0, 1001.0)
RESTORED = Located(Interval(997.0, 1000.0, 1003.0), -1)
OWN = object()


class Bench:
    def __init__(self, per_mille=0.0):
        self.pendulum, self.store, self.log = Pendulum(), Store("a", None), EventLog()
        self.slope_force = GRAVITY * math.sin(math.atan(per_mille / 1000))
        self.now, self.events, self.position, self.orientation = 0.0, [], HERE, -1
        self.boot()

    def boot(self, alter=None):
        self.check = ColdMovementCheck(ColdMovementDetection(), self.log, self.store.load(alter).parked)
        self.located = None

    def run(self, seconds, *, shut_down=False, standstill=True, voted=OWN, detector=True):
        for _ in range(round(seconds / CYCLE)):
            self.now += CYCLE
            inputs = Inputs(cab=Cab(shut_down=shut_down), detector=self.pendulum.reading if detector else None)
            verdict = self.check.result if voted is OWN else voted
            vote = Vote(State.NOMINAL, {}, position=self.position, standstill=standstill, cold_movement=verdict)
            located = self.check.step(self.now, inputs, vote, orientation=self.orientation, saved=self.store.saved)
            assert not (located and self.located), "the position is given once"
            self.located = located or self.located
            self.store.save(StoredState(parked=self.check.parked))
            self.pendulum.step(CYCLE, self.slope_force, self.check.coil)
            self.events += self.log.drain(self.now)

    def park(self, **conditions):
        self.run(15, shut_down=True, **conditions)
        assert (self.check.may_power_off, self.check.coil) == (True, Coil.OFF)
        return self.last("parking")["outcome"]

    def tow(self, acceleration):
        for force in (acceleration, 0.0, -acceleration, 0.0):
            self.pendulum.step(10.0, self.slope_force + force)

    def power_on(self, alter=None, **conditions):
        self.boot(alter)
        self.run(25, **conditions)
        return self.last("cold_movement")["result"], self.last("cold_movement")["reason"], self.located

    def last(self, kind):
        return next(event.details for event in reversed(self.events) if event.kind == kind)


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def parked(bench):
    assert bench.park() == "armed"
    return bench


def test_a_train_left_alone_for_72_hours_gets_its_position_back(parked):
    parked.pendulum.step(72 * 3600, 0.0)
    assert parked.power_on() == ("not_moved", "switches_unchanged", RESTORED)
    assert parked.last("parked_position")["outcome"] == "restored"


@pytest.mark.parametrize("acceleration", [0.13, -0.13, 0.5, -3.0])
def test_a_tow_either_way_is_found(parked, acceleration):
    parked.tow(acceleration)
    assert parked.power_on() == ("moved", "switch_latched", None)


def test_a_tow_gentler_than_the_documented_limit_goes_unseen(parked):
    parked.pendulum.step(60.0, 0.11)
    assert parked.power_on()[0] == "not_moved"


@pytest.mark.parametrize(("per_mille", "outcome"), [(12, "armed"), (-12, "armed"), (14, "not_centred")])
def test_the_steepest_gradient_for_arming(per_mille, outcome):
    bench = Bench(per_mille)
    assert bench.park() == outcome
    bench.pendulum.step(3600, bench.slope_force)
    assert bench.power_on()[2] == (RESTORED if outcome == "armed" else None)


def test_a_first_start_has_no_result_to_give(bench):
    assert bench.power_on() == ("not_available", "no_record", None)


def test_a_board_without_a_detector_stays_silent_and_may_still_power_off(bench):
    assert bench.park(detector=False) == "no_detector"
    assert bench.check.result is None


@pytest.mark.parametrize("reading", [DetectorReading(a, b) for a in (False, True) for b in (False, True)])
@pytest.mark.parametrize("while_parked", [False, True])
def test_stuck_switches_never_yield_a_position(bench, reading, while_parked):
    bench.pendulum.stuck = None if while_parked else reading
    assert bench.park() == ("armed" if while_parked else "switch_test_failed")
    bench.pendulum.stuck = reading
    bench.tow(0.5)
    assert bench.power_on()[2] is None
    assert bench.check.result is not ColdMovement.NOT_MOVED


@pytest.mark.parametrize("dead", DetectorReading._fields)
def test_one_switch_that_dies_open_while_parked_cannot_hide_a_tow(parked, monkeypatch, dead):
    sound = Pendulum.reading.fget
    monkeypatch.setattr(Pendulum, "reading", property(lambda self: sound(self)._replace(**{dead: False})))
    parked.pendulum.step(10.0, 0.5 if dead == "forward" else -0.5)
    assert parked.pendulum.reading == CENTRED
    assert parked.power_on() == ("not_available", "switch_test_failed", None)


def test_dead_coils_never_yield_a_position(bench):
    bench.pendulum.coils_dead = True
    assert bench.park() == "switch_test_failed"
    assert bench.power_on() == ("not_available", "not_armed", None)


def test_a_pendulum_that_fails_to_centre_never_yields_a_position(bench):
    while bench.check.coil is not Coil.CENTRE:
        bench.run(CYCLE, shut_down=True)
    bench.pendulum.coils_dead = True
    assert bench.park() == "not_centred"
    assert bench.power_on() == ("not_available", "not_armed", None)


@pytest.mark.parametrize("towed", [False, True])
def test_a_power_cut_in_any_cycle_of_the_shutdown_yields_a_position_only_once_armed(towed):
    outcomes = []
    for cycles in range(80):
        bench = Bench()
        bench.run(cycles * CYCLE, shut_down=True)
        record = bench.check.parked
        bench.tow(0.5 if towed else 0.0)
        outcomes.append(bench.power_on()[2])
        assert outcomes[-1] == (RESTORED if record and record.switches and not towed else None)
    assert (outcomes[0], outcomes[-1]) == (None, None if towed else RESTORED)


def test_a_power_cut_in_any_cycle_of_the_start_up_never_brings_the_record_back():
    for cycles in range(1, 30):
        bench = Bench()
        bench.park()
        bench.boot()
        bench.run(cycles * CYCLE)
        assert bench.power_on() == ("not_available", "no_record", None)


@pytest.mark.parametrize("alter", [lambda data: data[:99], lambda data: data.replace(b"1000.0", b"1000.5")])
def test_a_damaged_record_never_yields_a_position(parked, alter):
    assert parked.power_on(alter) == ("not_available", "no_record", None)


def test_an_old_record_that_a_full_disk_preserves_never_meets_a_centred_pendulum(parked):
    parked.store.disk_full = True
    assert parked.power_on() == ("not_available", "store_failed", None)
    parked.position = Interval(4999.0, 5000.0, 5001.0)
    assert parked.park() == "store_failed"
    parked.store.disk_full = False
    assert parked.power_on()[2] is None


def test_a_disk_that_fills_while_arming_never_yields_a_position(bench):
    bench.run(1, shut_down=True)
    bench.store.disk_full = True
    assert bench.park() == "store_failed"
    assert bench.power_on() == ("not_available", "not_armed", None)


@pytest.mark.parametrize("seconds", [1, 10])
@pytest.mark.parametrize("change", [{"shut_down": False}, {"shut_down": True, "standstill": False}])
def test_a_cancelled_shutdown_withdraws_the_record(bench, seconds, change):
    bench.run(seconds, shut_down=True)
    bench.run(1, **change)
    assert (bench.last("parking")["outcome"], bench.check.may_power_off) == ("cancelled", False)
    assert bench.power_on() == ("not_available", "no_record", None)


@pytest.mark.parametrize(("lack", "reason"), [("standstill", "no_standstill"), ("detector", "no_detector")])
@pytest.mark.parametrize("after", [0.0, 0.5])
def test_a_start_without_standstill_or_detector_yields_no_position(parked, lack, reason, after):
    parked.boot()
    parked.run(after)
    parked.run(15, **{lack: False})
    assert (parked.last("cold_movement")["reason"], parked.located) == (reason, None)


@pytest.mark.parametrize("voted", [ColdMovement.MOVED, ColdMovement.NOT_AVAILABLE, None])
def test_a_board_that_stands_alone_does_not_use_its_position(parked, voted):
    assert parked.power_on(voted=voted) == ("not_moved", "switches_unchanged", None)
    assert parked.last("parked_position")["outcome"] == "discarded"


@pytest.mark.parametrize("standstill", [True, False])
def test_a_late_vote_counts_only_if_the_train_has_stood_still_for_it(parked, standstill):
    parked.boot()
    parked.run(5, voted=ColdMovement.NOT_AVAILABLE)
    parked.run(CYCLE, voted=ColdMovement.NOT_AVAILABLE, standstill=standstill)
    parked.run(1, voted=ColdMovement.NOT_MOVED)
    assert parked.located == (RESTORED if standstill else None)


@pytest.mark.parametrize("position", [None, HERE])
def test_a_train_that_did_not_know_its_place_or_orientation_gets_none_back(bench, position):
    bench.position, bench.orientation = position, 0
    assert bench.park() == "armed"
    assert bench.power_on() == ("not_moved", "switches_unchanged", None)
