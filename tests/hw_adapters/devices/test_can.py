"""Through python-can's virtual bus and cantools, with the example DBC file."""

import math
import time
from contextlib import ExitStack
from pathlib import Path

import can
import cantools
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hw_adapters.devices.canbus.port import MAX_FRAMES_PER_POLL, arrival_times
from hw_adapters.devices.hardware import Hardware
from models.brakes import BrakeCommand, BrakeFeedback, Cab
from models.config.devices import CanBus
from models.errors import InputError
from models.interval import Interval
from tests.hw_adapters.devices.bench import config_with, output, poll_until, states

DBC = Path(__file__).parents[3] / "deploy" / "tercet.dbc"
DATABASE = cantools.database.load_file(DBC)
IMU = {
    f"{kind}{axis}": f"{name}.{axis.upper()}" for kind, name in (("a", "Force"), ("g", "TurnRate")) for axis in "xyz"
}
WHEEL = {"wheel": "Wheel.Speed"}
VOTE = {"v": "VoteA.Speed", "v_min": "VoteA.SpeedMin", "v_max": "VoteA.SpeedMax", "state": "VoteA.State"}


class Vehicle:
    """The other end of the bus."""

    def __init__(self, bus):
        self.bus = bus

    def send(self, name, **signals):
        message = DATABASE.get_message_by_name(name)
        data = message.encode({signal.name: 0 for signal in message.signals} | signals, strict=False)
        self.bus.send(can.Message(arbitration_id=message.frame_id, is_extended_id=False, data=data))

    def receive(self, **options):
        frame = self.bus.recv(0)
        return DATABASE.decode_message(frame.arbitration_id, frame.data, **options)


@pytest.fixture
def connect(events, request):
    with ExitStack() as stack:

        def connect(dbc=DBC, timeout=30, **tables):
            bus = CanBus("virtual", request.node.name, dbc=str(dbc), timeout=timeout, **tables)
            hardware = stack.enter_context(Hardware(config_with(can={"main": bus}), events))
            hardware.poll(time.monotonic())
            return hardware, Vehicle(stack.enter_context(can.Bus(request.node.name, "virtual")))

        yield connect


def test_two_frames_make_one_imu_sample_in_si_units_and_a_minus_turns_an_axis(connect):
    hardware, vehicle = connect(inputs=IMU | {"ay": "-Force.Y"})

    def send():
        vehicle.send("Force", X=0.5, Y=0.25, Z=9.81)
        vehicle.send("TurnRate", Z=18)

    sample = poll_until(hardware, lambda inputs: inputs.imu, send)[0]
    assert sample[1:] == pytest.approx((0.5, -0.25, 9.81, 0, 0, math.pi / 10))


def test_an_imu_whose_gyro_frames_stop_gives_no_more_samples(connect):
    hardware, vehicle = connect(inputs=IMU)
    vehicle.send("TurnRate", Z=1)
    for _ in range(10):
        vehicle.send("Force", Z=9.81)
    assert sum(len(hardware.poll(time.monotonic()).imu) for _ in range(3)) <= 1


def test_speeds_pulses_and_balises_arrive_in_order(connect):
    balise = {"balise": "Balise.Identity", "balise_location": "Balise.Location", "balise_accuracy": "Balise.Accuracy"}
    hardware, vehicle = connect(inputs=WHEEL | balise | {"pulses": "Wheel.Pulses", "bogie_2": "Bogies.Speed2"})
    vehicle.send("Wheel", Speed=36, Pulses=65535)
    vehicle.send("Wheel", Speed=-72, Pulses=3)
    vehicle.send("Bogies", Speed2=18)
    vehicle.send("Balise", Identity=7, Location=1200.5, Accuracy=1)
    now = time.monotonic()
    inputs = hardware.poll(now + 2)
    assert [sample.speed for sample in inputs.wheel] == pytest.approx([10, -20])
    assert [sample.pulses for sample in inputs.pulses] == [65535, 3]
    assert inputs.wheel[0].t < inputs.wheel[1].t
    assert inputs.bogies[0][1:] == pytest.approx((2, 5, 0.1))
    assert inputs.balises[0][1:4] == pytest.approx((7, 1200.5, 1))


def test_the_desk_and_the_brake_are_known_until_their_frames_are_too_old(connect):
    brake = {"brake_demand": "Brake.Demand", "brake_torque": "Brake.Torque", "brake_healthy": "Brake.Healthy"}
    hardware, vehicle = connect(inputs=brake | {"direction": "Desk.Direction", "lever": "Desk.Lever"})
    assert hardware.poll(time.monotonic()).cab is None
    vehicle.send("Desk", Direction=-1, Lever=-50)
    vehicle.send("Brake", Demand=50, Torque=25, Healthy=1)
    hardware.poll(time.monotonic())
    held = hardware.poll(time.monotonic())
    assert (held.cab, held.brake) == (Cab(-1, -0.5), BrakeFeedback(0.5, 0.25, True))
    stale = hardware.poll(time.monotonic() + 31)
    assert (stale.cab, stale.brake) == (None, None)


def test_frames_that_are_short_foreign_or_out_of_range_give_no_sample(connect):
    hardware, vehicle = connect(inputs=WHEEL)
    vehicle.send("Wheel", Speed=655.34)
    vehicle.send("Bogies")
    for frame in (
        can.Message(arbitration_id=272, is_extended_id=False, data=b"\1"),
        can.Message(arbitration_id=272, is_extended_id=True, data=bytes(4)),
        can.Message(arbitration_id=272, is_extended_id=False, data=bytes(4), is_error_frame=True),
    ):
        vehicle.bus.send(frame)
    vehicle.send("Wheel", Speed=36)
    assert [sample.speed for sample in hardware.poll(time.monotonic() + 2).wheel] == pytest.approx([10])


def test_a_flood_is_dropped_and_reported_and_the_bus_is_picked_up_again(connect, events):
    hardware, vehicle = connect(inputs=WHEEL)
    for _ in range(MAX_FRAMES_PER_POLL + 50):
        vehicle.send("Wheel", Speed=3.6)
    assert not hardware.poll(time.monotonic()).wheel
    samples = poll_until(hardware, lambda inputs: inputs.wheel, lambda: vehicle.send("Wheel", Speed=36))
    assert samples[0].speed == pytest.approx(10)
    assert states(events) == ["ready", "lost", "ready"]


def test_the_voted_bounds_are_rounded_outwards_and_the_counter_moves(connect):
    hardware, vehicle = connect(outputs=VOTE | {"counter": "VoteA.Counter", "emergency": "VoteA.Emergency"})
    hardware.write(output(Interval(9.999, 10.0, 10.001)))
    hardware.write(output(brakes=BrakeCommand()))
    first, second = vehicle.receive(), vehicle.receive()
    assert (first["SpeedMin"], first["Speed"], first["SpeedMax"]) == pytest.approx((9.99, 10.0, 10.01))
    assert first["State"] == "nominal"
    assert (first["Emergency"], second["Emergency"], second["Counter"] - first["Counter"]) == (0, 1, 1)


@pytest.mark.parametrize("speed", [None, Interval(-500.0, 400.0, 500.0)])
def test_a_speed_that_is_unknown_or_does_not_fit_is_sent_as_no_value(connect, speed):
    hardware, vehicle = connect(outputs=VOTE)
    hardware.write(output(speed))
    raw = vehicle.receive(scaling=False)
    assert raw["SpeedMin"] == raw["Speed"] == raw["SpeedMax"] == 0x7FFF


def test_a_full_transmit_queue_is_reported_once_and_reading_goes_on(connect, events, request):
    hardware, vehicle = connect(inputs=WHEEL, outputs=VOTE)
    with can.Bus(request.node.name, "virtual", rx_queue_size=1) as clogged:
        for _ in range(5):
            hardware.write(output())
        clogged.recv(0)
        vehicle.send("Wheel", Speed=36)
        assert poll_until(hardware, lambda inputs: inputs.wheel)
    assert states(events) == ["ready", "not_sending"]


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({"inputs": {"weel": "Wheel.Speed"}}, "did you mean wheel"),
        ({"inputs": {"wheel": "Wheel.Sped"}}, "did you mean Wheel.Speed"),
        ({"inputs": {"wheel": "Force.X"}}, "whose unit 'm/s2'"),
        ({"inputs": {"ax": "Force.X"}}, "also needs ay, az, gx, gy, gz"),
        ({"outputs": {"state": "VoteA.Slip"}}, "fewer than 2"),
        ({"outputs": {"v_min": "-VoteA.SpeedMin"}}, "positive factor"),
        ({"outputs": {"v": "VoteA.Speed", "v_max": "VoteA.Speed"}}, "sent already"),
    ],
)
def test_a_mistake_in_the_names_is_refused_at_the_start(connect, tables, complaint):
    with pytest.raises(InputError, match=f"tercet.dbc: devices.can.main.*{complaint}"):
        connect(**tables)


@pytest.mark.parametrize("content", [None, "", "BO_ nonsense", DBC.read_text().replace("0|16@1-", "60|16@1-")])
def test_a_missing_or_broken_dbc_file_is_refused_by_name(connect, tmp_path, content):
    if content is not None:
        (tmp_path / "own.dbc").write_text(content)
    with pytest.raises(InputError, match=r"own\.dbc"):
        connect(tmp_path / "own.dbc", inputs=WHEEL)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_dbc_file_saved_on_windows_reads_the_same(connect, tmp_path, encoding):
    (tmp_path / "own.dbc").write_text(DBC.read_text().replace("m/s2", "m/s²"), encoding, newline="\r\n")
    hardware, vehicle = connect(tmp_path / "own.dbc", inputs={f"g{n}": f"Biaxial.G{n}" for n in "1234"})
    vehicle.send("Biaxial", G1=6.9, G2=-6.9)
    assert poll_until(hardware, lambda inputs: inputs.biaxial)[0][1:] == pytest.approx((6.9, -6.9, 0, 0))


def test_believable_stamps_are_kept():
    assert arrival_times([100.01, 100.013], 100.0, 100.05) == [100.01, 100.013]


@given(st.lists(st.floats(99.97, 100.08) | st.floats(), max_size=20))
def test_whatever_the_wall_clock_does_frames_come_in_order_between_two_polls(stamps):
    times = arrival_times(stamps, 100.0, 100.05)
    assert len(times) == len(stamps)
    assert times == sorted(set(times))
    assert all(100.0 < t <= 100.05 for t in times)


def test_radar_demand_and_the_staff_responsible_button_arrive(connect):
    desk = {"direction": "Desk.Direction", "acknowledge": "Desk.Acknowledge"}
    others = {"radar": "Radar.Speed", "demand": "Traction.Demand", "staff_responsible": "Desk.StaffResponsible"}
    hardware, vehicle = connect(inputs=desk | others)
    vehicle.send("Radar", Speed=-36)
    vehicle.send("Traction", Demand=-40)
    vehicle.send("Desk", Direction=1, StaffResponsible=1)
    inputs = hardware.poll(time.monotonic() + 2)
    assert (inputs.radar[0].speed, inputs.demand[0].share) == pytest.approx((-10, -0.4))
    assert inputs.cab == Cab(direction=1, staff_responsible=True)


def test_each_relay_is_read_back_under_its_name(connect):
    hardware, vehicle = connect(inputs={"spring_closed": "Desk.Standby", "traction_closed": "Brake.Healthy"})
    vehicle.send("Desk", Standby=0)
    assert hardware.poll(time.monotonic()).relays == {"spring": False}
    vehicle.send("Brake", Healthy=1)
    assert hardware.poll(time.monotonic()).relays == {"spring": False, "traction": True}
