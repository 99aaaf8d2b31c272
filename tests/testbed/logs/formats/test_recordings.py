"""The three boards' recordings are a log, whatever their clocks did."""

import json
import shutil
import tarfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader

import tercet
from benchmarks.live_rig.train import Sensors, motion
from hw_adapters.link.protocol import peers_of
from hw_adapters.recorder.writer import Recorder
from models.authority import Authority
from models.brakes import Cab
from models.config.link import Storage
from models.events import EventLog
from models.samples import SpeedSample
from models.stored import StoredState
from onboard.board import Board
from onboard.recording import RecordedBoard
from safety_case.campaign.folder import load_campaign
from testbed.records.recording import Recording
from tests.tercet.command import tercet as command
from tests.testbed.logs.journey import inspected, ticks
from tests.testbed.rigs.world import CONFIG

DEPARTURE = 3.0
CLOCKS = {"a": (500.0, 1.0), "b": (7 * 3600.0, 1.001), "c": (90 * 3600.0, 0.999)}  # at true time 0, and the rate
AUTHORITY = Authority(1, 900.0, 950.0, ((0.0, 20.0),), ((0.0, 0.0),))


class Running:
    """A recorded board on its own clock. Each second its GNSS tells the true time in cm/s, 0.4 s late."""

    def __init__(self, folder, name, clock, epoch):
        self._clock, self._sensors = clock, Sensors(name)
        board = Board(name, CONFIG, StoredState(), epoch, None)
        self.board = RecordedBoard(board, Recorder(folder, name, Storage(recording_size=0.3)), EventLog())
        self.board.flush(0.0)

    def reads(self, t):
        return self._clock[0] + self._clock[1] * t

    def sense(self, count):
        t = count * 0.05
        inputs = self._sensors.read(t, lambda t: t - DEPARTURE)
        samples = {"imu": inputs.imu, "wheel": inputs.wheel}
        samples["gnss"] = [SpeedSample(t - 0.4, (t - 0.4) / 100)] if count % 20 == 10 else []
        own = {name: [each._replace(t=self.reads(each.t)) for each in samples[name]] for name in samples}
        others = {"cab": Cab(-1 if t < 2 else 1), "authorities": [AUTHORITY] if count == 50 else []}
        self.board.sense(self.reads(t), inputs._replace(**own, **others, relay_closed=count == 270 or None), True)


def record(folder, seconds, first_epoch=1, reboot=None):
    """`reboot` is the cycle in which board a comes back with a new clock."""
    random = np.random.default_rng(0)
    boards = {name: Running(folder, name, CLOCKS[name], first_epoch + n) for n, name in enumerate(CLOCKS)}
    for count in range(round(seconds / 0.05)):
        if count == reboot:
            boards["a"].board.close()
            boards["a"] = Running(folder, "a", (2.0, 1.0005), 99)
        for each in boards.values():
            each.sense(count)
        sent = {name: each.board.frames() for name, each in boards.items()}
        for name, each in boards.items():
            for peer in peers_of(name):
                each.board.receive(each.reads(count * 0.05 + 0.001 + random.exponential(0.002)), peer, sent[peer][name])
            each.board.decide()
            each.board.flush(each.reads(count * 0.05))
    for each in boards.values():
        each.board.close()
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return record(tmp_path_factory.mktemp("boards"), 14)


def offsets(cycles):
    """The log's time less the true time, at each GNSS sample of each board."""
    return [t - 100 * speed for tick in cycles for inputs in tick.inputs.values() for t, speed in inputs.gnss]


def test_clocks_that_differ_by_hours_and_drift_come_onto_board_as(folder):
    assert len(list(folder.iterdir())) > 3
    assert offsets(ticks(folder)) == pytest.approx([500] * 42, abs=0.002)


def test_a_board_that_reboots_with_a_new_clock_stays_on_the_axis(tmp_path):
    found = np.array(offsets(ticks(record(tmp_path, 9, reboot=100))))
    assert found - 0.001 * np.repeat(np.arange(9), 3) == pytest.approx([7 * 3600] * 27, abs=0.003)


def test_a_replay_keeps_the_truth_inside_its_bounds(folder, tmp_path):
    result = tercet.replay(folder, out=tmp_path / "run")
    truth = np.array([motion(t - 500 - DEPARTURE).speed for t in result.t])
    trusted = result.t > 503
    assert truth[-1] > 2
    assert ((result.v_min <= truth) & (truth <= result.v_max))[trusted].all()
    assert result.summary["common_causes"] == []


@pytest.mark.long
def test_a_campaign_injects_its_faults_into_recordings(folder, tmp_path):
    options = ("--runs", "1", "--workers", "1", "--kind", "board_crash")
    assert command("campaign", "--log", folder, *options, "--out", tmp_path / "campaign").status == 0
    (run,) = load_campaign(tmp_path / "campaign").runs
    assert (run.faults[0].fault.kind, run.outcome) == ("board_crash", "detected")


def test_the_desk_and_the_authorities_are_replayed_but_no_read_back(folder):
    inputs = [tick.inputs["c"] for tick in ticks(folder)]
    assert [inputs[cycle].cab.direction for cycle in (5, 35, 45)] == [-1, -1, 1]
    assert [authority for each in inputs for authority in each.authorities] == [AUTHORITY]
    assert {each.relay_closed for each in inputs} == {None}


def test_a_board_without_recordings_is_silent_and_one_alone_feeds_all(folder, tmp_path):
    for path in folder.glob("recording-[ab]-*"):
        (tmp_path / path.name[10]).mkdir(exist_ok=True)
        shutil.copy(path, tmp_path / path.name[10])
    last = ticks(tmp_path)[-1].inputs
    assert (bool(last["a"].imu), bool(last["b"].imu), bool(last["c"].imu)) == (True, True, False)
    assert "feeds channels a, b, c" in inspected(folder / "recording-b-000001.mcap").common_causes[0]


def test_only_the_latest_power_up_is_read(tmp_path):
    record(tmp_path, 3)
    inspection = inspected(record(tmp_path, 1, first_epoch=11))
    assert inspection.statistics.duration == pytest.approx(0.95, abs=0.01)
    assert "recording-a-000001.mcap, recording-b-000001.mcap, recording-c-000001.mcap had no" in inspection.warnings[0]


@pytest.mark.parametrize("share", [0.5, 0.6, 0.71, 0.83])
def test_a_tail_of_zeros_costs_no_whole_cycle(folder, tmp_path, share):
    data = (folder / "recording-a-000001.mcap").read_bytes()
    kept = data[: int(len(data) * share)]
    (tmp_path / "cut.mcap").write_bytes(kept)
    (tmp_path / "zeros.mcap").write_bytes(kept + bytes(200_000))
    cycles = list(Recording(tmp_path / "zeros.mcap").cycles())
    assert len(cycles) > 20
    assert cycles == list(Recording(tmp_path / "cut.mcap").cycles())
    status, out, _ = command("playback", tmp_path / "zeros.mcap")
    assert (status, "bit for bit; the file is cut short" in out) == (0, True)


def test_a_file_of_nothing_but_zeros_does_not_hide_the_others(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "boards")
    (tmp_path / "boards/recording-a-000009.mcap").write_bytes(bytes(4096))
    (warning,) = inspected(tmp_path / "boards").warnings
    assert warning.endswith("recording-a-000009.mcap: the file is cut short")


def test_the_recordings_of_release_0_1(tmp_path):
    with closing(tarfile.open(Path(__file__).parents[3] / "compatibility/release_0_1/stored.tar.xz")) as archive:
        for member in archive:
            if member.name.endswith(".mcap"):
                (tmp_path / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    with pytest.warns(UserWarning, match="cut short|has no sample"):
        result = tercet.replay(tmp_path)
    recorded = [each for each in Recording(tmp_path / "recording-a-000001.mcap").cycles() if each.vote.speed]
    replayed = np.interp([each.t for each in recorded[20:]], result.t, result.v)
    assert replayed == pytest.approx([each.vote.speed.value for each in recorded[20:]], abs=0.1)


def test_the_export_has_a_schema_for_every_message_and_one_clock(folder, tmp_path):
    assert command("playback", folder, "--export", tmp_path / "plots.mcap").status == 0
    kinds = {"number": float, "integer": int, "boolean": bool, "string": str}
    topics = {}
    with (tmp_path / "plots.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file, validate_crcs=True).iter_messages():
            assert (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
            values, properties = json.loads(message.data), json.loads(schema.data)["properties"]
            assert all(type(value) is kinds[properties[name]["type"]] for name, value in values.items())
            topics.setdefault(channel.topic, []).append((message.log_time / 1e9, values))
    assert {"/a/imu", "/b/wheel", "/c/vote", "/a/brakes", "/a/events"} <= topics.keys()
    t, vote = topics["/c/vote"][-1]
    assert t == pytest.approx(513.95, abs=0.002)
    assert vote["v_min"] < motion(13.95 - DEPARTURE).speed < vote["v_max"]
    assert (vote["state"], vote["state_code"]) == ("nominal", 1)


def test_an_export_never_replaces_a_recording(folder):
    status, _, err = command("playback", folder, "--export", folder / "recording-a-000001.mcap")
    assert (status, "is the name of a recording" in err) == (2, True)
