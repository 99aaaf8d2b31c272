"""Campaigns on a user's scenario or log, and what they leave for a CI server."""

import json
import shlex
from xml.etree import ElementTree

import pytest

import tercet as api
from safety_case.campaign.own_journey import STAND_IN
from tests.safety_case.campaign import own
from tests.tercet.command import tercet
from tests.testbed.logs.journey import journey, write

PHASES = ((4, 0), (8, 0.8), (2, 0))


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log = journey(PHASES, gnss=False)
    speed = log.pop("true_v")
    write(tmp_path / "log.csv", log)
    write(tmp_path / "truth.csv", {"t": log["t"], "v": speed})
    write(tmp_path / "wrong.csv", {"t": log["t"], "v": speed * 2})
    (tmp_path / "mine.toml").write_text('duration = 12\n[[step]]\ndo = "lever"\nlever = 1\n')
    return tmp_path


def campaign(*arguments):
    return tercet("campaign", "--out", "out", "--workers", "1", "--junit", "ci/junit.xml", *arguments)


def cases():
    return ElementTree.parse("ci/junit.xml").findall("testsuite/testcase")


def test_without_a_reference_the_fault_free_run_stands_in_and_the_report_says_so(files):
    result = campaign("--log", "log.csv", "--runs", "2")
    summary = json.loads((files / "out/summary.json").read_text())
    assert (result.status, STAND_IN in result.out, STAND_IN in summary["notes"]) == (0, True, True)
    assert {"gnss_bias", "adhesion_low", "balise_missed"} <= set(summary["plan"]["left_out"])
    assert "wheel_bias" not in summary["plan"]["left_out"]
    assert [case.find("failure") for case in cases()] == [None, None]


def test_the_fault_free_run_shows_up_a_fault_that_defeats_the_vote(files):
    class AllTooFast(api.Injector):
        shared = True

        def output(self, age, output):
            speed = output.vote.speed
            return output._replace(vote=output.vote._replace(speed=speed and speed._make(end + 3 for end in speed)))

    found = api.run_campaign("out", log="log.csv", runs=1, kinds=[AllTooFast])
    assert (found.passed, found.failures[0].findings[0].checker) == (False, "speed_bounds")
    with pytest.raises(api.InputError, match="other processes cannot import"):
        api.run_campaign("other", log="log.csv", runs=1, kinds=[AllTooFast], workers=2)


@pytest.mark.parametrize(("truth", "status"), [("truth.csv", 0), ("wrong.csv", 1)])
def test_a_reference_decides_the_status_and_the_test_case(files, truth, status):
    result = campaign("--log", "log.csv", "--truth", truth, "--runs", "1", "--kind", "board_crash")
    (case,) = cases()
    assert (result.status, len(case.findall("failure")), STAND_IN in result.out) == (status, status, False)
    assert api.load_campaign("out").passed is (status == 0)
    again = tercet(*shlex.split(case.findtext("system-out").splitlines()[-1])[1:])
    assert again.status == status
    assert f"The truth is taken from {truth}" in (files / "run-0/report.html").read_text()


def test_a_scenario_is_the_journey_of_every_run_and_an_edit_to_it_ends_the_campaign(files):
    options = {"scenario": "mine.toml", "kinds": ["wheel_dead"], "checkers": [own.NeverMoves], "workers": 1}
    found = api.run_campaign("out", runs=2, junit="ci/junit.xml", **options)
    assert isinstance(found, api.Campaign)
    assert [(run.journey, run.length) for run in found.failures] == [("the scenario mine.toml", 12)] * 2
    assert [case.find("failure").get("type") for case in cases()] == ["NeverMoves"] * 2
    (files / "mine.toml").write_text("duration = 11\n")
    with pytest.raises(api.InputError, match="other files"):
        api.run_campaign("out", runs=3, **options)


def test_any_complaint_leaves_the_xml_well_formed(files):
    class Rude(api.Checker):
        def finish(self, now):
            return "</failure>\x00\x1b"

    api.run_campaign("out", log="log.csv", runs=1, kinds=["board_crash"], checkers=[Rude], junit="ci/junit.xml")
    assert cases()[0].find("failure").get("message") == "</failure>\ufffd\ufffd"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--log", "log.csv", "--scenario", "mine.toml"], "not both"),
        (["--truth", "truth.csv"], "go with a log"),
        (["--log", "log.csv", "--truth", "missing.csv"], "missing.csv"),
        (["--log", "log.csv", "--kind", "gnss_bias"], "gnss_bias needs GNSS samples, which log.csv does not have"),
        (["--log", "log.csv", "--junit", "."], "is a folder"),
    ],
)
def test_bad_usage_exits_2_before_any_run(files, arguments, message):
    result = campaign(*arguments)
    assert (result.status, message in result.err, (files / "out").exists()) == (2, True, False)
