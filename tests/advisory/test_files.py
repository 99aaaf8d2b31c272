"""Lines, trains and timetables as users have them."""

import json

import pytest
from numpy.polynomial.polynomial import polyval

from advisory.files import EXAMPLE_LINE, EXAMPLE_TRAIN, read_timetable, read_track, read_train
from advisory.files.timetable import Stop
from hw_adapters.files import toml
from models.errors import InputError
from models.units import GRAVITY
from tests.advisory.files import PATH, STOCK, TIMETABLE, TRACK, write
from tests.advisory.railway import UNIT, line

TRACK_TEXT = json.dumps(TRACK, indent=1, ensure_ascii=False)
TRAIN_TEXT = EXAMPLE_TRAIN.read_text()
STOPS = Stop("Zürich", 0, 28800, 28800), Stop("Mitte", 500, 28870, 28900), Stop("Ende", 1200, 28980, 28980)


def timetable(path):
    return read_timetable(path, line(500, 1200))


FILES = {
    "track.json": (read_track, TRACK_TEXT),
    "train.json": (read_train, TRAIN_TEXT),
    "path.yaml": (read_track, PATH),
    "stock.yaml": (read_train, STOCK),
    "times.csv": (timetable, TIMETABLE),
}


def unit_with(folder, changes):
    figures = {
        key: {"value": new[0], "unit": new[1]} if isinstance(new, tuple) else new for key, new in changes.items()
    }
    return read_train(write(folder / "train.json", json.loads(TRAIN_TEXT) | figures))


def test_a_ttobench_track_in_other_units(tmp_path):
    other = TRACK | {
        "stops": {"unit": "km", "values": [0, 0.5, 1.2]},
        "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 20], [0.8, 15]]},
        "gradients": {"units": {"position": "m", "slope": "%"}, "values": [[0, 0.5], [600, -0.25]]},
    }
    for content in (TRACK, other):
        track = read_track(write(tmp_path / "track.json", content))
        assert track.stops == (0, 500, 1200)
        assert [track.limits.at(799), track.limits.at(800)] == pytest.approx([20, 15])
        assert [track.gradients.at(0), track.gradients.at(600)] == pytest.approx([0.005, -0.0025])


def test_curves_and_tunnels():
    track = read_track(EXAMPLE_LINE)
    assert [track.curvature.at(place) for place in (3000, 3300, 3700)] == [0, -1 / 500, 0]
    assert -1 / 500 < track.curvature.at(3140) < 0
    assert [track.tunnel_areas.at(place) for place in (1499, 1500, 2100)] == [0, 45, 0]


def test_a_ttobench_train_in_other_units(tmp_path):
    other = {"mass": (160_000, "kg"), "max traction power": (2.2, "MW"), "rolling resistance r2": (7.128, "N/(m/s)^2")}
    for train in (UNIT, unit_with(tmp_path, other)):
        assert train.inertia == pytest.approx(172_800)
        assert [train.traction.at(5), train.traction.at(25)] == pytest.approx([170e3, 88e3], rel=1e-3)
        assert polyval(100 / 3.6, train.resistance) == pytest.approx(2100 + 1400 + 5500)


def test_current_limits_bound_the_power(tmp_path):
    supply = {"line voltage": (1.5, "kV"), "max traction current": (1, "kA"), "max reg braking current": (520, "A")}
    train = unit_with(tmp_path, supply)
    assert 30 * train.traction.at(30) == pytest.approx(1.5e6 * 0.87, rel=1e-3)
    assert 30 * train.regeneration.at(30) == pytest.approx(0.78e6 / 0.78, rel=1e-3)


def test_a_map_of_losses_and_a_tunnel_table(tmp_path):
    losses = {"units": {"load": "%", "velocity": "m/s", "losses": "kW"}, "values": [[100, 10, 300], [50, 10, 150]]}
    tunnel = {"units": {"cross section": "m^2", "coefficient": "kg/m"}, "values": [[40, 8], [50, 6]]}
    train = unit_with(tmp_path, {"efficiency traction": losses, "tunnel resistance": tunnel})
    assert train.traction_efficiency == pytest.approx(1700 / 2000)
    assert train.resistance_terms(read_track(EXAMPLE_LINE), 1600)[2] == pytest.approx(UNIT.resistance[2] + 7)


def test_a_running_path_in_either_schema(tmp_path):
    later = """paths:
  - name: Zürich
    characteristic_sections:
      - {position: 0, speed: 72, resistance: 5}
      - {position: 400, speed: 54, resistance: -2.5}
      - {position: 600}
"""
    track = read_track(write(tmp_path / "path.yaml", PATH))
    assert (track.stops, track.limits.at(400), track.gradients.at(400)) == ((0, 600), pytest.approx(15), -0.0025)
    assert read_track(write(tmp_path / "later.yml", later)) == track


def test_rolling_stock_is_fully_loaded(tmp_path):
    train = read_train(write(tmp_path / "stock.yaml", STOCK))
    assert (train.mass, train.length, train.max_speed, train.braking) == pytest.approx((200e3, 35, 25, 0.225))
    assert train.traction.at(10) == pytest.approx(150e3)
    engine, wagons = 2.5 * 60 + 1.5 * 20 + 5 * 80 * 0.65**2, (1.4 + 3 * 0.5**2) * 120
    assert polyval(50 / 3.6, train.resistance) == pytest.approx((engine + wagons) * GRAVITY)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", FILES)
def test_a_file_saved_on_windows_reads_the_same(tmp_path, name, encoding):
    read, text = FILES[name]
    clean = read(write(tmp_path / name, text))
    assert read(write(tmp_path / name, text.replace("\n", "\r\n"), encoding)) == clean


@pytest.mark.parametrize(
    "text",
    [
        TIMETABLE,
        TIMETABLE.rstrip(),
        TIMETABLE.removesuffix(",\n") + "\n",
        TIMETABLE.replace(",", ";").replace(".", ","),
        TIMETABLE.replace(",", "\t"),
        TIMETABLE.replace(",", " , "),
        TIMETABLE.replace("stop,km,arrival,departure", "Stop,KM,Arrival,DEPARTURE"),
        "Summer timetable\n\n" + TIMETABLE.replace("\n", "\n,,,\n\n"),
        TIMETABLE.replace("\n", ",platform 1\n"),
        TIMETABLE.replace("08:00:00", "8:00 AM").replace("08:03:00", "8:03"),
        "departure,stop,arrival\n28800,Zürich,-\n28900,Mitte,28870\n-,Ende,28980\n",
        TIMETABLE.replace("km", "m").replace("0.5", "500").replace("1.2", "1200"),
    ],
)
def test_a_timetable_as_people_write_it(tmp_path, text):
    assert timetable(write(tmp_path / "times.csv", text)) == STOPS


def test_a_cut_off_last_line_is_dropped_and_reported(tmp_path):
    path, warnings = write(tmp_path / "times.csv", TIMETABLE[:-8]), []
    assert [stop.name for stop in read_timetable(path, line(500, 1200), warnings)] == ["Zürich", "Mitte"]
    assert warnings == [f"{path}, line 4: the last line is cut off, and was dropped"]
    with pytest.raises(InputError, match="line 4: the last line is cut off"):
        timetable(path)


@pytest.mark.parametrize(
    ("name", "text", "read"),
    [
        ("track.json", '{"name": "表参道"}', read_track),
        ("path.yaml", 'name: "表参道"', read_track),
        ("scenario.toml", 'description = "表参道"', toml.read),
    ],
)
def test_a_code_page_that_breaks_the_syntax_is_named_as_the_cause(tmp_path, name, text, read):
    (tmp_path / name).write_bytes(text.encode("cp932"))
    with pytest.raises(InputError, match=r"line 1.*save it as UTF-8"):
        read(tmp_path / name)


def test_a_timetable_may_pass_midnight(tmp_path):
    stops = timetable(write(tmp_path / "times.csv", TIMETABLE.replace("08:00:00", "23:59").replace("08:", "00:")))
    assert stops[1].arrival - stops[0].departure == 130


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("track.json", "1200", "1200,", r"line \d+, column \d+: not JSON"),
        ("track.json", "1200", "NaN", r"stops.values\[2\] must be a finite number"),
        ("track.json", "1200", "400", r"stops.values\[2\] must be greater than the 500 before it"),
        ("track.json", "km/h", "knots", "velocity must be one of km/h, m/s, mph, not 'knots'"),
        ("track.json", "54", "0", r"speed limits.values\[1\]\[1\] must be from 1.8 to 612"),
        ("track.json", '"gradients"', '"gradient"', "did you mean 'gradients'"),
        ("track.json", '"gradients"', '"stops"', "has the key 'stops' twice"),
        ("train.json", '"unit": "t"', '"unit": "kg"', "mass.value must be from 1000"),
        ("train.json", '"value": 160', '"value": "160"', "mass.value must be a finite number"),
        ("train.json", '"rho"', '"x"', "lacks 'rho'"),
        ("path.yaml", "      - [400", "\t- [400", "line 8: not YAML"),
        ("path.yaml", "54, -2.5", "54, -2,5", r"characteristic_sections\[1\] must be \[position, speed, resistance\]"),
        ("stock.yaml", "[engine, wagon", "[engine, coach", "is 'coach', which is not among the vehicles"),
        ("stock.yaml", "[engine, ", "[", "has no traction unit"),
        ("stock.yaml", "load_limit", "load_limits", "did you mean 'load_limit'"),
        ("times.csv", "arrival", "arival", 'column arrival is missing; is "arival" meant'),
        ("times.csv", "km", "kms", '"kms"'),
        ("times.csv", "08:01:10", "08:61:10", "line 3: column arrival holds '08:61:10'"),
        ("times.csv", "08:01:10", "70", "line 3: .* cannot be mixed"),
        ("times.csv", "08:01:40", "08:01:00", "line 3: the departure from Mitte is before the arrival"),
        ("times.csv", "08:03:00", "08:01:20", "line 4: the arrival at Ende is not after"),
        ("times.csv", "1.2", "1200", "line 4: column km must hold a place on the line, from 0 to 1.2"),
    ],
)
def test_a_bad_file_is_refused_with_place_and_cause(tmp_path, name, old, new, cause):
    read, text = FILES[name]
    assert old in text
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read(write(tmp_path / name, text.replace(old, new, 1)))


@pytest.mark.parametrize("place", ["trains/stock.yml", "trains/vehicles/all.yaml", "vehicles/freight/all.yaml"])
def test_a_railtoolkit_train_finds_its_vehicles_in_other_files(tmp_path, place):
    trains, _, vehicles = STOCK.partition("vehicles:")
    for name in (place, "trains/train.yaml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    write(tmp_path / place, f"vehicles:{vehicles}")
    write(tmp_path / "trains" / "path.yaml", PATH)
    train = write(tmp_path / "trains" / "train.yaml", trains)
    assert read_train(train) == read_train(write(tmp_path / "whole.yaml", STOCK))
    write(tmp_path / "trains" / "other.yaml", STOCK.replace("mass: 80", "mass: 90"))
    with pytest.raises(InputError, match=r"'engine', which .* describes differently"):
        read_train(train)
