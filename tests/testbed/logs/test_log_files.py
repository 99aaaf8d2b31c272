"""A log as people save it, and as loggers write it, gives the boards what a clean one does."""

import gc
import gzip
import math
import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advisory.files.csv_table import Table
from models.errors import InputError
from models.samples import BaliseSample, BogieSample, PulseSample, SpeedSample
from tercet import load_config
from testbed.logs import open_log
from tests.testbed.logs.journey import IMU, SHORT, as_csv, inspected, journey, ticks, write

LOG = journey(SHORT)
CLEAN = as_csv(LOG)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
WHEEL_ONLY = load_config({"imu": {"grade": "none"}})

SAVED = {
    "plain": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": ("Fahrt über Köln, 20 °C\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(GERMAN.encode("utf-16")),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "both decimal marks": GERMAN.replace(";0,0", ";0.0"),
    "tabs": GERMAN.replace(";", "\t"),
    "capitals": f"{HEADER.upper().replace('_', ' ')}\n{BODY}",
    "spaces": CLEAN.replace(",", " , "),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "title": "sep=,\nRun 7, northbound\n\n" + CLEAN,
    "250 title lines": "".join(f"channel {n}, volts\n" for n in range(250)) + CLEAN,
    "a column Day": CLEAN.replace("true_v", "Day"),
    "commented header": "# " + CLEAN,
    "repeated header": CLEAN.replace("\n1.0,", f"\n{HEADER}\n1.0,"),
    "extra columns": "".join(f'note,{line},"a, b"\n' for line in CLEAN.splitlines()),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "no last newline": CLEAN.rstrip(),
    "NaN for no sample": re.sub(",(?=,)", ",NaN", CLEAN),
    "NA for no sample": re.sub(",(?=,)", ",NA", CLEAN),
    "typographic minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
}


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    """So that these short files are read as long ones are: in several blocks, of which the tidy ones go to numpy."""
    monkeypatch.setattr("testbed.logs.formats.text.BLOCK_ROWS", 16)
    monkeypatch.setattr("advisory.files.csv_table._TAIL_LINES", 32)


def saved(tmp_path, content):
    (tmp_path / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / "log.csv"


def samples(log, config=None):
    inputs = [tick.inputs["b"] for tick in ticks(log, config)]
    return [np.array([s for each in inputs for s in getattr(each, name)]) for name in ("imu", "wheel", "gnss")]


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(tmp_path, way):
    path = saved(tmp_path, SAVED[way])
    assert ticks(path) == ticks(LOG)
    assert inspected(path).warnings == []


def test_each_sample_reaches_the_first_cycle_at_or_after_its_stamp():
    log = {"t": [7.0, 7.01, 7.05, 7.051, 7.16], "wheel": [1, 2, 3, 4, 5]}
    cycles = [(tick.t, [speed for _, speed in tick.inputs["a"].wheel]) for tick in ticks(log, WHEEL_ONLY)]
    assert cycles == [(7.0, [1]), (7.05, [2, 3]), (7.1, [4]), (7.15, [])]


def test_a_suffix_feeds_one_channel_and_no_suffix_the_rest():
    log = {"t": [0], "wheel": [1], "wheel_b": [2]}
    (tick,) = ticks(log, WHEEL_ONLY)
    assert [tick.inputs[name].wheel for name in "abc"] == [(SpeedSample(0, speed),) for speed in (1, 2, 1)]
    assert inspected(log, WHEEL_ONLY).common_causes == ["One wheel (wheel) feeds channels a, c."]
    assert inspected(journey(SHORT, suffixes=("_a", "_b", "_c"), gnss=False)).common_causes == []


def test_the_further_sensors(tmp_path):
    text = (
        "t,pulses,standstill_signal,balise_id,balise_location,balise_accuracy,balise_virtual,"
        "bogie1_speed,bogie1_sigma,bogie2_speed,bogie2_sigma\n"
        f"0,{2**64 - 1},TRUE,7,100.5,1,true,3,0.1,4,0.2\n2,5,,8,200,1,,,,,\n"
    )
    inputs = [tick.inputs["c"] for tick in ticks(saved(tmp_path, text), WHEEL_ONLY)]
    assert inputs[0].pulses == (PulseSample(0, 2**64 - 1),)
    assert inputs[0].bogies == (BogieSample(0, 1, 3, 0.1), BogieSample(0, 2, 4, 0.2))
    assert inputs[0].balises + inputs[-1].balises == (BaliseSample(0, 7, 100.5, 1, True), BaliseSample(2, 8, 200, 1))
    assert [inputs[cycle].standstill_signal for cycle in (0, 20, 40)] == [True, True, None]


def test_a_loggers_names_units_and_axes(tmp_path):
    theirs = {"Time [ms]": LOG["t"] * 1000, "Rev": LOG["wheel"] * 60 / (math.pi * 0.8), "SOG": LOG["gnss_speed"] * 3.6}
    theirs |= {"AccX": LOG["ay"] / 9.80665, "AccY": LOG["ax"] / 9.80665, "AccZ": -LOG["az"] / 9.80665}
    theirs |= {"GyrX": np.degrees(LOG["gy"]), "GyrY": np.degrees(LOG["gx"]), "GyrZ": -np.degrees(LOG["gz"])}
    names = ["Time [ms]", "Rev", "SOG", "AccY", "AccX", "-AccZ", "GyrY", "GyrX", "-GyrZ"]
    columns = dict(zip(("t", "wheel", "gnss_speed", *IMU), names, strict=True))
    units = {"time": "ms", "acceleration": "g", "turn_rate": "deg/s", "wheel": "rpm", "speed": "km/h"}
    config = load_config({"wheel": {"diameter": 0.8}, "log": {"columns": columns, "units": units}})
    for read, clean in zip(samples(write(tmp_path / "log.csv", theirs), config), samples(LOG), strict=True):
        assert read == pytest.approx(clean)


def test_our_own_names_can_be_swapped(tmp_path):
    config = load_config({"log": {"columns": {"ax": "ay", "ay": "-ax"}}})
    assert ticks(write(tmp_path / "log.csv", LOG | {"ay": LOG["ax"], "ax": -LOG["ay"]}), config) == ticks(LOG)


def test_one_file_for_each_sensor_and_iso_times(tmp_path):
    start = datetime(2024, 3, 31, 0, 59, 58, tzinfo=UTC)
    iso = [(start + timedelta(seconds=t)).isoformat() for t in LOG["t"]]
    write(tmp_path / "run.csv", {"t": iso} | {name: LOG[name] for name in IMU[:3]})
    write(tmp_path / "run-gyro.csv", {"t": LOG["t"] + start.timestamp()} | {name: LOG[name] for name in IMU[3:]})
    write(
        tmp_path / "speeds.csv", {"t": LOG["t"] + start.timestamp(), "v": LOG["wheel"], "gnss_speed": LOG["gnss_speed"]}
    )
    files = [{"path": "{log}-gyro.csv"}, {"path": "speeds.csv", "columns": {"wheel": "v"}}]
    config = load_config({"log": {"units": {"time": "iso"}, "files": files}})
    assert ticks(tmp_path / "run.csv", config) == ticks(LOG | {"t": LOG["t"] + start.timestamp()})


def test_a_row_of_units_is_passed_over_and_reported(tmp_path):
    path = saved(tmp_path, f"{HEADER}\n[s],m/s2,m/s2,m/s2,1/s,1/s,1/s,m/s,-,\n{BODY}")
    assert ticks(path) == ticks(LOG)
    assert inspected(path).warnings[0].startswith(f"{path}, line 2: this row of units is not read")


def test_a_near_miss_is_pointed_out(tmp_path):
    (warning,) = inspected(saved(tmp_path, CLEAN.replace("gnss_speed", "gnss_sped"))).warnings
    assert warning.endswith('line 1: column "gnss_sped" is ignored; did you mean gnss_speed?')


@pytest.mark.parametrize("stump", ["6", "6.0,0.01,-", "6.0,0.01,0,9.8,0,0,0,3.0,3.0,3.", "\0\0\0\0" + "6"])
def test_a_cut_off_last_line_is_dropped_and_reported(tmp_path, stump):
    path = saved(tmp_path, CLEAN + stump)
    assert ticks(path) == ticks(LOG)
    assert inspected(path).warnings == [f"{path}, line 122: the last line is cut off, and was dropped"]


@pytest.mark.parametrize(("last", "rows"), [("12.50", 41), ("12.5", 40), ("1", 40), ("", 40)])
def test_a_last_number_that_is_shorter_than_all_above_it_was_cut_off(tmp_path, last, rows):
    text = "t,wheel\n" + "".join(f"{t},12.50\n" for t in range(40)) + f"40,{last}"
    assert inspected(saved(tmp_path, text), WHEEL_ONLY).statistics.rows.count == rows


@pytest.mark.parametrize(("ending", "rows"), [("\n", [["1", "2"], ["3", ""]]), ("", [["1", "2"]])])
def test_a_whole_last_line_may_leave_out_spare_cells(tmp_path, ending, rows):
    assert [cells for _, cells in Table(saved(tmp_path, "a,b\n1,2\n3" + ending), "ab").rows(spare=1)] == rows


def test_a_cut_off_gzip_file_is_read_as_far_as_it_goes(tmp_path):
    path = saved(tmp_path, gzip.compress(as_csv(journey()).encode())[:-9000])
    read = ticks(path)
    assert len(read) > 2000
    assert read == ticks(journey())[: len(read)]
    assert "the compressed file is cut off" in inspected(path).warnings[0]


BALISE = "balise_id,balise_location,balise_accuracy"
BAD = {
    "line 1: the file is empty": "",
    "line 1: no rows of data follow the header": HEADER,
    "line 1: column gz is missing": CLEAN.replace("gz", "other"),
    'line 1: column t is missing; if it is "time"': CLEAN.replace("t,", "time,", 1),
    'line 1: column wheel is missing; if it is "wheeel"': CLEAN.replace("wheel", "wheeel"),
    'to run on the wheel alone, set imu.grade = "none"': "t,wheel\n0,0\n",
    "line 1: column ax appears 2 times": CLEAN.replace("true_v", "AX"),
    "line 22: column ax holds 'fast', which is not a number": re.sub(r"\n1\.0,[^,]*", "\n1.0,fast", CLEAN),
    "line 22: column t holds 'noon', which is not a number": CLEAN.replace("\n1.0,", "\nnoon,"),
    "line 22: column t holds '12:00:01', which is not a number; for ISO": CLEAN.replace("\n1.0,", "\n12:00:01,"),
    "line 22: column t holds '#N/A', which is not a number": CLEAN.replace("\n1.0,", "\n#N/A,"),
    "line 22: has 11 cells where the header has 10": CLEAN.replace("\n1.0,", "\n1,0,"),
    "line 22: has 9 cells where the header has 10": re.sub(r"\n1\.0,[^,]*", "\n1.0", CLEAN),
    "line 22: column t holds '1.000', but the file's decimal mark": GERMAN.replace("\n1,0;", "\n1.000;"),
    "line 22: is not CSV: a quote is never closed": CLEAN.replace("\n1.0,", '\n1.0,"'),
    "line 2: is longer than the limit": f"{HEADER}\n{'1' * 70_000}",
    "rows come faster than the limit": f"{HEADER}\n" + "0,0,0,9.8,0,0,0,0,0,0\n" * 6000,
    "is damaged, cut off, or not a zip archive or a workbook": b"PK\x03\x04\x14\0",
    "is a binary file, not text": np.random.default_rng(0).bytes(4000),
    "If it has no header, give the columns by number": BODY,
    "none of its first 2,000 lines names a known column": "title\n" * 2500 + CLEAN,
    "the compressed data is damaged": b"\x1f\x8b\x08" + b"\xff" * 40,
    "column balise_accuracy is empty": f"{HEADER},{BALISE}\n0,0,0,9.8,0,0,0,0,0,0,1,2,\n",
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_log_is_refused_with_its_place_and_cause(tmp_path, message):
    path = saved(tmp_path, BAD[message])
    with pytest.raises(InputError) as caught:
        inspected(path)
    assert str(caught.value).startswith(str(path))
    assert message in str(caught.value)


@settings(max_examples=120)
@given(st.lists(st.tuples(st.integers(0, 900), st.sampled_from([*',;"\n\r\0-.e9 ', "inf", "1e999", "9" * 400, ""]))))
def test_damage_is_read_or_refused_but_never_a_crash(tmp_path_factory, edits):
    text = list(CLEAN[:901].replace("wheel,", "pulses," if len(edits) % 2 else "wheel,"))
    for place, replacement in edits:
        text[place] = replacement
    path = saved(tmp_path_factory.getbasetemp(), "".join(text))
    try:
        assert inspected(path).statistics.rows.count > 0
    except InputError as error:
        assert str(error).startswith(str(path))


def test_radar_and_demand_reach_the_boards_and_only_a_radar_with_one_reader_is_its_own():
    log = {"t": [0.0], "wheel": [1.0], "radar": [-1.5], "radar_b": [2.5], "demand": [-0.4]}
    (tick,) = ticks(log, WHEEL_ONLY)
    a, b = tick.inputs["a"], tick.inputs["b"]
    assert (a.radar, a.own_radar, b.radar, b.own_radar) == (((0, -1.5),), None, ((0, 2.5),), True)
    assert a.demand[0].share == b.demand[0].share == -0.4


NUMBERED = {name: number for number, name in enumerate(LOG, 1) if name != "true_v"}
HEADLESS = {
    "commas": BODY,
    "decimal commas": GERMAN.split("\n", 1)[1],
    "spaces": re.sub(",(?=,)", ",nan", BODY).replace(",", "  "),
    "a title": "Run 7\n# 20 Hz\n" + BODY,
    "the numbers that pandas writes": ",".join(map(str, range(len(LOG)))) + "\n" + BODY,
    "a header in another script": ",".join(["время"] * len(LOG)) + "\n" + BODY,
    "our own header": CLEAN,
}


@pytest.mark.parametrize("way", HEADLESS)
def test_columns_by_number(tmp_path, way):
    config = load_config({"log": {"columns": NUMBERED | {"ay": -NUMBERED["ay"]}}})
    assert ticks(saved(tmp_path, HEADLESS[way]), config) == ticks(LOG | {"ay": -LOG["ay"]})


@pytest.mark.parametrize(("number", "hint"), [(11, "count from 1 to 10"), (0, "count from 1"), ("8", "without quotes")])
def test_a_wrong_column_number(tmp_path, number, hint):
    with pytest.raises(InputError, match=hint):
        ticks(saved(tmp_path, CLEAN), load_config({"log": {"columns": NUMBERED | {"wheel": number}}}))


def test_a_header_in_a_code_page_is_pointed_out(tmp_path):
    path = saved(tmp_path, CLEAN.replace("true_v", "Скорость").encode("cp1251"))
    (warning,) = inspected(path).warnings
    assert warning.startswith(f"{path}, line 1: is not UTF-8, and was read as Windows-1252")
    with pytest.raises(InputError, match="save the file as UTF-8"):
        ticks(path, load_config({"log": {"columns": {"wheel": "Скорость"}}}))


def test_a_gap_is_blamed_on_the_file_that_has_it(tmp_path):
    log = journey()
    kept = (log["t"] <= 50) | (log["t"] >= 54)
    write(tmp_path / "run.csv", {name: log[name] for name in ("t", *IMU)})
    axle = write(tmp_path / "axle.csv", {name: log[name][kept] for name in ("t", "wheel")})
    config = load_config({"log": {"files": [{"path": "axle.csv"}]}})
    assert inspected(tmp_path / "run.csv", config).warnings == [
        f"{axle}, column wheel: has no sample for 4 s after t = 50.000"
    ]


def test_a_64_bit_counter_keeps_its_low_bits(tmp_path):
    counts = [2**63 + row for row in range(100)]
    text = "t,pulses\n" + "".join(f"{row / 20},{count}\n" for row, count in enumerate(counts))
    cycles = ticks(saved(tmp_path, text), WHEEL_ONLY)
    assert [sample.pulses for tick in cycles for sample in tick.inputs["a"].pulses] == counts


def test_a_slower_gyro_gets_the_mean_of_the_accelerometers_samples():
    log = {"t": [0.0, 0.01, 0.02], "wheel": [0, 0, 0], "ax": [0, 1, 2], "ay": [0] * 3, "az": [9] * 3}
    log |= dict.fromkeys(IMU[3:], (0, np.nan, 0))
    log = {name: [*values, np.nan if name != "t" else 0.05] for name, values in log.items()}
    assert [sample.ax for tick in ticks(log) for sample in tick.inputs["a"].imu] == [0, 1.5]


def test_stamps_are_moved_by_the_stated_delays():
    early = {name: np.r_[LOG[name][16:], [np.nan] * 16] for name in IMU}
    late = {"wheel": np.r_[[np.nan] * 4, LOG["wheel"][:-4]]}
    config = load_config({"log": {"delays": {"imu": -0.8, "wheel": 0.2}}})
    imu, wheel, gnss = samples(LOG | early | late, config)
    clean = samples(LOG)
    assert imu == pytest.approx(clean[0][16:-4])
    assert wheel == pytest.approx(clean[1][:-2])
    assert gnss == pytest.approx(clean[2])


def test_an_imu_is_turned_by_its_stated_angles():
    """Its x points to the left and 30 degrees down."""
    cos, sin = math.sqrt(3) / 2, 0.5
    askew = {}
    for x, y, z in (IMU[:3], IMU[3:]):
        askew |= {x: cos * LOG[y] - sin * LOG[z], y: -LOG[x], z: sin * LOG[y] + cos * LOG[z]}
    config = load_config({"log": {"rotations": {"imu": [0, 30, 90]}}})
    assert samples(LOG | askew, config)[0] == pytest.approx(samples(LOG)[0])


def test_a_delay_of_no_such_sensor_is_refused():
    with pytest.raises(InputError, match=r"log\.delays\.whel names no such sensor; did you mean wheel"):
        ticks(LOG, load_config({"log": {"delays": {"whel": 0.1}}}))


@pytest.mark.parametrize(("room", "rereads"), [(10**6, False), (1000, True)])
def test_a_log_is_parsed_once_unless_it_is_too_long_to_keep(tmp_path, monkeypatch, room, rereads):
    monkeypatch.setattr("testbed.logs.spool.MAX_BYTES", room)
    log = open_log(saved(tmp_path, CLEAN), load_config())
    first = str([rows.stamps.tolist() for rows in log.blocks()])
    saved(tmp_path, CLEAN.replace("\n1.0,", "\n1.01,"))
    assert (str([rows.stamps.tolist() for rows in log.blocks()]) != first) == rereads


def test_the_kept_rows_outlive_the_log(tmp_path):
    log = open_log(saved(tmp_path, CLEAN), load_config())
    first, again = list(log.blocks()), log.blocks()
    del log
    gc.collect()
    assert str(list(again)) == str(first)
