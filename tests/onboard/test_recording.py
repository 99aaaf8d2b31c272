"""A recording reproduces its board bit for bit."""

import subprocess
import zlib
from collections import Counter
from contextlib import closing
from itertools import count
from pathlib import Path
from threading import current_thread
from types import SimpleNamespace

import msgpack
import pytest
from mcap.reader import make_reader

from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.keys import new_keys
from hw_adapters.link.protocol import peers_of
from hw_adapters.recorder import writer
from hw_adapters.recorder.entries import Entry, Topic
from hw_adapters.recorder.writer import Recorder
from models.brakes import Cab
from models.config.link import Storage
from models.events import EventLog
from models.samples import Inputs
from models.stored import StoredState
from onboard.board import Board
from onboard.recording import RecordedBoard
from onboard.snapshot import restore, snapshot
from testbed.records.playback import play_back
from testbed.records.recording import Recording
from testbed.rigs import run
from testbed.rigs.tamper import Tamper
from testbed.simulation import SimulatedWorld, load_scenario
from tests.tercet.command import tercet
from tests.testbed.rigs.world import CONFIG, Line

KEYS = new_keys()


def record(folder, limits, seconds):
    """Runs three boards, records board a, and returns its outputs. A stranger sends it frames too."""
    boards = {name: Board(name, CONFIG, StoredState(), ord(name), KEYS[name]) for name in "abc"}
    line, outputs = Line(seconds), []
    with closing(RecordedBoard(boards["a"], Recorder(folder, "a", limits), EventLog())) as recorded:
        boards["a"] = recorded
        recorded.flush(0.0)
        while tick := line.sense():
            for name, board in boards.items():
                board.sense(tick.t, tick.inputs[name]._replace(cab=Cab(1.0, 0, 0)), True)  # as a sloppy plug-in would
            sent = {name: board.frames() for name, board in boards.items()}
            recorded.receive(tick.t, "b", b"short")
            recorded.receive(tick.t, "c", sent["c"]["a"][:-16] + bytes(16))
            for name, board in boards.items():
                for peer in peers_of(name):
                    board.receive(tick.t + 0.001, peer, sent[peer][name])
            outputs.append({name: board.decide() for name, board in boards.items()}["a"])
            recorded.flush(tick.t)
    return outputs


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    outputs = record(folder, Storage(recording_size=0.1), 8)
    return sorted(folder.iterdir()), outputs


def test_the_files_rotate_and_each_reproduces_its_cycles_on_its_own(recorded):
    paths, outputs = recorded
    assert len(paths) >= 3
    assert all(path.stat().st_size < 110_000 for path in paths)
    replayed = [each for path in paths for each in play_back(Recording(path))]
    assert all(each.exact for each in replayed)
    assert [pack(each.output) for each in replayed] == list(map(pack, outputs))
    assert outputs[-1].vote.speed.value > 0.5


def test_a_recording_holds_no_key_and_is_plain_mcap(recorded):
    path = recorded[0][1]
    with path.open("rb") as file:
        messages = [(channel.topic, message.data) for _, channel, message in make_reader(file).iter_messages()]
    counts = Counter(topic for topic, _ in messages)
    assert counts["snapshot"] == 1
    assert counts["heard"] == 4 * counts["output"] > 0
    everything = path.read_bytes() + zlib.decompress(dict(messages)["snapshot"])
    assert not any(key in everything for key in KEYS["a"].values())


@pytest.mark.parametrize("share", [0.6, 0.67, 0.75, 0.81, 0.9999])
def test_a_file_cut_short_anywhere_reproduces_its_whole_cycles(recorded, tmp_path, share):
    data = recorded[0][1].read_bytes()
    (tmp_path / "cut.mcap").write_bytes(data[: int(len(data) * share)])
    status, out, _ = tercet("playback", tmp_path / "cut.mcap")
    assert status == 0
    assert "bit for bit; the file is cut short" in out


def test_a_comparison_of_nothing_fails(recorded, tmp_path):
    (tmp_path / "cut.mcap").write_bytes(recorded[0][0].read_bytes()[:500])
    status, out, _ = tercet("playback", tmp_path / "cut.mcap")
    assert (status, "no whole cycle" in out) == (1, True)


def test_an_output_that_the_code_does_not_reproduce_is_found(recorded, monkeypatch):
    monkeypatch.setattr("hw_adapters.link.session.DRIFT", 0.002)
    status, out, _ = tercet("playback", recorded[0][1])
    assert (status, "cycles differ" in out) == (1, True)


def test_playback_prints_the_votes(recorded):
    paths, outputs = recorded
    header, *rows = tercet("playback", "--csv", *paths).out.splitlines()
    assert header.startswith("t,state,v,")
    assert [row.split(",")[1] for row in rows] == [output.vote.state for output in outputs]


def test_a_wrong_missing_or_foreign_file_is_bad_input(recorded, tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_text("t,v\n")
    for name, cause in (("log.csv", "not a board's recording"), ("absent.mcap", "No such file")):
        status, _, err = tercet("playback", tmp_path / name)
        assert (status, name in err, cause in err) == (2, True, True)
    monkeypatch.setattr("testbed.records.playback.__version__", "99")
    assert "not checked: a bit-for-bit check needs Tercet 0." in tercet("playback", recorded[0][0]).out


def test_the_oldest_files_make_room_and_none_are_kept_if_the_recorder_is_off(tmp_path):
    record(tmp_path, Storage(recordings=0), 0.1)
    assert not list(tmp_path.iterdir())
    for _ in range(3):
        record(tmp_path, Storage(recordings=2), 0.1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["recording-a-000002.mcap", "recording-a-000003.mcap"]


def test_a_disk_that_fails_is_reported_and_tried_again_later(tmp_path):
    with closing(Recorder(tmp_path / "absent", "a", Storage())) as recorder:
        cause = recorder.write([Entry(Topic.SNAPSHOT, 0.0, b"")])
        while not cause:
            cause = recorder.write([Entry(Topic.SENSED, 0.0, b"")])
        assert (recorder.wants_snapshot(1.0), recorder.wants_snapshot(11.0)) == (False, True)


@pytest.mark.parametrize("foreign", [subprocess.Popen, Path, Recorder, pack, RecordedBoard])
def test_a_snapshot_can_name_nothing_that_reaches_the_world(foreign):
    with pytest.raises(MalformedError, match="no part of a board"):
        restore(zlib.compress(msgpack.packb([f"{foreign.__module__}.{foreign.__name__}"])))


def test_a_damaged_snapshot_is_refused_or_is_a_board():
    plain = zlib.decompress(snapshot(Board("a", CONFIG, StoredState(), 1, None)))
    refused = 0
    for at in range(0, len(plain), 37):
        try:
            assert isinstance(restore(zlib.compress(plain[:at] + bytes([plain[at] ^ 0x51]) + plain[at + 1 :])), Board)
        except MalformedError:
            refused += 1
    assert refused > 10


class Restoring(Tamper):
    disturbs_link = False

    def inputs(self, board, t, inputs):
        return unpack(Inputs, pack(inputs), lenient=True)

    def memory(self, board, t, live):
        if round(t * 20) % 61 == 0:
            vars(live).update(vars(restore(snapshot(live))))


@pytest.mark.parametrize("name", ["diverse-channels", "cold-movement"])
def test_recorded_inputs_and_snapshots_lose_nothing_that_a_board_acts_on(name):
    def outputs(tamper):
        world = SimulatedWorld(load_scenario(name), 0)
        with closing(run(world, world.config, tamper=tamper)) as cycles:
            return [pack(next(cycles).boards) for _ in range(400)]

    assert outputs(Restoring()) == outputs(None)


def test_a_recording_is_synced_at_its_interval_and_never_by_the_cycle(tmp_path, monkeypatch):
    syncs, clock = [], count()
    monkeypatch.setattr(writer, "time", SimpleNamespace(monotonic=lambda: next(clock) / 20))
    monkeypatch.setattr(writer, "os", SimpleNamespace(fsync=lambda _: syncs.append(current_thread().name)))
    with closing(Recorder(tmp_path, "a", Storage(sync_interval=2.0))) as recorder:
        for cycle in range(100):
            recorder.write([Entry(Topic.OUTPUT if cycle else Topic.SNAPSHOT, cycle / 20, b"x")])
    assert syncs == ["recorder"] * 4  # at 0, 2 and 4 s, and at the end
