import json
import os
import signal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.brakes import RELEASED
from models.config import Config
from models.errors import InputError
from models.interval import Interval
from models.results import Reason
from models.supervision import Status, Supervision
from testbed.records.verification import verify
from testbed.report.wording import headlines
from testbed.run_folder import voted
from testbed.run_folder.incidents import MAX_LISTED
from testbed.run_folder.summary import RunInfo, RunStatistics
from testbed.run_folder.writer import record
from testbed.world import Truth
from tests.testbed.cycles import cycle, run_of

CONFIG, ABOUT = Config(), RunInfo("Test")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def is_sealed(folder):
    verdict = verify(folder)
    return verdict.intact and verdict.seal is not None


def summary_of(*cycles):
    statistics = RunStatistics(CONFIG)
    for each in cycles:
        statistics.add(each)
    return statistics.summary(ABOUT)


def writing(folder, name, *cycles):
    (folder / name).write_text("written by the run")
    yield from cycles


def test_version_1_of_the_folder(tmp_path):
    excluded = {"c": Reason.SILENT, "b": Reason.SPEED}
    cycles = run_of(cycle(0, state="starting"), cycle(0.05, -1.23456), cycle(0.100001, state="safe", excluded=excluded))
    summary = record(cycles, tmp_path, CONFIG, ABOUT)
    assert (tmp_path / "voted.csv").read_text() == (
        "t,state,v,v_min,v_max,s,s_min,s_max,standstill,slip,selected,excluded,position,position_min,position_max,brake\n"
        "0.000,starting,,,,,,,0,0,,,,,,emergency\n"
        "0.050,nominal,-1.2346,-1.7346,-0.7345,0.5000,-1.5000,2.5000,0,0,a,,0.5000,-1.5000,2.5000,none\n"
        "0.100001,safe,,,,,,,0,0,,bc,,,,emergency\n"
    )
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert summary.items() >= {"format": "tercet summary", "version": 1, "cycles": 3, "final_state": "safe"}.items()
    assert summary["states_s"] == {"starting": 0.05, "nominal": 0.05, "degraded": 0, "safe": 0.05}
    assert summary["distance_m"] == {"low": -1.5, "value": 0.5, "high": 2.5}
    assert is_sealed(tmp_path)


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3).map(sorted))
def test_rounding_never_narrows_the_bounds(speeds):
    plain = cycle(0)
    line = voted.line(plain.tick.t, plain.vote._replace(speed=Interval(*speeds)), plain.brakes)
    value, low, high = map(float, line.split(",")[2:5])
    assert low <= value <= high
    assert speeds[0] - 2e-4 < low <= speeds[0] + 1e-9
    assert speeds[2] - 1e-9 <= high < speeds[2] + 2e-4


def test_the_summary_lists_exclusions():
    out = {"state": "degraded", "excluded": {"b": Reason.WHEEL}}
    summary = summary_of(cycle(0), cycle(1, **out), cycle(2, **out), cycle(3), cycle(4, **out))
    assert summary["excluded"] == "b"
    assert summary["exclusions"] == [
        {"channel": "b", "reason": "wheel", "start_s": 1, "end_s": 3},
        {"channel": "b", "reason": "wheel", "start_s": 4, "end_s": None},
    ]
    flapping = summary_of(*(cycle(t, **(out if t % 2 else {})) for t in range(1000)))
    assert (flapping["exclusion_count"], len(flapping["exclusions"])) == (500, MAX_LISTED)


def test_the_summary_counts_interventions_and_switches():
    supervision = Supervision(Status.EMERGENCY_BRAKE, 5, 6, 7, 8, cause="overspeed")
    braking = RELEASED._replace(emergency=True)
    levels = [
        cycle(t, brakes=braking._replace(level=level), supervision=supervision) for t, level in enumerate((0, 1), 2)
    ]
    restart = [cycle(4, state="starting"), cycle(5, brakes=RELEASED._replace(level=1))]
    summary = summary_of(cycle(0, state="starting"), cycle(1), *levels, *restart)
    assert summary["interventions"] == [
        {"t_s": 2, "brake": "emergency", "cause": "overspeed", "speed_mps": 10, "position_m": 20}
    ]
    assert (summary["brake_level_switches"], summary["spring_brake_applied"]) == (1, False)


def test_a_start_that_fails_is_an_intervention():
    summary = summary_of(cycle(0, state="starting"), cycle(1, state="safe"), cycle(2, state="safe"))
    assert [each["cause"] for each in summary["interventions"]] == ["no trusted speed"]
    assert summary["spring_brake_applied"] is True
    assert summary["distance_m"] is None


def test_the_headlines_give_every_cause_and_mark_a_stale_distance():
    def details(*cycles):
        return {each.label: each.detail for each in headlines(summary_of(*cycles))}

    supervision = Supervision(Status.EMERGENCY_BRAKE, 5, 6, 7, 8, cause="overspeed")
    braking = {"brakes": RELEASED._replace(emergency=True), "supervision": supervision}
    trusted = cycle(0), cycle(1, **braking), cycle(2), cycle(3, **braking), cycle(4)
    assert details(*trusted)["Distance"] == "38 to 42 m"
    assert details(*trusted)["Top speed"] == "36 km/h; bounds up to 1.00 m/s apart"
    lost = details(*trusted, cycle(5, state="safe"))
    assert lost["Distance"] == "38 to 42 m; when last trusted"
    assert lost["Interventions"] == "overspeed; no trusted speed"


def test_the_time_within_subset_041_counts_each_bound_and_only_trusted_cycles():
    def bounded(*speed):
        return cycle(0)._replace(vote=cycle(0).vote._replace(speed=Interval(*speed)))

    within = bounded(4.5, 5, 5.5), bounded(-51.3, -50, -48.7)  # 0.56 and 1.44 m/s are allowed
    summary = summary_of(cycle(0, state="starting"), *within, bounded(4.9, 5, 5.6), cycle(1, state="safe"))
    assert summary["within_subset_041_s"] == 0.1
    assert {each.label: each.value for each in headlines(summary)}["SUBSET-041"] == "66.6 % inside"


def test_the_summary_compares_with_the_truth_where_there_is_one():
    held, passed = Truth(10.2, 0, 10, 10, danger_point=15), Truth(11, 0, 20, 20, danger_point=15)
    assert summary_of(cycle(1))["passed_danger_point"] is None
    assert summary_of(cycle(1, truth=held))["passed_danger_point"] is False
    summary = summary_of(cycle(1, truth=held), cycle(2, truth=passed), cycle(3, truth=held))
    assert summary["passed_danger_point"] is True
    assert summary["truth"] == {
        "compared_cycles": 3,
        "speed_misses": 1,
        "distance_misses": 1,
        "max_speed_error_mps": 1,
        "rms_speed_error_mps": 0.6,
        "max_distance_error_m": 20,
        "danger_point_margin_m": -5,
    }


def test_a_second_run_replaces_the_first_and_spares_the_users_files(tmp_path):
    record(writing(tmp_path, "truth.csv", cycle(0)), tmp_path, CONFIG, RunInfo("First", attachments=["truth.csv"]))
    for name in ("notes.txt", "store-a.json", "journal-b.sqlite", "board-c.pid"):
        (tmp_path / name).write_text("1")
    assert record(run_of(cycle(0), cycle(1)), tmp_path, CONFIG, ABOUT)["cycles"] == 2
    assert set(contents(tmp_path)) == {"manifest.json", "voted.csv", "summary.json", "report.html", "notes.txt"}
    (tmp_path / "notes.txt").write_text("no part of the seal")
    assert verify(tmp_path).intact


def test_an_input_that_the_earlier_run_wrote_is_kept(tmp_path):
    first, log = RunInfo("First", attachments=["log.csv"]), tmp_path / "log.csv"
    record(writing(tmp_path, "log.csv", cycle(0)), tmp_path, CONFIG, first)
    with pytest.raises(InputError, match="is an input"):
        record(run_of(cycle(0)), tmp_path, CONFIG, RunInfo("Second", attachments=["log.csv"], inputs=[log]))
    record(run_of(cycle(0)), tmp_path, CONFIG, RunInfo("Second", inputs=[log]))
    assert log.read_text() == "written by the run"


@pytest.mark.parametrize("error", [InputError, OSError, RuntimeError])
def test_a_run_that_fails_leaves_the_folder_as_it_was(tmp_path, error):
    def failing(folder):
        yield from writing(folder, "store-a.json", cycle(5))
        raise error

    record(run_of(cycle(0)), tmp_path, CONFIG, ABOUT)
    before = contents(tmp_path)
    for folder in (tmp_path, tmp_path / "new"):
        with pytest.raises(error):
            record(failing(folder), folder, CONFIG, ABOUT)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["journal-a.sqlite", "store-b.json", "summary.json", "report.html", "manifest.json"])
def test_a_folder_that_is_something_elses_is_refused(tmp_path, name):
    (tmp_path / name).write_text("precious")
    with pytest.raises(InputError, match=f"holds {name}, but no earlier run"):
        record(run_of(cycle(0)), tmp_path, CONFIG, ABOUT)
    assert contents(tmp_path) == {name: b"precious"}


def test_two_runs_cannot_share_a_folder(tmp_path):
    def first():
        yield cycle(0)
        with pytest.raises(InputError, match="another run is writing"):
            record(run_of(cycle(9)), tmp_path, CONFIG, ABOUT)
        yield cycle(1)

    assert record(first(), tmp_path, CONFIG, ABOUT)["cycles"] == 2
    assert verify(tmp_path).intact


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_is_finished_and_sealed(tmp_path, number):
    def interrupted():
        yield cycle(0)
        os.kill(os.getpid(), number)
        yield from map(cycle, range(1, 100))

    handler = signal.getsignal(number)
    summary = record(interrupted(), tmp_path, CONFIG, ABOUT)
    assert (summary["interrupted"], summary["cycles"]) == (True, 2)
    assert is_sealed(tmp_path)
    assert signal.getsignal(number) is handler


def test_a_run_of_no_cycles_is_still_a_folder(tmp_path):
    assert record(run_of(), tmp_path, CONFIG, ABOUT)["cycles"] == 0
    assert is_sealed(tmp_path)
