"""A mistaken unit or axis is refused. A log that is merely odd never is."""

import numpy as np
import pytest

import tercet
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
    ({"wheel": 1000}, 'log.units.wheel = "mm/s"'),
    ({"az": 0.001}, "shows no gravity"),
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
    assert warning == "arrays, column wheel_c: has no sample for 51.9 s after t = 100.000, until the log ends"


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        *(f"recordings/{name}.csv" for name in ("kingston", "kingston-slide", "highway", "tram", "tokyo")),
        *(f"journeys/{name}.csv.gz" for name in ("dry", "wsp", "creeping", "locked", "spin", "worn")),
        *(f"journeys/{name}.csv.gz" for name in ("tacho_scale", "imu_step")),
    ],
)
def test_the_reference_logs_raise_no_doubt(shared, name):
    path = shared / name
    own = path.with_name(path.name.partition(".")[0].partition("-")[0] + ".toml")
    inspection = inspected(path, load_file(own if own.exists() else path.with_name("train.toml")))
    assert inspection.mistakes + inspection.warnings == []


def shifted(log, columns, seconds):
    """Their stamps become late by so much."""
    known = {name: ~np.isnan(log[name]) for name in columns}
    return log | {name: np.interp(T - seconds, T[known[name]], log[name][known[name]]) for name in columns}


def hilly(log):
    """The same journey over gradients of 30 per mille, and through curves throughout."""
    slope, turn = 0.03 * np.sin(T / 4), 0.04 * np.sin(T / 3) * (log["true_v"] > 1)
    along = {"ax": log["ax"] + 9.81 * slope, "gy": log["gy"] - np.gradient(slope, T)}
    cant = 0.04 * np.sin(T / 2.2)
    across = {"ay": log["ay"] + log["true_v"] * turn + 9.81 * cant, "gz": log["gz"] + turn}
    return log | along | across | {"gx": log["gx"] + np.gradient(cant, T)}


@pytest.mark.parametrize(
    ("turned", "cure"),
    [("ay gy", 'ay = "-ay" and gy = "-gy"'), *((axis, f'{axis} = "-{axis}"') for axis in ("ay", "gx", "gy", "gz"))],
)
def test_a_turned_axis_is_named(turned, cure):
    assert inspected(hilly(SHARED)).mistakes == []
    (mistake,) = inspected(scaled(hilly(SHARED), **dict.fromkeys(turned.split(), -1))).mistakes
    assert cure in mistake


def test_a_delay_is_refused_or_pointed_out_unless_the_configuration_states_it():
    early = shifted(SHARED, IMU, -0.85)
    (mistake,) = inspected(early).mistakes
    assert "column wheel: its stamps are 0.8 s late, or the IMU's as much early" in mistake
    (warning,) = inspected(shifted(SHARED, ["wheel"], 0.3)).warnings
    assert "0.3 s late" in warning
    for stated in ({"wheel": {"latency": 0.9}}, {"log": {"delays": {"imu": -0.8}}}):
        inspection = inspected(early, load_config(stated))
        assert inspection.mistakes + inspection.warnings == []


def test_creep_at_high_speed_is_no_delay():
    effort = np.convolve(0.5 * np.sign(np.sin(T / 4)), np.ones(10) / 10, "same")
    speed = 70 + np.cumsum(effort) / 10
    log = between(SHARED, 0, 150) | {"t": T, "ax": effort, "wheel": speed * (1 + 0.008 * effort)}
    log |= {name: SHARED[name] * (name in ("az", "gx", "gy")) for name in IMU[1:]} | {"true_v": speed}
    del log["gnss_speed"]
    assert inspected(log).warnings + inspected(log).mistakes == []


def noisier(column, sigma):
    return SHARED | {column: SHARED[column] + np.random.default_rng(2).normal(0, sigma, len(T))}


EXCESSES = {
    "times as noisy as imu.grade or imu.gyro_noise states": (noisier("gy", 7e-3), {}),
    "times as noisy as imu.grade or imu.accelerometer_noise states": (noisier("ax", 0.15), {}),
    "m/s or more, but wheel.noise is 0.03": (noisier("wheel", 0.2), {}),
    "m/s or more, but gnss.noise is 0.1": (noisier("gnss_speed", 0.6), {}),
    "column ax: reaches 100 m/s2": (SHARED | {"ax": np.where(T == 40, 100, SHARED["ax"])}, {}),
    "reaches 20 m/s, but vehicle.max_speed is 15": (SHARED, {"max_speed": 15}),
    "shows 0.8 m/s2, but vehicle.max_acceleration is 0.6": (SHARED, {"max_acceleration": 0.6}),
    "shows 1 m/s2, but vehicle.max_deceleration is 0.9": (SHARED, {"max_deceleration": 0.9}),
}


@pytest.mark.parametrize("message", EXCESSES)
def test_what_goes_beyond_the_configuration_is_pointed_out(message):
    log, vehicle = EXCESSES[message]
    inspection = inspected(log, load_config({"vehicle": vehicle}))
    assert inspection.mistakes == []
    assert [message in warning for warning in inspection.warnings] == [True]


def test_a_late_start_does_not_hide_a_gap():
    inspection = inspected(SHARED | {"wheel": np.where((T < 52) | ((T > 80) & (T < 84)), np.nan, SHARED["wheel"])})
    assert inspection.description()["columns"]["wheel"]["longest_gap_s"] == 4
    assert [warning.partition("no sample ")[2] for warning in inspection.warnings] == [
        "for 52 s after t = 0.000, when the log begins",
        "for 4 s after t = 80.000",
    ]


@pytest.mark.parametrize(
    ("log", "config", "cause"),
    [
        (between(SHARED, 29, 40), UNSIGNED, "channels a, b, c could not start"),
        (scaled(between(SHARED, 0, 8), az=0.2), None, "channels a, b, c had an IMU without gravity on z"),
    ],
    ids=["unsigned wheel", "gravity"],
)
def test_a_run_that_never_has_a_speed_says_why(log, config, cause):
    with pytest.warns(UserWarning, match=f"no speed was ever trusted: {cause}"):
        assert np.isnan(tercet.replay(log, config).v).all()


def in_tokyo(shared, change):
    path = shared / "recordings/tokyo.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    log = {name: table[name] for name in table.dtype.names}
    return inspected(log | change(log), load_file(path.with_suffix(".toml")))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda log: scaled(log, ay=-1, gy=-1), "y points right"),
        (lambda log: {name: np.r_[log[name][40:], [np.nan] * 40] for name in IMU}, "the IMU's as much early"),
        (lambda log: {"az": log["az"] - 9.8}, "shows no gravity"),
        (lambda log: scaled(log, wheel=1000), 'log.units.wheel = "mm/s"'),
    ],
    ids=["y to the right", "early IMU", "no gravity", "mm/s"],
)
def test_mistakes_in_a_real_recording(shared, change, message):
    (mistake,) = in_tokyo(shared, change).mistakes
    assert message in mistake
