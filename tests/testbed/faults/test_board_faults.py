"""Every fault of a board or its link, in the real rig: the boards' outputs must bear out the injector's proof."""

import subprocess
import sys
from functools import cache

import pytest

from models.results import State
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import KINDS, Injection
from testbed.faults.kind import Scope
from testbed.simulation import Scenario, SimulatedWorld
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Sensors
from tests.testbed.faults.steady import CONFIG, ridden

START = 1.0
BOARD_KINDS = [kind for kind in KINDS.values() if kind.group in ("computation", "link", "clock", "storage")]
SHOWN_ELSEWHERE = ("filter_bit_flip", "memory_bit_flip", "voter_never_brakes", "disk_full", "mode_stuck", "mode_late")


def fault(kind, start=START, duration=None, **parameters):
    return Fault(kind, "bc" if KINDS[kind].scope is Scope.LINK else "b", start, duration, parameters)


def outputs(cycles):
    return [repr(cycle.boards) for cycle in cycles]


@cache
def clean():
    return outputs(ridden([])[1])


@pytest.mark.parametrize(
    "kind", [kind for kind in BOARD_KINDS if kind.name not in SHOWN_ELSEWHERE], ids=lambda kind: kind.name
)
def test_outputs_change_from_the_proof_on_and_the_vote_rides_through(kind):
    injection, cycles = ridden([fault(kind.name)])
    (effect,) = injection.effects
    changed = [
        cycle.tick.t for cycle, seen, sound in zip(cycles, outputs(cycles), clean(), strict=True) if seen != sound
    ]
    # Damage to the store is proven when the board reads it, at the end of its restart.
    assert START <= effect.first <= changed[0] + 1e-9 + (1.0 if kind.group == "storage" else 0.0)
    assert any(event.kind == "fault_injected" for cycle in cycles for event in cycle.injected)
    assert kind.deadline is None or effect.detected - effect.first <= kind.deadline
    for cycle in cycles[round(START / 0.05) :]:
        assert cycle.vote.speed.contains(cycle.truth.speed)
        assert not cycle.brakes.emergency
        assert "a" not in cycle.vote.excluded


@pytest.mark.parametrize("kind", ["mode_stuck", "mode_late"])
def test_a_stale_mode_takes_effect_only_when_the_mode_changes_and_is_outvoted(kind):
    assert ridden([fault(kind)])[0].effects[0].first is None

    steps = (Step("wait", seconds=3), Step("lever", standby=True))
    world = SimulatedWorld(Scenario(duration=14, sensors=Sensors(ideal=True), step=steps))
    injection = Injection(world, [fault(kind, 2.0)], world.config)
    cycles = list(rigs.run(injection, world.config, tamper=injection.tamper))
    change = next(
        each for each in cycles if each.tick.t > 2 and each.boards["a"].protection != each.boards["b"].protection
    )
    assert injection.effects[0].first == change.tick.t
    assert all(each.boards["a"].protection == each.boards["c"].protection for each in cycles)


@pytest.mark.parametrize("kind", ["filter_bit_flip", "memory_bit_flip"])
def test_a_flip_changes_one_bit_of_one_number_of_the_struck_board(kind):
    class Spy(KINDS[kind].injector):
        def memory(self, age, live):
            cells = self.cells(live)
            before = [box[key] for box, key in cells]
            super().memory(age, live)
            changes.extend(
                (old, box[key])
                for old, (box, key) in zip(before, cells, strict=True)
                if isinstance(old, float) and old == old != box[key]
            )

    changes = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys.modules[__name__], "Spy", Spy, raising=False)
        patch.setattr(Spy, "defaults", {"bit": 63})
        injection, _ = ridden([Fault(f"{__name__}:Spy", "b", 3.5)], 4, CONFIG)
    ((old, new),) = changes
    assert new == -old
    assert injection.effects[0].first == 3.5


def test_a_voter_that_never_brakes_takes_effect_only_when_it_should_brake_and_is_outvoted():
    assert ridden([fault("voter_never_brakes")])[0].effects[0].first is None
    injection, cycles = ridden([fault("voter_never_brakes"), Fault("result_garbage", "ac", 2.0)])
    assert injection.effects[0].first == 2.0
    assert not cycles[-1].boards["b"].brakes.emergency
    assert cycles[-1].vote.state is State.SAFE
    assert cycles[-1].brakes.emergency


def test_a_full_disk_is_reported_and_the_vote_goes_on(tmp_path):
    injection, cycles = ridden([fault("disk_full", 0.5), Fault("board_crash", "a", 1.0)], folder=tmp_path)
    assert injection.effects[0].sign == "journal_fault"
    excluded_at = next(cycle.tick.t for cycle in cycles if cycle.tick.t > 1 and cycle.boards["b"].events)
    assert injection.effects[0].detected <= excluded_at + 0.051  # in the next cycle, however slow the disk's thread
    assert cycles[-1].vote.speed


def test_real_processes_give_the_same_cycles_and_proofs_as_the_seeded_rig():
    faults = [
        fault("link_corruption", 0.5, 0.5, share=0.5),
        fault("wheel_noise", 1.0, 0.5),
        fault("store_corrupt", 1.5, 1, downtime=0.2),
        fault("clock_jump", 2.0),
        Fault("tests.safety_case.campaign.own:ClaimsSlip", "c", 2.5),
    ]
    (single, expected), (processes, cycles) = ridden(faults), ridden(faults, mode="processes")
    assert [(cycle.vote, cycle.brakes) for cycle in cycles] == [(cycle.vote, cycle.brakes) for cycle in expected]
    assert processes.summary() == single.summary()
    assert processes.warnings() == []


@pytest.mark.realtime
def test_a_fault_reaches_boards_that_keep_their_own_time():
    injection, _ = ridden([fault("board_crash", 0.5)], 2, mode="realtime")
    assert injection.effects[0].first >= 0.5


def test_a_fault_of_your_own_works_and_copies_prove_nothing():
    own = "tests.safety_case.campaign.own"
    injection, cycles = ridden([Fault(f"{own}:ReversedWheel", "b", 1, None, {"gain": -2}), Fault(f"{own}:Idle", "a")])
    assert cycles[20].tick.inputs["b"].wheel[0].speed == pytest.approx(-20.4)
    assert [cycles[20].boards[board].result.slip for board in "abc"] == [False, True, False]
    assert [effect.first for effect in injection.effects] == [1.0, None]


def test_a_deployed_board_loads_no_code_that_injects():
    script = "import sys, tercet.commands.board, onboard.deployed; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "onboard.board" in loaded
    assert not [name for name in loaded if name.startswith(("safety_case", "testbed.rigs", "testbed.rigs.tamper"))]
