"""The same samples reach the boards from every format, and a file that cannot be read is named as such."""

import sys
import zipfile

import numpy as np
import pytest

import tercet
from models.errors import InputError
from tests.testbed.logs.formats.writers import DBC, STEP, WRITERS, grouped
from tests.testbed.logs.journey import SHORT, as_csv, inspected, journey, ticks

LOG = {name: np.round(values / STEP) * STEP if name != "t" else values for name, values in journey(SHORT).items()}
WHEEL_ONLY = {"imu": {"grade": "none"}}


def since_start(cycles):
    """ASC and MDF count time from the start of the file."""
    start = cycles[0].t
    return [
        [(round(sample[0] - start, 6), *sample[1:]) for field in tick.inputs["b"][:3] for sample in field]
        for tick in cycles
    ]


@pytest.fixture(scope="module", params=WRITERS)
def written(request, tmp_path_factory):
    path, settings = WRITERS[request.param](tmp_path_factory.mktemp(request.param), LOG | {"t": LOG["t"] + 1.7e9})
    return path, tercet.load_config({"log": settings})


def test_the_same_samples_reach_the_boards(written):
    assert since_start(ticks(*written)) == since_start(ticks(LOG))
    assert inspected(*written).warnings == []


def test_a_damaged_file_is_read_or_refused_and_never_quoted(written, tmp_path):
    path, config = written
    source = next(path.glob("*.db3")) if path.is_dir() else path
    whole, damaged, random = source.read_bytes(), tmp_path / source.name, np.random.default_rng(0)
    (tmp_path / "bus.dbc").write_text(DBC)
    refused = 0
    for content in (whole[:40], whole[: len(whole) // 2], whole[:200] + random.bytes(len(whole))):
        damaged.write_bytes(content)
        try:
            assert inspected(damaged, config).statistics.rows.count < len(LOG["t"])
        except InputError as error:
            refused += 1
            assert str(error).startswith(str(damaged))
            assert str(error).isascii()
            assert "\\x" not in str(error)
    assert refused


def test_the_votes_are_those_of_the_csv_file(tmp_path):
    (tmp_path / "log.csv").write_text(as_csv(LOG))
    path, settings = WRITERS["mdf"](tmp_path, LOG)
    tercet.replay(tmp_path / "log.csv", out=tmp_path / "csv")
    tercet.replay(path, {"log": settings}, out=tmp_path / "mdf")
    assert (tmp_path / "mdf/voted.csv").read_bytes() == (tmp_path / "csv/voted.csv").read_bytes()


@pytest.mark.parametrize(
    ("head", "reader", "library", "kind"),
    [(b"PAR1\x15\x04", "parquet", "pyarrow", "a Parquet file"), (b"MDF     4.10", "mdf", "asammdf", "an ASAM MDF")],
)
def test_without_the_extra_the_format_and_the_command_are_named(tmp_path, monkeypatch, head, reader, library, kind):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"testbed.logs.formats.{reader}", raising=False)
    (tmp_path / "log").write_bytes(head)
    with pytest.raises(InputError, match=rf"is {kind}.*needs {library}: pip install 'tercet\[formats\]'"):
        inspected(tmp_path / "log")


def test_a_name_that_two_tables_have_must_be_chosen(tmp_path):
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.writestr("front.csv", "t,wheel\n0,1\n")
        archive.writestr("rear.csv", "Time (s),wheel\n0,2\n")
    with pytest.raises(InputError, match=r"column wheel may be front\.wheel or rear\.wheel; choose one"):
        ticks(tmp_path / "log.zip", tercet.load_config(WHEEL_ONLY))
    config = tercet.load_config(WHEEL_ONLY | {"log": {"columns": {"wheel": "rear.wheel"}}})
    assert ticks(tmp_path / "log.zip", config)[0].inputs["a"].wheel == ((0, 2),)


def test_a_table_without_time_is_pointed_out(tmp_path):
    from scipy.io import savemat

    tables = dict(grouped(LOG))
    del tables["receiver"]["t"]
    savemat(tmp_path / "log.mat", tables)
    (warning,) = inspected(tmp_path / "log.mat").warnings
    assert warning.endswith('column "receiver.gnss_speed" is ignored; its table has no column t')


def test_a_64_bit_counter_with_nulls_keeps_its_low_bits(tmp_path):
    import pyarrow as pa
    import pyarrow.parquet as pq

    pq.write_table(pa.table({"t": [0, 1], "pulses": pa.array([2**64 - 1, None], pa.uint64())}), tmp_path / "log")
    assert ticks(tmp_path / "log", tercet.load_config(WHEEL_ONLY))[0].inputs["a"].pulses == ((0, 2**64 - 1),)


@pytest.mark.parametrize(
    ("units", "speed", "error"),
    [({}, 10, b"Not available"), ({"wheel": "km/h"}, 10, b"Defekt"), ({"wheel": "mm/s"}, 0.036, b"SNV")],
)
def test_an_mdf_channels_unit_conversion_and_named_errors(tmp_path, units, speed, error):
    from asammdf import MDF, Signal

    conversion = {"val_0": 255, "text_0": error, "default_addr": {"a": 0.5, "b": 0}}
    with MDF() as file:
        file.append(Signal(np.array([72, 255], "u1"), [0, 0.05], "km/h", "wheel", conversion=conversion))
        file.save(tmp_path / "log.mf4")
    first, second = ticks(tmp_path / "log.mf4", tercet.load_config(WHEEL_ONLY | {"log": {"units": units}}))
    assert first.inputs["a"].wheel[0].speed == pytest.approx(speed)
    assert second.inputs["a"].wheel == ()


AXLE = """VERSION ""
BO_ 256 Axle: 2 Unit
 SG_ Speed : 0|16@1+ (0.5,0) [0|0] "km/h" Unit
VAL_ 256 Speed 65535 "Not available" 0 "Standing";
"""


def can_speeds(tmp_path, text, **settings):
    (tmp_path / "axle.dbc").write_text(AXLE)
    (tmp_path / "dump").write_text(text)
    config = tercet.load_config(WHEEL_ONLY | {"log": {"dbc": "axle.dbc", "columns": {"wheel": "Speed"}} | settings})
    speeds = [speed for tick in ticks(tmp_path / "dump", config) for _, speed in tick.inputs["a"].wheel]
    return speeds, inspected(tmp_path / "dump", config).warnings


def test_can_frames_that_are_no_speed(tmp_path):
    frames = ("100#4800", "100#FFFF", "100#48", "100#R", "00000100#9000", "100#0000")
    text = "".join(f"(1.{n}00000) can0 {frame}\n" for n, frame in enumerate(frames)) + "(1.600000) can0 100#2400"
    speeds, (short, cut) = can_speeds(tmp_path, text)
    assert speeds == [10, 0]
    assert "frames of Axle that do not fit the DBC file were dropped" in short
    assert "line 7: the last line is cut off" in cut


def test_a_message_on_two_buses_as_candump_prints_them(tmp_path):
    text = " (1.000000)  can0  100   [2]  48 00\n (1.000000)  can1  100   [2]  90 00   '..'\n"
    with pytest.raises(InputError, match="frame 2: Axle comes on the buses can0 and can1; choose one"):
        can_speeds(tmp_path, text)
    assert can_speeds(tmp_path, text, bus="can1") == ([20], [])


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("(1.0) can0 100#4800\n", {"dbc": ""}, "set log.dbc"),
        ("(1.0) can0 100#4800\nbus off\n", {}, "line 2: is no CAN frame"),
        ("(1.0) can0 100#4800\n", {"columns": {"wheel": "Axle.Sped"}}, 'is "Axle.Speed" meant'),
        ("date Mon Jan 01 00:00:00 2024\nbase hex  timestamps relative\n", {}, "line 2: its stamps are relative"),
    ],
)
def test_a_can_log_that_cannot_be_read(tmp_path, text, settings, message):
    with pytest.raises(InputError, match=message):
        can_speeds(tmp_path, text, **settings)
