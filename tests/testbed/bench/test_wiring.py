"""What the bench sends is what a board's own adapters read."""

import math
import time
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from attrs import evolve
from can.interfaces import slcan

from hw_adapters.devices.canbus import port
from hw_adapters.devices.hardware import Hardware, merge
from hw_adapters.files.toml import load_config
from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.config.devices import CanBus, Devices, E2e
from models.events import EventLog
from models.samples import BaliseSample, BogieSample, DemandSample, ImuSample, Inputs, SpeedSample
from testbed.bench.frames import timed_values
from testbed.bench.harness import bench_ends, open_harness
from testbed.bench.local import local_deployment
from testbed.bench.outputs import BoardOutputs
from testbed.deployment.example import EXAMPLE
from testbed.simulation.scenario.tables import Sensors
from tests.hw_adapters.devices.bench import PATIENCE_S, output
from tests.tercet.command import tercet

SENT = Inputs(
    imu=[ImuSample(1.0, 0.5, -0.25, 9.81, 0.01, -0.02, 0.03)],
    wheel=[SpeedSample(1.0, -12.5)],
    gnss=[SpeedSample(1.0, 12.4)],
    bogies=[BogieSample(1.0, 1, 12.0, 0.1), BogieSample(1.0, 2, 13.0, 0.1)],
    balises=[BaliseSample(1.0, 7, 1200.5, 1.0)],
    radar=[SpeedSample(1.0, -12.6)],
    demand=[DemandSample(1.0, -0.4)],
    cab=Cab(direction=-1, lever=-0.5, staff_responsible=True),
    brake=BrakeFeedback(0.5, 0.25, True),
    relay_closed=False,
    relays={"spring": True, "service": False, "traction": True},
)
FITTED = Sensors(gnss=True, bogies=True, radar="own", demand=True)
OWN_DBC = """VERSION ""
BO_ 2566844672 Paged: 8 Vehicle
 SG_ Page M : 24|8@1+ (1,0) [0|0] "" Tercet
 SG_ Speed m1 : 39|16@0+ (0.01,-100) [-100|500] "km/h" Tercet
 SG_ Way m2 : 32|2@1+ (1,0) [0|3] "" Tercet
VAL_ 2566844672 Way 0 "Forward" 1 "Neutral" 2 "Reverse" ;
"""


def merged(values):
    joined = {}
    for t, each in values:
        joined.setdefault(t, {}).update(each)
    return list(joined.items())


def heard(hardware, enough):
    inputs, deadline = Inputs(), time.monotonic() + PATIENCE_S
    while not enough(inputs) and time.monotonic() < deadline:
        time.sleep(0.01)
        inputs = merge([hardware.poll(time.monotonic()), inputs])
    return inputs


@pytest.fixture
def stack(monkeypatch):
    monkeypatch.setattr(slcan, "time", SimpleNamespace(sleep=lambda _: None, time=time.time))
    monkeypatch.setattr(port, "MAX_UNSTAMPED_S", PATIENCE_S)
    monkeypatch.setattr("hw_adapters.devices.nmea.STALE_AFTER_S", PATIENCE_S)
    monkeypatch.setattr("hw_adapters.devices.canbus.decoding.MAX_SKEW_S", PATIENCE_S)
    with ExitStack() as made:
        yield made


def opened(stack, config, name, home=Path()):
    own = config.for_channel(name)
    buses = {key: evolve(bus, timeout=30) for key, bus in own.devices.can.items()}
    hardware = stack.enter_context(Hardware(evolve(own, devices=evolve(own.devices, can=buses)), EventLog(), home))
    hardware.poll(time.monotonic())
    return hardware


@pytest.mark.parametrize("deployment", [None, EXAMPLE / "tercet.toml"])
def test_every_input_and_the_brakes_pass_over_the_pseudo_terminals(stack, tmp_path, deployment):
    config, harness = local_deployment(load_config(deployment), EXAMPLE, FITTED, tmp_path, tmp_path, stack)
    hardware = opened(stack, config, "b")
    harness.send({"b": merged(timed_values(SENT, 1.0))})
    inputs = heard(hardware, lambda got: all(bool(a) == bool(b) for a, b in zip(got, SENT, strict=True)))
    for name, sent in SENT._asdict().items():
        if isinstance(sent, list):
            got = [value for sample in getattr(inputs, name) for value in sample[1:]]
            assert got == pytest.approx([value for sample in sent for value in sample[1:]], abs=0.002), name
        else:
            assert getattr(inputs, name) == sent, name
    ordered, board = BrakeCommand(True, False, True, False, 1), BoardOutputs(config, shares_clock=True)
    hardware.write(output(brakes=ordered))
    heard(hardware, lambda _: board.hear_brakes(0.0, harness.brake_outputs()["b"]) or board.brakes(0.0))
    assert (board.brakes(0.4), board.brakes(0.6)) == (ordered, None)


def test_boards_on_one_wire_get_each_message_once_through_their_own_dbc_file(stack, tmp_path):
    (tmp_path / "own.dbc").write_text(OWN_DBC)
    inputs = {"wheel": "-Paged.Speed", "direction": "Paged.Way"}
    bus = CanBus("virtual", str(tmp_path), dbc="own.dbc", inputs=inputs, e2e={"Paged": E2e(5, (9,))})
    config = Config(devices=Devices(can={"main": bus}))
    harness = open_harness(config, tmp_path, bench_ends(config, {"main": f"virtual:{tmp_path}"}), stack)
    hardware = opened(stack, config, "c", tmp_path)
    for inputs in (SENT._replace(wheel=[SpeedSample(1.0, math.nan)]), SENT):
        harness.send({name: merged(timed_values(inputs, 1.0)) for name in "abc"})
    inputs = hardware.poll(time.monotonic() + 0.5)
    assert ([sample.speed for sample in inputs.wheel], inputs.cab) == ([pytest.approx(-12.5)], Cab(direction=-1))
    assert "wheel" in harness.shared


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["cold-movement"], '"park" step'),
        (["signal-overrun", "--wire", "a=b:c"], "needs --config"),
        (["signal-overrun", "--wire", "can0"], "must look like"),
        (["signal-overrun", "--faults", "faults.toml"], "cannot cause voter_wrong"),
        (["signal-overrun", "--config", EXAMPLE / "tercet.toml"], "only be a wheel on CAN"),
    ],
)
def test_what_the_bench_cannot_do_is_refused_before_anything_is_written(tmp_path, monkeypatch, arguments, complaint):
    monkeypatch.chdir(tmp_path)
    Path("faults.toml").write_text('[[fault]]\nkind = "voter_wrong"\ntarget = "a"\n')
    status, _, err = tercet("bench", *arguments, "--out", "run")
    assert (status, Path("run").exists()) == (2, False)
    assert complaint in err
