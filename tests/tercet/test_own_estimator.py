"""A user's own estimator, through the commands and the API."""

import json
import shutil
from contextlib import closing

import numpy as np
import pytest

import tercet as api
from hw_adapters.config_hash import checksum_of
from hw_adapters.link.vital_settings import VitalSettings
from hw_adapters.recorder.writer import Recorder
from models.config.link import Storage
from models.events import EventLog
from models.interval import around
from models.speed_estimate import Reply, SpeedEstimate
from models.stored import StoredState
from onboard.board import Board
from onboard.recording import RecordedBoard
from safety_case.search.candidates import drawn
from safety_case.search.results import Candidate
from safety_case.search.runner import header_of
from testbed.records.playback import play_back
from testbed.records.recording import Recording
from testbed.simulation import load_scenario
from testbed.simulation.scenario.writing import scenario_text
from tests.hw_adapters.estimator.test_runner import FILE
from tests.tercet.command import tercet
from tests.testbed.logs.journey import SHORT, journey


def site(folder, more=""):
    folder.mkdir(exist_ok=True)
    shutil.copy(FILE, folder / "mine.py")
    (folder / "site.toml").write_text(f'[channel.b.estimator]\nfactory = "mine.py:Unruly"\n{more}')
    return folder / "site.toml"


@pytest.mark.long
def test_one_that_exits_costs_its_own_channel_alike_in_one_process_and_in_three(tmp_path):
    config, results = site(tmp_path, 'options = { does = "sys.exit(1)", start = 4 }'), []
    for processes in (False, True):
        with pytest.warns(UserWarning, match=r"channel b's estimator failed at 4\.0\d s: SystemExit"):
            results.append(api.replay(journey(SHORT), config, out=tmp_path / f"{processes}", processes=processes))
    np.testing.assert_equal(*map(dict, results))
    states = results[0].state[results[0].t > 3.5]
    assert (states[0], set(states), results[0].excluded[-1]) == ("nominal", {"nominal", "degraded"}, "b")
    journal = tercet("journal", tmp_path / "True").out
    assert "estimator_started" in journal and "estimator_failed" in journal


def test_the_checksum_covers_the_file_and_the_options_but_not_the_folder(tmp_path):
    def checksum(path):
        return checksum_of(api.load_config(path))

    first = checksum(site(tmp_path / "one"))
    assert first == checksum(site(tmp_path / "two")) != checksum(None)
    assert first != checksum(site(tmp_path / "three", "options = { start = 1 }"))
    (tmp_path / "two/mine.py").write_text("edited")
    assert first != checksum(tmp_path / "two/site.toml")


def test_boards_with_different_estimators_share_their_vital_settings(tmp_path):
    own = api.load_config(site(tmp_path)).for_channel("b")
    assert VitalSettings(own).digest == VitalSettings(api.Config()).digest


def test_a_recording_plays_back_without_the_user_s_code(tmp_path):
    config = api.load_config({"imu": {"grade": "none"}, "estimator": {"factory": "gone.py:Mine"}})
    board = Board("a", config, StoredState(), 1, None)
    with closing(RecordedBoard(board, Recorder(tmp_path, "a", Storage()), EventLog())) as recorded:
        recorded.flush(0.0)
        for now in (0.0, 0.05, 0.1, 0.15):
            reply = Reply([(now, SpeedEstimate(around(now, 1.0)))], failed=now == 0.1, cause="x" * (now == 0.1))
            recorded.sense(now, api.Inputs(), True, lambda *_, reply=reply: reply)
            recorded.frames()
            recorded.decide()
            recorded.flush(now)
    played = list(play_back(Recording(next(tmp_path.iterdir()))))
    assert [(each.output.result.health, each.exact) for each in played] == [
        (health, True) for health in ("ok", "ok", "filter_fault", "ok")
    ]
    assert played[0].output.events[0].details["estimator"].endswith("gone.py:Mine")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"factory": "mine.py"}, "estimator.factory must look like file.py:Name"),
        ({"factory": "absent.py:Mine"}, "absent.py:Mine: no such file"),
        ({"factory": "absent:Mine"}, "no module absent can be imported"),
        ({"options": {"gain": [float("nan")]}}, "estimator.options.gain must be a finite number"),
    ],
    ids=range(4),
)
def test_a_mistake_is_refused_before_anything_is_written(tmp_path, table, message):
    with pytest.raises(api.InputError, match=message):
        api.replay(journey(SHORT), {"estimator": table}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_check_names_an_option_that_the_class_does_not_take(tmp_path):
    done = tercet("check", "--config", site(tmp_path, "options = { gain = 2 }"), "--channel", "b")
    assert done.status == 2 and "unexpected keyword argument 'gain'" in done.err


def test_a_search_draws_journeys_with_the_estimators_and_writes_them_so(tmp_path):
    config = site(tmp_path, "options = { start = 2 }\n[channel.b.radar]\ntrusted = true")
    header = header_of(0, "odometry", (), str(config))
    scenario = drawn(header, Candidate(0, 0)).scenario
    (tmp_path / "found.toml").write_text(scenario_text(scenario))
    again = load_scenario(tmp_path / "found.toml")
    assert again.config.for_channel("b").estimator == api.load_config(config).for_channel("b").estimator
    assert again.sensors.radar != "none"
    (tmp_path / "mine.py").write_text("edited")
    assert header_of(0, "odometry", (), str(config)) != header


@pytest.mark.long
def test_three_diverse_channels_ride_through_a_campaign(tmp_path):
    campaign = api.run_campaign(tmp_path, scenario="three-estimators", kinds=["result_speed"], runs=1, workers=1)
    assert [(run.outcome, run.findings) for run in campaign.runs] == [("detected", ())]
    assert json.loads((tmp_path / "campaign.json").read_text())["plan"]["own"]["scenario"] == "three-estimators"
