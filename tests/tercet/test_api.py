import csv
import json

import numpy as np
import pytest

import tercet
from tests.testbed.logs.journey import SHORT, journey, write

LOG = journey(SHORT)


def test_every_public_name_is_there_and_no_other():
    assert all(getattr(tercet, name) is not None for name in tercet.__all__)
    assert dir(tercet) == tercet.__all__
    assert not hasattr(tercet, "Replay")


def test_arrays_give_what_the_file_and_its_folder_give(tmp_path):
    config = {"wheel": {"noise": np.float64(0.02), "counter_bits": np.int64(32)}}
    result = tercet.replay({name: list(values) for name, values in LOG.items()}, config)
    from_file = tercet.replay(write(tmp_path / "log.csv", LOG), tercet.load_config(config), out=str(tmp_path / "out"))
    np.testing.assert_equal(dict(result), dict(from_file))
    assert json.loads((tmp_path / "out/summary.json").read_text()) == from_file.summary
    rows = list(csv.DictReader((tmp_path / "out/voted.csv").read_text().splitlines()))
    for name in rows[0]:
        cells = [row[name] for row in rows]
        if result[name].dtype.kind == "U":
            assert result[name].tolist() == cells
        else:
            assert result[name] * 1 == pytest.approx([float(cell or "nan") for cell in cells], abs=1e-4, nan_ok=True)
    assert result.state[-1] == "nominal"
    assert result.v_min[-1] <= 3 <= result.v_max[-1]


def test_a_fault_on_a_log():
    result = tercet.replay(LOG, faults=[tercet.Fault("board_crash", "c", start=4)])
    assert set(result.excluded[result.t < 4]) == {""}
    assert (result.state[-1], result.excluded[-1]) == ("degraded", "c")


def test_run_gives_the_truth_as_well():
    result = tercet.run("roll-away", seed=3)
    trusted = ~np.isnan(result.v)
    assert result.true_s[-1] < -1
    assert result.v[trusted] == pytest.approx(result.true_v[trusted], abs=0.3)
    assert result.summary["interventions"][0]["cause"] == "roll-away"


def test_inspect():
    found = tercet.inspect(LOG | {"az": -LOG["az"]})
    assert found["columns"]["gnss_speed"]["rate_hz"] == pytest.approx(1)
    assert "z points down" in found["mistakes"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"log": LOG | {"wheel": [1, 2]}}, "wheel has 2 values where t has 120"),
        ({"log": LOG | {"wheel": ["fast"] * 120}}, "wheel must hold numbers"),
        ({"log": LOG | {"ax": np.zeros((120, 3))}}, "ax must have one dimension"),
        ({"log": LOG | {"t": np.arange(120).astype("datetime64[s]")}}, "give times in seconds"),
        ({"log": {name: [] for name in LOG}}, "no rows of data"),
        ({"log": np.zeros((9, 8))}, "a log is a path, or a mapping"),
        ({"log": LOG, "config": {"imu": {"grad": "none"}}}, "did you mean grade"),
        ({"log": LOG, "faults": [tercet.Fault("gremlin", "a")]}, "is no kind of fault"),
        ({"log": LOG, "faults": ["board_crash"]}, "must be a table"),
    ],
    ids=range(9),
)
def test_bad_input(arguments, message):
    with pytest.raises(tercet.InputError, match=message):
        tercet.replay(**arguments)
