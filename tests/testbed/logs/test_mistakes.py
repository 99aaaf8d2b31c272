"""A mistaken unit or axis is refused. A log that is merely odd never is."""

import numpy as np
import pytest

from hw_adapters.files.toml import load_config as load_file
from tercet import load_config
from tests.testbed.logs.journey import IMU, inspected, journey

SUFFIXES = ("_a", "_b", "_c")
SHARED, OWN = journey(rate=10), journey(rate=10, suffixes=SUFFIXES, gnss=False)
T = SHARED["t"]
G = 1 / 9.80665
UNSIGNED = load_config({"wheel": {"signed": False}})


def scaled(log, **factors):
    return {
        name: values * factors.get(name[:-2] if name.endswith(SUFFIXES) else name, 1) for name, values in log.items()
    }


def between(log, start, end):
    return {name: values[(log["t"] >= start) & (log["t"] < end)] for name, values in log.items()}


MISTAKES = [
    ({"ay": -1, "az": -1, "gy": -1, "gz": -1}, "z points down"),
    ({"ax": G, "ay": G, "az": G}, 'log.units.acceleration = "g"'),
    ({"ax": 1000 * G, "ay": 1000 * G, "az": 1000 * G}, 'log.units.acceleration = "mg"'),
    ({"wheel": 3.6, "gnss_speed": 3.6}, 'log.units.wheel = "km/h"'),
    ({"wheel": 2.237}, 'log.units.wheel = "mph"'),
    ({"wheel": 60 / (np.pi * 0.92)}, 'log.units.wheel = "rpm"'),
    ({"wheel": -1}, "the wheel's sign disagrees with the accelerometer's"),
    ({"ax": -1}, "the wheel's sign disagrees with the accelerometer's"),
    ({"gx": 57.3, "gy": 57.3, "gz": 57.3}, 'log.units.turn_rate = "deg/s"'),
    ({"t": 1000}, "set log.units.time"),
]


@pytest.mark.parametrize("log", [SHARED, OWN], ids=["shared", "own"])
@pytest.mark.parametrize(("factors", "message"), MISTAKES)
def test_a_mistake_is_named(log, factors, message):
    (mistake,) = inspected(scaled(log, **factors)).mistakes
    assert message in mistake


@pytest.mark.parametrize(("factor", "message"), [(3.6, "km/h"), (-1, "sign")])
def test_one_start_from_rest_is_enough(factor, message):
    (mistake,) = inspected(scaled(between(OWN, 0, 20), wheel=factor)).mistakes
    assert message in mistake


def test_further_mistakes():
    assert 'log.units.speed = "km/h"' in inspected(scaled(SHARED, gnss_speed=3.6)).mistakes[0]
    assert "x must point forward" in inspected(SHARED | {"ax": SHARED["ay"], "ay": SHARED["ax"]}).mistakes[0]
    assert "gravity lies along y" in inspected(SHARED | {"az": SHARED["ay"], "ay": SHARED["az"]}).mistakes[0]
    assert "holds no sample" in inspected(SHARED | {"wheel": T * np.nan}).mistakes[0]
    assert "sign" in inspected(scaled(SHARED, wheel=-1), UNSIGNED).mistakes[0]
    no_imu = load_config({"imu": {"grade": "none"}})
    assert "km/h" in inspected({"t": T, "wheel": 3.6 * SHARED["wheel"]}, no_imu).mistakes[0]


def test_the_check_can_be_turned_into_a_warning():
    inspection = inspected(scaled(SHARED, wheel=-1), load_config({"log": {"check": False}}))
    assert inspection.mistakes == []
    assert "sign" in inspection.warnings[0]


def tilted(log, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return log | {"ax": cos * log["ax"] + sin * log["az"], "az": cos * log["az"] - sin * log["ax"]}


BRAKING, PULLING = SHARED["ax"] < -0.4, SHARED["ax"] > 0.4
REVERSE = scaled(SHARED, wheel=-1, ax=-1, ay=-1)
LEGITIMATE = {
    "sliding": SHARED | {"wheel": SHARED["wheel"] * np.where(BRAKING, 0.6, 1)},
    "locked": SHARED | {"wheel": SHARED["wheel"] * ~BRAKING},
    "spinning": SHARED | {"wheel": SHARED["wheel"] * np.where(PULLING, 1.5, 1)},
    "reverse": REVERSE,
    "tilted": tilted(SHARED, 10),
    "parked": between(SHARED, 0, 8),
    "pulling at a tenth of g throughout": tilted(between(SHARED, 10, 26), 1.2),
    "dead wheel": SHARED | {"wheel": SHARED["wheel"] * (T < 35)},
    "frozen GNSS": SHARED | {"gnss_speed": np.where(T > 12, 3.0, SHARED["gnss_speed"])},
    "one row": between(SHARED, 0, 0.01),
}


@pytest.mark.parametrize("name", LEGITIMATE)
def test_a_legitimate_log_is_never_refused_whole_or_in_part(name):
    log = LEGITIMATE[name]
    parts = [between(log, start, start + length) for start in range(0, 140, 17) for length in (12, 45)]
    for part in (log, *parts):
        assert not len(part["t"]) or inspected(part).mistakes == []


def test_reverse_on_an_unsigned_wheel_is_no_mistake():
    assert inspected(REVERSE | {"wheel": SHARED["wheel"]}, UNSIGNED).mistakes == []


@pytest.mark.parametrize("start", [0, 30])
@pytest.mark.parametrize("columns", [["wheel"], ["ax"], ["az"], ["gz"], IMU], ids="-".join)
def test_any_fault_in_one_channels_columns_is_left_to_the_vote(columns, start):
    for factor, offset in ((0, 0), (-1, 0), (3.6, 0), (G, 0), (57.3, 0), (1, 5), (1, np.nan), (1, np.inf), (0, 1e308)):
        faulty = {f"{name}_b": OWN[f"{name}_b"] * factor + offset for name in columns}
        assert inspected(OWN | {name: np.where(start <= T, faulty[name], OWN[name]) for name in faulty}).mistakes == []


def test_a_sensor_that_falls_silent_is_reported():
    (warning,) = inspected(OWN | {"wheel_c": np.where(T > 100, np.nan, OWN["wheel_c"])}).warnings
    assert warning == "arrays, column wheel_c: has no sample for 51.9 s after t = 100.000"


@pytest.mark.parametrize(
    "name",
    [
        *(f"recordings/{name}.csv" for name in ("kingston", "kingston-slide", "highway", "tram")),
        *(f"journeys/{name}.csv.gz" for name in ("dry", "wsp", "creeping", "locked", "spin", "worn")),
        *(f"journeys/{name}.csv.gz" for name in ("tacho_scale", "imu_step")),
    ],
)
def test_the_reference_logs_raise_no_doubt(shared, name):
    path = shared / name
    own = path.with_name(path.name.partition(".")[0].partition("-")[0] + ".toml")
    inspection = inspected(path, load_file(own if own.exists() else path.with_name("train.toml")))
    assert inspection.mistakes + inspection.warnings == []
