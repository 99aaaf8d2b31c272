"""`tercet calibrate` recovers what the simulator was told, and never states less."""

import re
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from tercet import load_config
from testbed.calibration.speeds import dead_band
from testbed.logs.corrections import rotation
from testbed.logs.traces import Trace
from tests.tercet.command import tercet
from tests.testbed.calibration.simulated import simulated
from tests.testbed.logs.journey import IMU, SHORT, inspected, journey, ticks, write

ROUGH = """
[sensors]
gnss = true
[config.imu]
accelerometer_noise = 0.01
gyro_noise = 5e-4
[config.wheel]
noise = 0.12
dead_band = 0.5
"""
PLAIN = "[sensors]\ngnss = true\n[config.gnss]\nlatency = 0\n[config.wheel]\ntolerance = 0\n"


@cache
def ride(tables=PLAIN):
    log, _, truth = simulated(tables)
    return log, truth


def calibrated(folder, log, given="", *options):
    (folder / "given.toml").write_text(given)
    path = log if not isinstance(log, dict) else write(folder / "log.csv", log)
    outcome = tercet("calibrate", path, "--config", folder / "given.toml", "--out", folder / "new.toml", *options)
    assert outcome.status == 0, outcome.err
    return load_config(folder / "new.toml"), " ".join((folder / "new.toml").read_text().replace("#", "").split())


def later(log, names, seconds):
    moved = {}
    for name in names:
        known = ~np.isnan(log[name])
        moved[name] = np.where(known, np.interp(log["t"] - seconds, log["t"][known], log[name][known]), np.nan)
    return log | moved


def askew(log, matrix):
    """`matrix` takes the IMU's axes to the vehicle's."""
    vectors = [matrix.T @ np.array([log[name] for name in names]) for names in (IMU[:3], IMU[3:])]
    return log | dict(zip(IMU, np.concatenate(vectors), strict=True))


@pytest.mark.long
def test_noise_dead_band_and_bias_are_recovered_on_the_safe_side(tmp_path):
    log = ride(ROUGH)[0]
    config, text = calibrated(tmp_path, log | {"gy": log["gy"] + 0.02}, '[imu]\ngrade = "industrial"')
    top = np.nanmax(log["wheel"])
    assert 0.01 + 2e-4 * top <= config.imu.accelerometer_noise <= 0.02
    assert 5e-4 <= config.imu.gyro_noise <= 8e-4
    assert 0.12 <= config.wheel.noise <= 0.18
    assert 0.5 <= config.wheel.dead_band <= 0.8
    assert 0.1 <= config.gnss.noise <= 0.18
    assert config.imu.gyro_bias == pytest.approx(0.02, abs=0.003)
    assert config.imu.grade == "consumer"
    assert 'Too poor for "industrial": the gyros\' bias' in text
    assert inspected(tmp_path / "log.csv", config).warnings == []


@pytest.mark.long
def test_a_sound_log_keeps_its_grade_and_the_users_keys(tmp_path):
    config, text = calibrated(tmp_path, ride()[0], "[vehicle]\nmax_speed = 33\n[wheel]\nsigned = true")
    assert (config.imu.grade, config.vehicle.max_speed, config.wheel.signed) == ("industrial", 33, True)
    assert 0.001 <= config.imu.accelerometer_noise <= 0.002
    assert config.log == load_config().log
    assert config.wheel.latency < 0.2
    assert "The log could not show: - The IMU's lever arm" in text
    assert "Allan deviation of the gyros" in (tmp_path / "new.html").read_text("utf-8")


@pytest.mark.long
def test_the_wheels_scale_and_a_short_delay(tmp_path):
    log = later(ride()[0], ["wheel"], 0.3)
    config, text = calibrated(tmp_path, log | {"wheel": 1.04 * log["wheel"]})
    assert float(re.search(r"The wheel reads (\S+)%", text)[1]) == pytest.approx(4, abs=0.4)
    assert 0.04 < config.wheel.tolerance < 0.06
    assert 0.3 <= config.wheel.latency <= 0.55
    assert config.log.delays == {}


@pytest.mark.long
@pytest.mark.parametrize(
    ("late", "seconds", "option", "delays", "latency"),
    [
        (IMU, -0.8, (), {"imu": -0.8}, 0),
        (["wheel"], -0.8, (), {"wheel": -0.8}, 0),
        (["wheel"], 0.8, (), {}, 0.8),  # the GNSS sides with the IMU
        (["wheel", "gnss_speed"], 0.8, ("--clock", "imu"), {}, 0.8),
    ],
    ids=["early IMU", "early wheel", "late wheel", "stated clock"],
)
def test_a_long_delay(tmp_path, late, seconds, option, delays, latency):
    config, text = calibrated(tmp_path, later(ride()[0], late, seconds), "", *option)
    assert config.log.delays == pytest.approx(delays, abs=0.1)
    assert latency <= config.wheel.latency <= 1.25 * latency + 0.35
    assert ("Whose clock is right" in text) == ("imu" in delays)


@pytest.mark.long
def test_a_reference_gives_the_clock_and_the_scale_without_an_imu(tmp_path):
    log, (t, speed) = ride()
    log = later({"t": log["t"], "wheel": 0.97 * log["wheel"]}, ["wheel"], 1.2)
    truth = write(tmp_path / "truth.csv", {"t": t, "v": speed})
    config, _ = calibrated(tmp_path, log, '[imu]\ngrade = "none"', "--truth", truth)
    assert 1.2 <= config.wheel.latency <= 1.25 * 1.2 + 0.35  # creep could hide some of the delay
    assert 0.03 < config.wheel.tolerance < 0.05


AXES = {
    "y forward": lambda log: askew(log, rotation(0, 0, -90)),
    "on its side, backwards": lambda log: askew(log, rotation(90, 0, 180)),
    "z down": lambda log: askew(log, rotation(180, 0, 0)),
    "y to the right": lambda log: log | {"ay": -log["ay"], "gy": -log["gy"]},
    "x alone": lambda log: log | {"ax": -log["ax"]},
    "one gyro": lambda log: log | {"gz": -log["gz"]},
    "the wheel": lambda log: log | {"wheel": -log["wheel"]},
}


@pytest.mark.long
@pytest.mark.parametrize("way", AXES)
def test_axes_and_signs_are_put_right(tmp_path, way):
    log = ride()[0]
    config, _ = calibrated(tmp_path, AXES[way](log))
    read, clean = ticks(tmp_path / "log.csv", config)[1500].inputs["a"], ticks(log)[1500].inputs["a"]
    assert np.array(read.imu) == pytest.approx(np.array(clean.imu))
    assert read.wheel == clean.wheel


@pytest.mark.long
def test_the_mounting_is_measured_and_a_large_one_is_taken_out(tmp_path):
    config, text = calibrated(tmp_path, askew(ride()[0], rotation(0, 3, -2)))
    pitch, yaw = map(float, re.search(r"pitch (\S+) .*? yaw (\S+) ", text).groups())
    assert (pitch, yaw) == pytest.approx((3, -2), abs=0.6)
    assert 2.7 <= config.imu.mounting <= 4
    config, _ = calibrated(tmp_path, askew(ride()[0], rotation(10, 35, 20)))
    assert config.log.rotations["imu"] == pytest.approx((10, 35, 20), abs=1)
    assert config.imu.mounting < 1


def test_a_wheel_without_a_sign_is_found_on_a_ride_there_and_back(tmp_path):
    phases = [(8, 0), *[(6, 0.8), (6, 0), (6, -0.8), (4, 0), (6, -0.8), (6, 0), (6, 0.8), (4, 0)] * 3]
    log = journey(phases, gnss=False)
    assert calibrated(tmp_path, log)[0].wheel.signed
    config, text = calibrated(tmp_path, log | {"wheel": np.abs(log["wheel"])}, "[wheel]\nsigned = true")
    assert (config.wheel.signed, config.log.columns) == (False, {})
    assert "The IMU shows a run in reverse" in text


def test_a_channel_with_its_own_table_gets_its_own_figures(tmp_path):
    log = journey(suffixes=("_a", "_b", "_c"))
    log["wheel_b"] = log["wheel_b"] + np.random.default_rng(0).normal(0, 0.2, len(log["t"])) * (log["wheel_b"] != 0)
    config, _ = calibrated(tmp_path, log, "[channel.b.wheel]\ndiameter = 0.8")
    assert config.wheel.noise < 0.03
    assert 0.2 <= config.for_channel("b").wheel.noise <= 0.3
    assert 0.2 <= calibrated(tmp_path, log)[0].wheel.noise <= 0.3


@pytest.mark.parametrize(("band", "low", "high"), [(0, 0, 0.1), (0.5, 0.5, 0.7)])
def test_a_slow_tachometer_does_not_widen_the_dead_band(band, low, high):
    t = np.arange(2000.0)
    speed = np.maximum(8 * np.sin(t / 9.3), 0)  # it gains 0.86 m/s from one sample to the next
    assert low <= dead_band(Trace(t, speed * (speed > band)), noise=0.05) <= high


@pytest.mark.parametrize("is_motion", [True, False])
def test_a_body_that_really_pitches_is_told_from_a_noisy_gyro(tmp_path, is_motion):
    log = journey([(10, 0), (20, 0.8), *[(20, 0.2), (20, -0.2)] * 10], rate=10, gnss=False)
    rate = np.random.default_rng(0).normal(0, 0.003 * 10**0.5, len(log["t"])) * (log["t"] > 10)
    pitch = (np.cumsum(rate) - rate / 2) / 10
    config, _ = calibrated(tmp_path, log | {"gy": log["gy"] + rate, "ax": log["ax"] - 9.81 * pitch * is_motion})
    assert config.imu.gyro_noise < 0.001 if is_motion else 0.003 <= config.imu.gyro_noise < 0.006


def test_a_locked_wheel_is_not_taken_for_rest(tmp_path):
    log = journey(((20, 0), (20, 0.8), (30, 0), (40, -0.4), (20, 0)), gnss=False)
    rough = np.random.default_rng(0).normal(0, 0.1, len(log["t"])) * (log["true_v"] > 0)
    log |= {"ax": log["ax"] + rough, "wheel": log["wheel"] * (log["t"] < 75)}
    at_rest = re.search(r"m/s2 per root Hz, and at rest (\S+)\.", calibrated(tmp_path, log)[1])[1]
    assert float(at_rest) == pytest.approx(0.01 / 20**0.5, rel=0.3)


def test_a_dead_board_does_not_stop_the_others_from_being_measured(tmp_path):
    log = journey(suffixes=("_a", "_b", "_c"))
    config, text = calibrated(tmp_path, log | {f"{name}_c": np.nan * log["t"] for name in (*IMU, "wheel")})
    assert config.wheel.noise < 0.03
    assert "Anything about channel c" in text


def test_a_parked_vehicle_shows_little_and_says_so(tmp_path):
    config, text = calibrated(tmp_path, journey([(30, 0)]))
    assert (config.imu.accelerometer_noise, config.wheel.noise) == (None, load_config().wheel.noise)
    for unknown in ("Which way the IMU's x points", "noise with the vibration", "dead band", "wheel.latency"):
        assert unknown in text.partition("[")[0]


@pytest.mark.parametrize(
    ("log", "out", "message"),
    [
        (journey(SHORT), "new.toml", "a calibration takes 10 s or more"),
        (journey() | {"wheel": 3.6 * journey()["wheel"]}, "new.toml", 'log.units.wheel = "km/h"'),
        (journey() | {"az": journey()["az"] - 9.81}, "new.toml", "shows no gravity"),
        (journey() | {"wheel": np.where(journey()["t"] < 0.3, 0, np.nan)}, "new.toml", "takes 8 samples or more"),
        (journey(), "log.csv", "is read by this command"),
        (journey(), "new.html", "must name a TOML file"),
    ],
    ids=["short", "km/h", "no gravity", "few samples", "over the log", "html"],
)
def test_what_cannot_be_calibrated_is_refused(tmp_path, log, out, message):
    status, _, err = tercet("calibrate", write(tmp_path / "log.csv", log), "--out", tmp_path / out)
    assert (status, message in err) == (2, True), err
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "turned", "slides"),
    [("services/tram", 0, False), ("services/leaves", 0, True), ("incidents/flipped-axis", 3, False)],
)
def test_tight_curves_slides_and_a_wrong_sign_in_another_models_rides(shared, tmp_path, name, turned, slides):
    config, text = calibrated(tmp_path, shared / f"{name}.csv.gz")
    assert config.log.columns == {f"ax_{channel}": f"-ax_{channel}" for channel in "abc"[:turned]}
    assert config.imu.grade == "industrial"
    assert config.imu.accelerometer_noise < 0.01
    assert config.radar.latency < 0.5
    assert ("as in a slide" in text) == slides


@pytest.mark.long
@pytest.mark.parametrize("early", [0, 40], ids=["as it is", "IMU 0.8 s early"])
def test_tokyo_meets_its_marks_from_the_vehicles_limits_alone(shared, tmp_path, early):
    folder = shared / "recordings"
    table = np.genfromtxt(folder / "tokyo.csv", delimiter=",", names=True)
    log = {
        name: np.r_[table[name][early:], [np.nan] * early] if name in IMU else table[name] for name in table.dtype.names
    }
    calibrated(tmp_path, log, (folder / "tokyo.toml").read_text().partition("[imu]")[0])
    assert (
        tercet("replay", tmp_path / "log.csv", "--config", tmp_path / "new.toml", "--out", tmp_path / "run").status == 0
    )
    command = [sys.executable, shared / "score.py", "consumer", tmp_path / "run/voted.csv", folder / "tokyo.truth.csv"]
    scored = subprocess.run(command, capture_output=True, text=True)
    assert scored.returncode == 0, scored.stdout
