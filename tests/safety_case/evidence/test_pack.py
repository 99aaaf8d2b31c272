"""The pack's files, from made-up results."""

import csv
import json
import re
import subprocess
import sys

import pytest
from attrs import evolve
from reqif.parser import ReqIFParser

from models.events import Event
from safety_case.campaign.residual_risks import residual_risks
from safety_case.campaign.results import Outcome
from safety_case.campaign.software import ROOT
from safety_case.evidence.folder import draft_in, write_pack
from safety_case.evidence.journals import take_in
from safety_case.evidence.pack.argument import argue
from safety_case.evidence.pack.evidence import Result, Status
from safety_case.evidence.pack.stanford import diagrams, edge
from safety_case.evidence.wording import pack_in_words
from safety_case.exploration.explorer import Property
from safety_case.reliability.estimate import estimate
from safety_case.reliability.rates import Component, Rates
from testbed.run_folder import manifest
from tests.chromium import open_page
from tests.safety_case.evidence.made_up import CASE, ENVELOPE, EXPLORED, clean_runs, evidence, run
from tests.testbed.records.folders import write_journal

MARKUP = "<img src=x onerror=alert(1)>"
FAILED_TEST = CASE.requirement[-1].tests[0]

SURVEY = """({
  injected: document.querySelectorAll("img, script").length,
  links: [...document.querySelectorAll("a")].map((a) => a.getAttribute("href")),
  ids: [...document.querySelectorAll("[id]")].map((each) => each.id),
  open: [...document.querySelectorAll("svg .goal.open .heading")].map((each) => each.textContent),
  spilt: [...document.querySelectorAll("svg g")].filter((g) => {
    const shape = g.querySelector("rect, circle, ellipse, path").getBBox();
    return [...g.querySelectorAll("text")].some((text) => text.getBBox().width > shape.width);
  }).map((g) => g.textContent),
  overflow: document.documentElement.scrollWidth - innerWidth,
})"""


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    """With a failed test, a hazard and a broken invariant, and markup wherever a user's text can go."""
    given, folder = tmp_path_factory.mktemp("given") / f"name {MARKUP}", tmp_path_factory.mktemp("pack")
    given.mkdir()
    write_journal(given, [Event(1.0, "advice", {"stop": f"journal {MARKUP}"})])
    (given / "summary.json").write_text(json.dumps({"title": f"title {MARKUP}"}))
    manifest.seal(given)
    runs = [*clean_runs(), run("imu_bias", after=None), run("imu_bias", after=2.25), run("imu_bias", after=1.0)]
    runs += [run("imu_bias", hazard=f"=checker {MARKUP}"), run("imu_bias", outcome=Outcome.NO_EFFECT)]
    made = evidence(runs, {FAILED_TEST: Result(Status.FAILED, f"test {MARKUP}")})
    rates = Rates((Component(f"part {MARKUP}", 1e-6, ("imu_*",), f"=source {MARKUP}"),))
    broken = evolve(EXPLORED[0], properties=(Property("It breaks.", "a silent; b silent"),))
    with draft_in(folder) as draft:
        folders = (take_in(given, draft, "journals/1"),)
        made = evolve(made, estimate=estimate(rates, made.campaign), explorations=(broken,), run_folders=folders)
        write_pack(made, argue(made), draft)
    return folder


@pytest.fixture(scope="module")
def page(pack):
    return open_page(pack / "index.html", script=SURVEY, width=800, pdf=pack.parent / "pack.pdf")


def table(pack, name):
    return json.loads((pack / "tables" / f"{name}.json").read_text())


@pytest.mark.long
def test_it_opens_offline_without_an_error_in_the_parts_of_en_50129(page):
    assert (page.errors, page.requests) == ([], [])
    parts = ["Definition of", "Quality management", "Safety management", "Technical safety", "Related", "Conclusion"]
    assert all(f"\n{number} {part}" in page.text for number, part in enumerate(parts, 1))


def test_users_text_stays_text(page):
    assert page.value["injected"] == 0
    for place in ("name", "title", "journal", "=checker", "test", "part", "=source"):
        assert f"{place} {MARKUP}" in page.text


def test_every_link_leads_somewhere_in_the_pack(page, pack):
    ids, links = page.value["ids"], set(page.value["links"])
    assert len(ids) == len(set(ids))
    missing = {link for link in links if not (link[1:] in ids if link[0] == "#" else (pack / link).is_file())}
    assert missing == {"campaign/runs.csv", "search/summary.json", "fault-tree.xml"}  # which gathering writes


def test_open_claims_are_drawn_open_and_said_first(page, pack):
    claims = json.loads((pack / "evidence.json").read_text())["open_claims"]
    assert {"G0", "G2.1", "G3.1"} < set(claims)
    assert set(page.value["open"]) == {f"{claim}: OPEN" for claim in claims}
    assert page.text.index("The argument is open") < page.text.index("Definition of the system")
    assert "a silent; b silent" in page.text


def test_no_text_spills_out_of_its_shape_or_the_page(page):
    assert (page.value["spilt"], page.value["overflow"]) == ([], 0)


def test_it_prints_on_a4(page, pack):
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\.\d+ (\d+)\.\d+\]", (pack.parent / "pack.pdf").read_bytes())
    assert len(sizes) > 6
    assert set(sizes) == {(b"594", b"841")}


def test_it_says_how_little_clean_runs_show(tmp_path):
    made = evidence([run("imu_bias")] * 300)
    with draft_in(tmp_path) as draft:
        write_pack(made, argue(made), draft)
    text = " ".join((tmp_path / "index.html").read_text(encoding="utf-8").split())
    assert "Of 300 runs with at most one fault, none was hazardous. With 95 % confidence, up to 0.99 % of" in text
    assert "last 3 simulated hours, which bounds their rate of hazards only to 1 per hour" in text
    assert "No SIL is claimed" in text


def test_the_first_page_and_the_terminal_count_the_further_tests_that_were_not_run(pack):
    count = len(CASE.further_tests)
    assert f"; {count} further tests not run" in (pack / "index.html").read_text(encoding="utf-8")
    made = evidence(results={CASE.further_tests[0]: Result(Status.PASSED)})
    assert f"passed; {count - 1} further ones not run" in pack_in_words(made, argue(made))


def test_the_fmea_gives_what_was_measured(pack):
    row = next(row for row in table(pack, "fmea") if row["kind"] == "imu_bias")
    keys = "injected", "detected", "hazardous", "coverage_share", "median_time_s", "longest_time_s"
    assert [row[key] for key in keys] == [5, 3, 1, 0.6, 1.0, 2.25]
    assert row["lower_bound_share"] == pytest.approx(0.1893, abs=1e-4)


def test_accuracy_is_a_share_of_the_cycles_with_a_value(pack):
    before, tactical, industrial, *_ = (list(row.values())[2:] for row in table(pack, "accuracy"))
    assert before == industrial == pytest.approx([0.8, 0.75, 1.0, 0.1, 0.3])
    assert tactical == [None] * 5


def test_each_table_has_the_same_rows_as_csv_and_no_formula(pack):
    for path in (pack / "tables").glob("*.csv"):
        rows, records = list(csv.DictReader(path.read_text("utf-8").splitlines())), table(pack, path.stem)
        assert [list(row) for row in rows] == [list(record) for record in records] != []
        assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]


def test_version_1_keeps_its_keys_and_tables(pack):
    summary = json.loads((pack / "evidence.json").read_text())
    keys = "format version passed open_claims made quick software commit uncommitted_changes source_hash"
    keys += " configuration_hash versions campaign rates failure_rate_per_h scram run_folders"
    assert set(summary) >= set(keys.split())
    assert (summary["format"], summary["version"], summary["passed"]) == ("tercet evidence", 1, False)
    manual = (ROOT / "docs/evidence.md").read_text(encoding="utf-8")
    assert {path.stem for path in (pack / "tables").iterdir()} | set(summary) <= set(re.findall(r"`([\w-]+)`", manual))


def test_the_reqif_meets_the_schema_and_reads_back_with_its_links(pack):
    path = str(pack / "requirements.reqif")
    command = [sys.executable, "-m", "reqif.cli.main", "validate", "--use-reqif-schema", path]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert "0 errors, 0 schema issues found, 0 semantic issues" in checked.stdout, checked.stdout + checked.stderr
    content = ReqIFParser.parse(path).core_content.req_if_content
    objects = {each.identifier: {a.definition_ref: a.value for a in each.attributes} for each in content.spec_objects}
    assert [objects[r.identity]["Requirement-ReqIF.Text"] for r in CASE.requirement] == [
        r.text for r in CASE.requirement
    ]
    assert f"{FAILED_TEST}: failed" in objects[CASE.requirement[-1].identity]["Requirement-Tests"]
    links = {(each.identity, hazard) for each in CASE.requirement for hazard in each.hazards}
    assert {(each.source, each.target) for each in content.spec_relations} == links


def test_the_headline_names_each_risk_that_takes_one_broken_part(page):
    headline = page.text[: page.text.index("What this pack cannot show")]
    assert all((risk.title in headline) == risk.is_single for risk in residual_risks())
    assert "starts again from zero. Met in 1 run of this pack." in headline
    assert "it has found 1 of 2 seeded errors" in headline


def test_the_envelope_is_what_the_runs_reached(pack):
    covered = {row["condition"]: row["covered"] for row in table(pack, "envelope")}
    assert (covered["Speed"], covered["Curves"]) == ("Up to 72 km/h", "Down to a radius of 250 m")
    assert covered["Adhesion"] == "Friction down to 0.09; up to 8 s of slip in one run"


def test_the_stanford_diagram_counts_the_misses_of_runs_with_at_most_one_fault():
    missed = evolve(ENVELOPE, speed_errors=((15, 10, True, 7), (40, 10, True, 1)))
    runs = [
        run("imu_bias"),
        *(evolve(run("imu_bias", target, hazard="speed_bounds"), envelope=missed) for target in ("a", "ab")),
    ]
    speed, distance = diagrams(evidence(runs))
    assert (speed.cycles, speed.misses, speed.listed_misses, distance.misses) == (668, 8, 0, 0)
    assert [(edge(cell.column), edge(cell.row)) for cell in speed.cells if cell.missed] == [(1, 0.1), (63.1, 0.1)]
