"""Park, power off, tow, power on: three whole boards on the simulated train."""

import pytest

from hw_adapters.journal.database import journal_path
from models.cold_movement import CENTRED, Coil, DetectorReading
from models.results import CHANNELS, State
from testbed.records.journal_reader import read_records
from testbed.rigs import run
from testbed.rigs.tamper import Tamper
from testbed.simulation import Scenario, SimulatedWorld
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Sensors

BALISES = (130.0, 160.0)


class Defects(Tamper):
    """Those of the switches and the disk set in while the train is parked."""

    disturbs_link = False

    def __init__(self, switches=None, damaged="", full=""):
        self.switches, self.damaged, self.full, self.starts = switches or {}, damaged, full, 0

    def stored(self, board, t, record):
        self.starts += 1
        return record.replace(b"false", b"true ", 1) if record and board in self.damaged else record

    def disk_full(self, board, t):
        return self.starts > 1 and board in self.full

    def inputs(self, board, t, inputs):
        return inputs._replace(detector=self.switches.get(board, inputs.detector)) if self.starts > 1 else inputs


class PowerCutWhileCentring(SimulatedWorld):
    centring = False

    def sense(self):
        tick = super().sense()
        return tick._replace(powered=False) if self.centring else tick

    def act(self, cycle):
        super().act(cycle)
        self.centring = any(output.coil is Coil.CENTRE for output in cycle.boards.values())


def after_parking(tow, tamper=None, *, drive_on=False, folder=None, world_type=SimulatedWorld):
    steps = (Step("park", seconds=1, tow=tow), *[Step("drive", to=190.0)] * drive_on)
    line = Line(start=100.0, balises=BALISES, balise_spacing=0)
    world = world_type(Scenario(line=line, sensors=Sensors(detectors=True), step=steps, authority=()), 1)
    cycles = list(run(world, world.config, folder=folder, tamper=tamper))
    assert all(cycle.vote.position.contains(cycle.truth.position) for cycle in cycles if cycle.vote.position)
    assert all(cycle.vote.state is not State.SAFE for cycle in cycles)
    off = [number for number, cycle in enumerate(cycles) if not cycle.tick.powered]
    assert cycles[off[0] - 1].vote.position
    return cycles[off[-1] + 1 :]


def verdicts(cycle):
    return [cycle.boards[name].result.cold_movement for name in CHANNELS], cycle.vote.cold_movement


def test_a_train_that_stood_still_knows_its_position_before_it_moves(tmp_path):
    last = after_parking(0.0, folder=tmp_path)[-1]
    assert verdicts(last) == (["not_moved"] * 3, "not_moved")
    assert 3 <= last.vote.position.half_width < 4
    for name in CHANNELS:
        found = {record.kind: record.values for record in read_records(journal_path(tmp_path, name))}
        assert found["parking"]["outcome"] == "armed"
        check = found["cold_movement"]
        assert check["compared_switches"] == check["stored_switches"] == CENTRED._asdict()
        assert (found["cold_movement_vote"]["result"], found["parked_position"]["outcome"]) == ("not_moved", "restored")


def test_after_a_tow_the_second_balise_restores_the_position():
    cycles = after_parking(-5.0, drive_on=True)
    assert verdicts(cycles[-1]) == (["moved"] * 3, "moved")
    known = [cycle for cycle in cycles if cycle.vote.position]
    assert known[0].truth.position == pytest.approx(BALISES[1], abs=3)
    assert known == cycles[-len(known) :]


def test_a_switch_stuck_at_centred_cannot_hide_a_tow():
    cycles = after_parking(5.0, Defects({"a": CENTRED}))
    assert verdicts(cycles[-1]) == (["not_available", "moved", "moved"], "moved")
    assert not any(output.result.position for cycle in cycles for output in cycle.boards.values())


@pytest.mark.parametrize(
    ("defects", "verdict"),
    [(Defects({"b": DetectorReading(True, False)}), "moved"), (Defects(damaged="b"), "not_available")],
)
def test_two_sound_boards_outvote_a_third(defects, verdict):
    last = after_parking(0.0, defects)[-1]
    assert verdicts(last) == (["not_moved", verdict, "not_moved"], "not_moved")
    assert (last.vote.state, bool(last.vote.position)) == (State.NOMINAL, True)


def test_one_sound_board_is_not_enough_and_a_full_disk_does_not_stop_the_vote(tmp_path):
    cycles = after_parking(0.0, Defects(damaged="b", full="c"), folder=tmp_path)
    assert verdicts(cycles[-1])[1] == "not_available"
    assert not any(output.result.position for cycle in cycles for output in cycle.boards.values())
    assert cycles[-1].vote.state is State.NOMINAL
    assert "store_fault" in {event.kind for cycle in cycles for event in cycle.boards["c"].events}


def test_a_power_cut_in_mid_shutdown_leaves_no_position():
    cycles = after_parking(0.0, world_type=PowerCutWhileCentring)
    assert verdicts(cycles[-1]) == (["not_available"] * 3, "not_available")
    assert not any(cycle.vote.position for cycle in cycles)
