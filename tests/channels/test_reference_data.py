"""On data from outside the project: real cars, and another simulator's trains."""

import numpy as np
import pytest
from attrs import evolve

from channels.channel import Channel
from channels.self_test import StopTest
from hw_adapters.files.toml import load_config
from models.biaxial import BiaxialUnit
from models.events import EventLog
from models.samples import BiaxialSample
from testbed.logs import LogWorld, open_log


def cycles(log, config, truth):
    """Channel a's inputs, with its accelerometers also as a biaxial unit, and the true speed and distance."""
    world, unit = LogWorld(open_log(log, config), config), BiaxialUnit(config.biaxial.angles)
    times, speeds, distances = np.loadtxt(truth, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T.copy()
    for t, inputs, *_ in iter(world.sense, None):
        biaxial = [BiaxialSample(sample.t, *unit.read(sample[1:4])) for sample in inputs["a"].imu]
        yield t, inputs["a"]._replace(biaxial=biaxial), np.interp(t, times, speeds), np.interp(t, times, distances)


def biaxial(config):
    return evolve(config, imu=evolve(config.imu, kind="biaxial"))


def test_a_healthy_sensor_in_a_real_car_passes_at_every_stop(shared):
    folder, events = shared / "recordings", EventLog()
    config = load_config(folder / "kingston.toml")
    tests, seen = [StopTest(config, events), StopTest(biaxial(config), events)], []
    for t, inputs, speed, _ in cycles(folder / "kingston.csv", config, folder / "kingston.truth.csv"):
        for test in tests:
            test.step(t, inputs, abs(speed) < 0.1, None, 0)
        seen += events.drain(t)
    assert len(seen) > 20
    assert {(event.kind, event.details.get("result")) for event in seen} == {("self_test", "passed")}


@pytest.mark.long
@pytest.mark.parametrize("name", ["locked", "creeping"])
def test_the_biaxial_channel_holds_the_truth_through_the_slides(shared, name):
    folder, events, available = shared / "journeys", EventLog(), []
    config = load_config(folder / "train.toml")
    channel = Channel("a", biaxial(config), events)
    for t, inputs, speed, distance in cycles(folder / f"{name}.csv.gz", config, folder / f"{name}.truth.csv"):
        result = channel.step(t, inputs._replace(imu=()))
        available.append(result.speed is not None)
        assert not result.speed or (result.speed.contains(speed) and result.distance.contains(distance))
        assert not (result.standstill and speed > 0.2)
    assert all(available[100:])
    assert result.standstill
    assert channel.calibration.offsets == ()
