"""`tercet coast`"""

import csv
import json

import pytest

from advisory.comparison import WAYS
from advisory.files import EXAMPLE_LINE, EXAMPLE_TRAIN
from tests.advisory.files import PATH, STOCK, TRACK, write
from tests.chromium import open_page
from tests.tercet.command import tercet

NAME = "<img src=x onerror=alert(1)> [red]\x1b[2J</script>"


@pytest.fixture
def short(tmp_path):
    return write(tmp_path / "short.json", TRACK | {"metadata": {"id": NAME}}), EXAMPLE_TRAIN


def figures(*arguments):
    outcome = tercet("coast", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_it_works_at_once_on_the_example():
    status, out, err = tercet("coast")
    assert (status, err) == (0, "")
    rows = {row[:27].strip(): row[27:].split() for row in out.split("\n\n")[2].splitlines()[1:]}
    assert list(rows)[:5] == ["flat out", "linear braking", "lower speed", "coasting", "coasting, regenerative"]
    assert float(rows["least energy"][0]) == pytest.approx(435, abs=1)
    assert min(rows, key=lambda name: float(rows[name][2])) == "least energy"
    assert min(rows, key=lambda name: float(rows[name][3])) == "least energy, regenerative"
    assert "ooooo" in out
    assert "7.6 km" in out.splitlines()[-4]
    prose, saving = " ".join(out.split()), 100 * (1 - float(rows["least energy"][3]) / float(rows["lower speed"][3]))
    assert "from West to East, calling at Valley." in prose
    assert f"saves {saving:.1f} % of net energy, compared with a run at a lower speed that arrives on time" in prose
    assert "arrives 109 s early" in prose
    assert (rows["flat out"][4], rows["least energy"][4]) == ("-", f"{saving:.1f}")


def test_the_least_time_is_itself_accepted_and_stops_cost_time(short):
    stopping = figures(*short, "--reserve", 0)
    again = figures(*short, "--time", stopping["min_time_s"])
    assert again["time_s"] == pytest.approx(stopping["min_time_s"], abs=0.5)
    assert figures(*short, "--reserve", 0, "--non-stop")["min_time_s"] < stopping["min_time_s"] - 10


@pytest.mark.long
def test_the_saved_files_and_coasting_by_saved_tables(short, tmp_path):
    out = tmp_path / "new" / "out"
    timetable = write(tmp_path / "t.csv", f"stop,arrival,departure\n{NAME[:28]},,0\nB,100,120\nC,220,\n")
    status, text, _ = tercet("coast", *short, "--timetable", timetable, "--out", out)
    assert status == 0
    assert "[red]?[2J" in text
    saved = json.loads((out / "coasting.json").read_text())
    with (out / "runs.csv").open() as file:
        last = {row["way"]: row for row in csv.DictReader(file)}["least energy"]
    assert (float(last["t"]), float(last["s"])) == pytest.approx((saved["time_s"], 1200), abs=0.1)

    styles = "[...document.querySelectorAll('.js-plotly-plot')].map((c) => c.data.map((d) => [d.name, d.line.color]))"
    page = open_page(out / "coasting.html", script=styles)
    assert (page.errors, page.requests) == ([], [])
    overview, _, differences, _ = map(dict, page.value)
    assert overview.keys() | differences.keys() == {"limit", *WAYS}
    assert len(set(differences.values())) == 4
    assert page.text.count(NAME[:28]) == 6  # in the title, under it, and at the first stop of each chart
    assert "<img src=x onerror=alert(1)>" in page.text

    tables = json.loads((out / "tables.json").read_text())
    for section in tables["sections"]:
        section["coasting_points"] = []
    flat_out, _, _, coasting, *_ = figures(*short, "--reserve", 10, "--tables", write(tmp_path / "t.json", tables))[
        "comparison"
    ]
    assert coasting["time_s"] == pytest.approx(flat_out["time_s"], abs=1)
    refusal = tercet("coast", *short, "--reserve", 10, "--non-stop", "--tables", out / "tables.json")
    assert "tables.json: the tables have no section from 0 m to 1200 m" in refusal.err


def test_a_train_without_a_regenerative_brake_and_with_too_much_time(tmp_path):
    files = write(tmp_path / "path.yaml", PATH), write(tmp_path / "train.yaml", STOCK)
    status, out, err = tercet("coast", *files, "--time", 900, "--json")
    assert (status, len(json.loads(out)["comparison"])) == (0, 5)
    assert "it has no regenerative brake" in err
    assert "s early" in err


def test_a_timetable_that_is_too_tight_names_the_section(short, tmp_path):
    timetable = write(tmp_path / "t.csv", "stop,arrival,departure\nA,,0\nB,100,120\nC,130,\n")
    status, _, err = tercet("coast", *short, "--timetable", timetable)
    assert status == 2
    assert "10 s is too short for the run from B to C: flat out, the best possible time is" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--time", 300], "the best possible time is 326.2 s"),
        (["--time", "nan"], "--time must be from 0 to"),
        (["--time", -5], "--time must be from 0 to"),
        (["--end-speed", -1], "--end-speed must be from 0 to 170"),
        (["--time", 400, "--reserve", 5], "give one of"),
        ([EXAMPLE_LINE, EXAMPLE_TRAIN], "give one of"),
        ([EXAMPLE_LINE], "give both TRACK and TRAIN"),
        ([EXAMPLE_TRAIN, EXAMPLE_LINE, "--time", 400], "train.json: the file is no line"),
        (["nowhere.json", EXAMPLE_TRAIN, "--time", 400], "nowhere.json: cannot be read"),
    ],
)
def test_bad_usage_gets_one_line(arguments, message):
    status, out, err = tercet("coast", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
