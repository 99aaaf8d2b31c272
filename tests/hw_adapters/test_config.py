import codecs

import pytest

from hw_adapters.files.toml import load_config
from models.config import Config
from models.errors import InputError

TEXT = '# Zürich – Genève\n[vehicle]\nmax_acceleration = 1.25\n\n[imu]\ngrade = "tactical"\n'  # noqa: RUF001


def loaded(tmp_path, text):
    (tmp_path / "c.toml").write_bytes(text.encode() if isinstance(text, str) else text)
    return load_config(tmp_path / "c.toml")


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("Zürich", "Москва").encode("cp1251", "replace"),
    ],
    ids=range(10),
)
def test_however_it_was_saved(tmp_path, data):
    config = loaded(tmp_path, data)
    assert (config.vehicle.max_acceleration, config.imu.grade) == (1.25, "tactical")


def test_an_empty_file_gives_the_defaults(tmp_path):
    assert loaded(tmp_path, "") == load_config() == Config()


def test_a_channel_starts_from_the_common_table(tmp_path):
    config = loaded(tmp_path, "version = 1\n[wheel]\nnoise = 0.2\n[channel.b.wheel]\ndiameter = 1\n")
    wheels = [config.for_channel(name).wheel for name in "ab"]
    assert [(wheel.noise, wheel.diameter) for wheel in wheels] == [(0.2, 0.92), (0.2, 1.0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[wheel]\n\nnoize = 1", "line 3: wheel.noize is not a known key; did you mean noise?"),
        ("[vehical]\nmax_speed = 1", "line 1: vehical is not a known key; did you mean vehicle?"),
        ("max_speed = 30", "line 1: max_speed is not a known key; did you mean vehicle.max_speed?"),
        ('[wheel]\nnoise = "0.1"', 'line 2: wheel.noise must be a number, not "0.1"'),
        ("[wheel]\nnoise = true", "line 2: wheel.noise must be a number, not true"),
        ("[wheel]\nsigned = 1", "line 2: wheel.signed must be true or false, not 1"),
        ("[wheel]\nnoise = nan", "line 2: wheel.noise must be finite"),
        ("[wheel]\nnoise = -1", "line 2: wheel.noise must be a finite number from 0 to 5"),
        ("[wheel]\nnoise = 0,1", "line 2: is not valid TOML"),
        ("[wheel]\nnoise = 1\nnoise = 2", "line 3: is not valid TOML"),
        (f"[wheel]\ncounter_bits = {10**400}", "line 2: wheel.counter_bits is too large"),
        ('[imu]\ngrade = "cheap"', 'line 2: imu.grade must be one of "tactical", '),
        ("[imu]\nlever_arm = [1, 2]", "line 2: imu.lever_arm must hold 3 values, not 2"),
        ("imu = 3", "line 1: imu must be a table, not 3"),
        ("[channel.d.imu]", "line 1: channel.d is no channel"),
        ('[[log.files]]\npath = "a"\n[[log.files]]\npaht = "b"', "line 4: log.files[2].paht is not a known key"),
        ("version = 2", "line 1: version must be"),
        ("x = " + "[" * 5000, "nested too deeply"),
    ],
    ids=range(18),
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        loaded(tmp_path, text)
    assert str(caught.value).startswith(str(tmp_path / "c.toml"))
    assert message in str(caught.value)
