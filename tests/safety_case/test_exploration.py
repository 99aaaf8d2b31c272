"""The explorations find nothing in the real code, and do find each sabotage of it."""

import pytest
from attrs import evolve

from channels.inertial.stagger import Phase, Stagger
from channels.trust.monitor import WheelMonitor
from channels.trust.table import TRANSITIONS, Evidence, Trust
from safety_case.exploration import explorer, probation, stagger, trust, voter
from safety_case.exploration.explorer import Machine, Step, explore
from voter import two_out_of_three
from voter import voter as real_voter
from voter.probation import Standing

TICK, AFTER_FAULT = Stagger.tick, Standing.after_fault


def broken(machine):
    return {each.text: each.counterexample for each in explore(machine).properties if each.counterexample}


def counter(size, patience, stuck_at=None):
    def step(count, by):
        after = count if count == stuck_at and by == 1 else (count + by) % size
        return Step(after, {"never 7": after != 7}, recovered=after == 0)

    return Machine("Counter", "", [0], [1, 3], step, ["never 7"], "wraps", 1, lambda _: patience)


def test_every_state_is_counted_and_the_counterexample_is_a_shortest_one():
    found = explore(counter(10, patience=10))
    assert (found.states, found.transitions, found.holds) == (10, 20, False)
    assert broken(counter(10, patience=10)) == {"never 7": "1; 3; 3"}


def test_a_slow_recovery_and_a_dead_end_are_both_found():
    assert broken(counter(6, patience=6)) == {}
    assert broken(counter(6, patience=5)) == {"wraps": "1, and so on"}
    assert "wraps" in broken(counter(6, patience=100, stuck_at=4))


def test_a_machine_that_is_not_finite_is_not_explored_for_ever(monkeypatch):
    monkeypatch.setattr(explorer, "MOST_STATES", 50)
    with pytest.raises(RuntimeError, match="may not be finite"):
        explore(counter(10**9, patience=1))


def test_the_stagger_and_the_probation_hold_as_configured():
    assert broken(stagger.stagger_machine()) == broken(probation.probation_machine()) == {}


def test_the_voter_holds_for_each_class_of_result():
    for one, other in zip(voter.ALL_CLASSES[1::2], voter.ALL_CLASSES[2::2], strict=True):
        assert broken(voter.voter_machine(1, ("sound", one, other))) == {}


def keeps_tainted_lanes(self, anomaly, fed):
    after, copies = TICK(self, anomaly, fed)
    return after, () if anomaly else copies


def selects_the_aided_lane(self, anomaly, fed):
    after, copies = TICK(self, anomaly, fed)
    return (after if after.selected == self.selected else after._replace(selected=self.leading)), copies


def never_recovers(self, anomaly, fed):
    return TICK(self, anomaly or self.phase is Phase.ANOMALY, fed)


@pytest.mark.parametrize(
    ("tick", "invariant"),
    [(keeps_tainted_lanes, stagger.PURGED), (selects_the_aided_lane, stagger.HELD), (never_recovers, stagger.RESUMES)],
)
def test_a_sabotaged_stagger_is_found(tick, invariant, monkeypatch):
    monkeypatch.setattr(Stagger, "tick", tick)
    assert invariant in broken(stagger.stagger_machine([4]))


@pytest.mark.parametrize(
    ("owner", "name", "sabotage", "sent", "invariant"),
    [
        (two_out_of_three, "combine", lambda intervals: [*intervals][-1], "slightly fast", voter.TRUTH),
        (real_voter, "screen", lambda result: None, "unhealthy", voter.SCREENED),
        (two_out_of_three, "select", lambda speeds, *_: max(speeds), "slightly fast", voter.SELECTED),
        (two_out_of_three, "unconfirmed", lambda found: [*found] * (len(found) == 2), "silent", voter.SERVICE),
        (Standing, "after_fault", lambda self, term, wrong: self, "too far", voter.PROBATION),
        (Standing, "after_agreement", lambda self, term: self, "too far", voter.RECOVERS),
    ],
)
def test_a_sabotaged_voter_is_found(owner, name, sabotage, sent, invariant, monkeypatch):
    monkeypatch.setattr(owner, name, sabotage)
    assert invariant in broken(voter.voter_machine(2, ("sound", sent)))


def test_a_probation_that_is_too_short_is_found(monkeypatch):
    monkeypatch.setattr(Standing, "after_fault", lambda self, *a, **k: AFTER_FAULT(self, *a, **k)._replace(owed=2))
    assert broken(probation.probation_machine(3))[probation.OWES] == "missing"


@pytest.mark.long
def test_the_trust_in_a_wheel_holds():
    assert broken(trust.trust_machine()) == {}


@pytest.mark.long
@pytest.mark.parametrize(
    ("state", "evidence", "target", "invariant"),
    [
        (Trust.SLIPPING, Evidence.AGREES, Trust.LOADED, trust.EVIDENCE),
        (Trust.CONFLICT, Evidence.STILL, Trust.STANDSTILL, trust.STANDSTILL),
        (Trust.LOADED, Evidence.CONTRADICTION, Trust.LOADED, trust.RAISED),
        (Trust.LOADED, Evidence.AGREES_UNDER_LOAD, Trust.ROLLING, trust.VITAL),
        (Trust.STANDSTILL, Evidence.MOVED, Trust.STANDSTILL, trust.RECOVERS),
    ],
)
def test_a_wrong_entry_in_the_trust_table_is_found(state, evidence, target, invariant, monkeypatch):
    monkeypatch.setitem(TRANSITIONS, state, TRANSITIONS[state] | {evidence: target})
    machine = trust.trust_machine()
    # What a few of the inputs find, all of them would.
    few = [each for each in machine.inputs if each.demand == "no demand" and each.effort != "braking on leaves"]
    assert invariant in broken(evolve(machine, inputs=few))


@pytest.mark.long
def test_doubt_that_ends_as_the_bounds_grow_is_found(monkeypatch):
    monkeypatch.setattr(WheelMonitor, "_has_returned", lambda self, reading: reading.turning and not self.gate.effort)
    assert set(broken(trust.trust_machine())) == {trust.WIDTH}
