import csv
import json

from tests.tercet.command import tercet

FAULTS = """
[[fault]]
kind = "wheel_silent"
target = "b"
start = 1

[[fault]]
kind = "gnss_bias"
"""


def test_faults_strike_a_replayed_log_and_an_idle_one_is_warned_of(tmp_path):
    log, faults, config, out = (tmp_path / name for name in ("log.csv", "faults.toml", "config.toml", "out"))
    log.write_text("t,wheel\n" + "".join(f"{1000 + row / 10},{10 + row / 100}\n" for row in range(50)))
    faults.write_text(FAULTS)
    config.write_text('imu.grade = "none"\n')
    result = tercet("replay", log, "--config", config, "--faults", faults, "--out", out)
    silent, idle = json.loads((out / "summary.json").read_text())["faults"]
    assert (result.status, silent["first_effect"], silent["sign"], idle["first_effect"]) == (0, 1.0, "exclusion", None)
    assert "gnss_bias from 0 s, took no effect; it needs GNSS samples" in result.out + result.err
    assert list(csv.DictReader((out / "voted.csv").read_text().splitlines()))[-1]["excluded"] == "b"
