"""A run judged by a reference, by `--strict` and by the user's own checkers."""

import json

import numpy as np
import pytest

import tercet as api
from testbed.reference import read_reference
from tests.safety_case.campaign import own
from tests.tercet.command import tercet
from tests.testbed.logs.journey import journey, write

LOG = journey(((4, 0), (6, 0.8), (2, 0)), gnss=False)
SPEED = LOG.pop("true_v")
T, DISTANCE = LOG["t"], np.cumsum(SPEED) / 20
AT_THE_SIGNAL = 'duration = 16\n[[step]]\ndo = "lever"\nlever = 1\n[[authority]]\nend = 900\n'
TOO_LATE = AT_THE_SIGNAL + "[[authority]]\nend = 20\noverlap = 0\npassing = 19\n"


def replayed(folder, truth):
    log, reference = write(folder / "log.csv", LOG), write(folder / "truth.csv", truth)
    result = tercet("replay", log, "--truth", reference, "--out", folder / "out", "--strict")
    summary = folder / "out" / "summary.json"
    return result, summary.exists() and json.loads(summary.read_text())


@pytest.mark.parametrize(
    ("truth", "missed"),
    [
        pytest.param({"t": T, "v": SPEED, "s": DISTANCE}, set(), id="right"),
        pytest.param({"t": T[::20], "v": SPEED[::20]}, set(), id="once a second, and no distance"),
        pytest.param({"t": T, "v": SPEED, "s": DISTANCE + 5000}, set(), id="a distance of another origin"),
        pytest.param({"t": T, "v": SPEED * 2, "v_accuracy": T * 0 + 6}, set(), id="poor, and says so"),
        pytest.param({"t": T, "v": SPEED * 2, "s": DISTANCE}, {"speed"}, id="faster"),
        pytest.param({"t": T, "v": SPEED, "s": DISTANCE * 2}, {"distance"}, id="further"),
    ],
)
def test_a_replay_is_judged_against_its_reference(tmp_path, truth, missed):
    result, summary = replayed(tmp_path, truth)
    assert {name for name in ("speed", "distance") if summary["truth"][f"{name}_misses"]} == missed
    assert (result.status, "FAILED" in result.out) == (bool(missed), bool(missed))
    assert summary["truth"]["compared_cycles"] > 150
    assert summary["passed_danger_point"] is None
    page = (tmp_path / "out" / "report.html").read_text()
    assert '"name": "reference"' in page and "sensors are simulated" not in page


def test_a_comparison_of_nothing_fails(tmp_path):
    result, summary = replayed(tmp_path, {"t": [-50.0, 50.0], "v": [0.0, 0.0]})
    assert (result.status, summary["truth"]["compared_cycles"]) == (1, 0)


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ({"t": T, "speed": SPEED}, "line 1: column v is missing"),
        ({"t": T + 1e9, "v": SPEED}, "must be on the log's time axis"),
        ({"t": [0.0, 2.0, 1.0], "v": [0.0, 0.0, 0.0]}, "line 4: t must rise"),
        ({"t": [0.0, 1.0], "v": [0.0, np.inf]}, "line 3: column v cannot be inf"),
        ({"t": [0.0], "v": [0.0]}, "two rows or more"),
    ],
)
def test_a_bad_reference_is_refused_before_anything_is_written(tmp_path, truth, message):
    result, summary = replayed(tmp_path, truth)
    assert (result.status, message in result.err, summary) == (2, True, False)


def test_between_two_rows_a_reference_is_as_doubtful_as_it_bends(tmp_path):
    reference = read_reference(write(tmp_path / "truth.csv", {"t": range(7), "v": [0, 0, 0.5, 1.5, 2.5, 3.5, 4.5]}))
    kink, straight = reference.at(1.5), reference.at(4.5)  # the train set off at 1.5 s
    assert kink.speed - kink.speed_accuracy <= 0 < kink.speed - straight.speed_accuracy
    assert (straight.speed, straight.speed_accuracy, reference.at(6).speed, reference.at(6.1)) == (3, 0.1, 4.5, None)


@pytest.mark.parametrize(
    ("scenario", "flags", "status"), [(AT_THE_SIGNAL, ["--strict"], 0), (TOO_LATE, ["--strict"], 1), (TOO_LATE, [], 0)]
)
def test_only_a_strict_run_fails_by_passing_the_danger_point(tmp_path, scenario, flags, status):
    (tmp_path / "mine.toml").write_text(scenario)
    assert tercet("run", tmp_path / "mine.toml", "--single", "--out", tmp_path / "out", *flags).status == status


def test_run_and_replay_take_checkers_and_a_fault_takes_a_class(tmp_path):
    class Deaf(api.Injector):
        def result(self, age, receiver, result):
            return result._replace(speed=None)

    class AllCount(api.Checker):
        def check(self, now, cycle, truth):
            return "b is out" if "b" in cycle.vote.excluded else None

    assert api.replay(LOG, checkers=[AllCount]).passed
    result = api.replay(LOG, faults=[api.Fault(Deaf, "b", 6)], checkers=[AllCount])
    assert (result.passed, [(each.checker, round(each.time)) for each in result.findings]) == (False, [("AllCount", 6)])
    (tmp_path / "mine.toml").write_text(AT_THE_SIGNAL)
    assert [each.checker for each in api.run(tmp_path / "mine.toml", checkers=[own.NeverMoves]).findings] == [
        "NeverMoves"
    ]
    with pytest.raises(api.InputError, match="other processes cannot import"):
        api.replay(LOG, faults=[api.Fault(Deaf, "b")], processes=True)


def test_a_checker_that_crashes_is_bad_input_and_no_hazard(tmp_path):
    checker = "tests.safety_case.campaign.own:Broken"
    result = tercet("replay", write(tmp_path / "log.csv", LOG), "--out", tmp_path / "out", "--checker", checker)
    assert (result.status, "the checker Broken crashed with ZeroDivisionError" in result.err) == (2, True)
    assert "own.py, line" in result.err


def test_so_is_an_injector_that_crashes():
    class Clumsy(api.Injector):
        def inputs(self, age, inputs):
            return inputs.nothing

    with pytest.raises(
        api.InputError, match=r"test_judging.py, line \d+: the fault Clumsy crashed with AttributeError"
    ):
        api.replay(LOG, faults=[api.Fault(Clumsy, "b")])
