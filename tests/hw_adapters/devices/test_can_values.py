"""Values that mean "unknown", frames that do not fit, and end-to-end protection."""

import time
from contextlib import ExitStack
from itertools import product

import can
import pytest
from cantools.database.can import Database

from hw_adapters.devices.canbus.decoding import INPUTS
from hw_adapters.devices.canbus.e2e import E2eCheck, protected
from hw_adapters.devices.canbus.encoding import Encoder
from hw_adapters.devices.canbus.signals import Binding, Dbc
from hw_adapters.devices.canbus.values import meaning_of
from hw_adapters.devices.hardware import Hardware
from models.config.devices import CanBus, E2e
from models.config.setting import SettingError
from models.errors import InputError
from models.supervision import Mode, Status, Supervision
from tests.hw_adapters.devices.bench import config_with, output
from tests.hw_adapters.devices.test_can import DATABASE
from tests.hw_adapters.devices.test_can import DBC as EXAMPLE

J1939 = 0x18FEF100
DBC = f"""VERSION ""
BO_ {0x80000000 | J1939} Ccvs: 4 Vehicle
 SG_ Speed : 0|16@1+ (0.00390625,0) [0|0] "km/h" Tercet
 SG_ Still : 16|2@1+ (1,0) [0|3] "" Tercet
 SG_ Healthy : 18|2@1+ (1,0) [0|3] "" Tercet
 SG_ Acknowledge : 20|2@1+ (1,0) [0|3] "" Tercet
 SG_ Direction : 22|2@1+ (1,0) [0|3] "" Tercet
 SG_ Demand : 24|4@1+ (10,0) [0|150] "%" Tercet
 SG_ Torque : 28|4@1+ (10,0) [0|150] "%" Tercet
BO_ 1 Wheel: 8 Vehicle
 SG_ Low : 8|4@1+ (1,0) [0|0] "" Tercet
 SG_ Speed : 24|16@1- (0.01,0) [0|0] "m/s" Tercet
 SG_ Permitted : 40|8@1+ (0.5,0) [0|0] "m/s" Tercet
 SG_ Target : 48|8@1+ (1,0) [0|0] "m" Tercet
 SG_ Status : 56|3@1+ (1,0) [0|0] "" Tercet
BO_ 2 Balise: 4 Vehicle
 SG_ Identity : 0|8@1+ (1,0) [0|0] "" Tercet
 SG_ Location : 8|8@1+ (1,0) [0|0] "m" Tercet
 SG_ Accuracy : 16|8@1+ (1,0) [0|0] "m" Tercet
 SG_ Age : 24|8@1+ (1,0) [0|0] "ms" Tercet
"""
PROTOCOL = f"""BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","ExtendedCAN","reserved","J1939PG";
BA_DEF_DEF_ "VFrameFormat" "StandardCAN";
BA_ "VFrameFormat" BO_ {0x80000000 | J1939} 3;
"""
ALL_J1939 = 'BA_DEF_ "ProtocolType" STRING ;\nBA_DEF_DEF_ "ProtocolType" "";\nBA_ "ProtocolType" "J1939";\n'
P5, P2 = E2e(5, (0x1234,)), E2e(2, tuple(range(1, 17)))


def table(signal, names, number=0x80000000 | J1939):
    return f"VAL_ {number} {signal} {names} ;\n"


class Bench:
    def __init__(self, hardware, bus):
        self.hardware, self.bus = hardware, bus

    def hear(self, data, number=J1939):
        self.bus.send(can.Message(arbitration_id=number, is_extended_id=number > 0x7FF, data=data))
        return self.hardware.poll(time.monotonic() + 0.01)

    def ccvs(self, bits):
        return self.hear(bits.to_bytes(4, "little"))


@pytest.fixture
def connect(events, tmp_path):
    with ExitStack() as stack:

        def connect(more="", e2e=None, outputs=None, **inputs):
            (tmp_path / "own.dbc").write_text(DBC + more)
            bus = CanBus("virtual", str(tmp_path), None, "own.dbc", inputs, outputs or {}, timeout=30, e2e=e2e or {})
            hardware = stack.enter_context(Hardware(config_with(can={"main": bus}), events, tmp_path))
            hardware.poll(time.monotonic())
            return Bench(hardware, stack.enter_context(can.Bus(str(tmp_path), "virtual")))

        yield connect


def dropped(events):
    return [event.details["cause"] for event in events.drain(0.0) if event.kind == "input_dropped"]


@pytest.mark.parametrize(
    "more",
    [
        PROTOCOL,
        ALL_J1939,
        table("Speed", '65535 "Not available" 65024 "Error"'),
        table("Speed", '65535 "ungueltig" 0 "Halt"'),
    ],
)
def test_the_top_values_of_a_j1939_speed_are_no_speed(connect, events, more):
    bench = connect(more, wheel="Ccvs.Speed")
    speeds = [sample.speed for raw in (0xFFFF, 0xFE12, 0xFB00, 0, 36 * 256) for sample in bench.ccvs(raw).wheel]
    assert speeds == pytest.approx([0, 10])
    assert dropped(events) == ["Ccvs.Speed: no valid value"]


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (0x8000, "Fehler"),
        (0xFFFF, "SNA"),
        (0, "signalNotAvailable"),
        (32766, "Defekt"),
        (0, "Sensor not ready"),
        (0, "No standstill"),
        (7, "Standstill"),
        (0, "Full brake"),
    ],
)
def test_a_signed_speed_that_its_table_calls_unknown_is_no_speed(connect, raw, name):
    bench = connect(table("Speed", f'{raw} "{name}"', 1), wheel="Wheel.Speed")
    assert not bench.hear((raw << 24).to_bytes(8, "little"), 1).wheel
    assert bench.hear((500 << 24).to_bytes(8, "little"), 1).wheel[0].speed == 5


@pytest.mark.parametrize("raw", [2, 3])
def test_error_and_not_available_are_not_standstill_healthy_or_acknowledged(connect, raw):
    brake = {"brake_healthy": "Ccvs.Healthy", "brake_demand": "Ccvs.Demand", "brake_torque": "Ccvs.Torque"}
    bench = connect(standstill_signal="Ccvs.Still", direction="Ccvs.Direction", acknowledge="Ccvs.Acknowledge", **brake)
    inputs = bench.ccvs(0b01010101 << 16)
    assert inputs.standstill_signal and inputs.brake.controller_healthy and inputs.cab.acknowledge
    inputs = bench.ccvs((0b01000000 | raw * 0b010101) << 16)
    assert (inputs.standstill_signal, inputs.brake, inputs.cab) == (None, None, None)


def test_a_minus_inverts_a_flag_and_a_brake_that_says_error_is_unhealthy(connect):
    brake = {"brake_healthy": "-Ccvs.Healthy", "brake_demand": "Ccvs.Demand", "brake_torque": "Ccvs.Torque"}
    bench = connect(table("Healthy", '0 "No error" 1 "Error"'), **brake)
    assert [bench.ccvs(raw << 18).brake.controller_healthy for raw in (0, 1)] == [True, False]


@pytest.mark.parametrize(
    ("names", "directions"),
    [
        ('0 "Reverse" 1 "Neutral" 2 "Forward" 3 "Not available"', [-1, 0, 1, None]),
        ('0 "Forward" 1 "Hinten"', [1, None, None, None]),
        ('0 "Off" 1 "DIR_FWD" 2 "DIR_REV"', [0, 1, -1, None]),
        ('0 "Aus" 1 "Forward"', [None, 1, None, None]),
        ('0 "Neutral" 1 "Reversing" 2 "Driving"', [0, -1, None, None]),
        ('0 "Neutral" 1 "Rueckwaerts" 2 "Vorwaerts"', [0, None, None, None]),
        ('0 "Not forward" 1 "Forward" 2 "Forward and reverse" 3 "Reverse invalid"', [None, 1, None, None]),
        ('0 "No direction" 3 "Error"', [0, 1, None, None]),
    ],
)
def test_a_direction_is_read_by_its_name(connect, names, directions):
    bench = connect(table("Direction", names), direction="Ccvs.Direction")
    assert [(cab := bench.ccvs(raw << 22).cab) and cab.direction for raw in range(4)] == directions


def read(layout, quantity, raws, more="", minus=""):
    """What each raw value of one signal means."""
    database = Database()
    database.add_dbc_string(f'VERSION ""\nBO_ {0x80000000 | J1939} M: 8 V\n SG_ S : 0|{layout} T\n{more}')
    (message,) = database.messages
    factor = (0.01 if "%" in layout else 1) * (-1 if minus else 1)
    meaning = meaning_of(Binding(quantity, message, message.signals[0], factor, INPUTS[quantity]))
    return [meaning.of(raw) for raw in raws]


def test_the_ends_of_a_gear_s_range_are_no_direction():
    gear = '8@1+ (1,-125) [0|0] ""'
    assert read(gear, "direction", [123, 125, 130, 0xFB, 0xFE, 0xFF]) == [-1, 0, 1, None, None, None]
    assert read(gear, "direction", [0xFB], PROTOCOL + table("S", '251 "Park"')) == [0]
    assert read('8@1- (1,0) [0|0] ""', "direction", [-128, -3, 3, 127]) == [None, -1, 1, None]
    assert read('2@1- (1,0) [0|0] ""', "direction", [-2, -1, 0, 1]) == [None, -1, 0, 1]
    assert read('2@1- (1,0) [0|0] ""', "direction", [-2, -1], table("S", '2 "Fehler" 3 "Reverse"')) == [None, -1]


@pytest.mark.parametrize(
    ("quantity", "names"),
    [
        ("standstill_signal", '0 "Standstill" 1 "Moving"'),
        ("standstill_signal", '0 "Not moving"'),
        ("standstill_signal", '1 "NoStandstill"'),
        ("brake_healthy", '0 "No error" 1 "Error"'),
        ("spring_closed", '0 "Closed" 1 "Open"'),
        ("acknowledge", '0 "Pressed" 1 "Not pressed"'),
    ],
)
def test_a_flag_whose_table_is_the_other_way_round_needs_its_minus(quantity, names):
    flag = '2@1+ (1,0) [0|3] ""'
    assert read(flag, quantity, [0, 1], table("S", names)) == [None, None]
    assert read(flag, quantity, [0, 1], table("S", names), minus="-") == [1, 0]


def test_a_lever_s_notches_may_have_names():
    names = table("S", '0 "Coast" 100 "Full traction" -100 "EmergencyBrake" 99 "Brake fault" 98 "Stoerung"')
    assert read('8@1- (1,0) [0|0] "%"', "lever", [0, 100, -100, 99, 98], names) == [0, 1, -1, None, None]


def test_an_identity_and_a_count_can_be_unknown_too():
    word = '16@1+ (1,0) [0|0] ""'
    assert read(word, "balise", [7, 0xFFFF], PROTOCOL) == read(word, "pulses", [7, 0xFFFF], PROTOCOL) == [7, None]
    assert read(word, "balise", [0, 0xFFFF], table("S", '0 "Keine Balise"')) == [None, 0xFFFF]
    assert read('16@1+ (1,0) [0|65535] ""', "pulses", [0xFFFF], PROTOCOL) == [0xFFFF]


def test_a_short_frame_and_another_source_address_are_reported_once_and_the_bus_as_silent(connect, events):
    bench = connect(wheel="Ccvs.Speed")
    for _ in range(3):
        assert not bench.hear(bytes(4), J1939 | 0x31).wheel
        assert not bench.hear(bytes(3)).wheel
    other_source, short = dropped(events)
    assert other_source.startswith("Ccvs: comes with another source address")
    assert short == "Ccvs: shorter than 4 bytes"
    bench.hardware.poll(time.monotonic() + 3)
    assert events.drain(0.0)[0].details == {
        "device": "can.main",
        "state": "silent",
        "cause": "nothing usable for wheel",
    }


def test_a_balise_is_dated_back_by_the_age_that_its_reader_gives(connect):
    names = {"": "Identity", "_location": "Location", "_accuracy": "Accuracy", "_age": "Age"}
    bench = connect(**{f"balise{key}": f"Balise.{name}" for key, name in names.items()})
    before = time.monotonic()
    (balise,) = bench.hear(bytes([7, 100, 1, 200]), 2).balises
    assert before - 0.22 < balise.t < time.monotonic() - 0.2


def test_the_limits_go_out_rounded_down_and_cut_to_fit(connect):
    bench = connect(
        outputs={"permitted": "Wheel.Permitted", "target_distance": "Wheel.Target", "status": "Wheel.Status"}
    )

    def sent(supervision):
        bench.hardware.write(output(supervision=supervision))
        return list(bench.bus.recv(0).data[5:])

    shown = Supervision(Status.WARNING, 10.49, 11.0, 12.0, 13.0, target_distance=99.9)
    assert sent(shown) == [20, 99, 4]
    assert sent(shown._replace(permitted=float("inf"), target_distance=-3.0)) == [254, 0, 4]
    assert sent(None) == [255, 255, 0]


def test_every_mode_and_status_has_the_code_that_the_example_dbc_names():
    encoder = Encoder(
        Dbc(EXAMPLE, "", {}), CanBus(dbc="-", outputs={"mode": "BrakesA.Mode", "status": "BrakesA.Status"})
    )
    for mode, status in product(Mode, Status):
        frame = encoder.encode((770, False), output(supervision=Supervision(status, 0, 0, 0, 0, mode=mode)))
        decoded = DATABASE.decode_message(770, frame.data)
        assert (decoded["Mode"], decoded["Status"]) == (mode.value, status.value)


def test_the_codes_are_those_that_the_package_autosar_e2e_accepts():
    assert protected(bytes(8), P5, 0).hex() == "1cca000000000000"
    assert [protected(bytes(8), P2, counter).hex()[:4] for counter in (1, 2)] == ["1b01", "9802"]


@pytest.mark.parametrize("e2e", [P5, P2])
def test_a_protected_frame_is_used_only_if_it_is_whole_new_and_in_order(connect, events, e2e):
    bench = connect(e2e={"Wheel": e2e}, wheel="Wheel.Speed")

    def is_used(counter, settings=e2e, flip=0):
        data = int.from_bytes(protected((500 << 24).to_bytes(8, "little"), settings, counter), "little") ^ flip
        return bool(bench.hear(data.to_bytes(8, "little"), 1).wheel)

    assert [is_used(counter) for counter in (254, 255, 256, 256, 258, 266, 267)] == [1, 1, 1, 0, 1, 0, 1]
    assert not any(is_used(268, flip=1 << bit) for bit in range(64))
    assert not is_used(268, E2e(e2e.profile, (99,)))
    assert is_used(268)
    assert dropped(events) == ["Wheel: counter stands still", "Wheel: counter jumped", "Wheel: wrong CRC"]


def used(e2e, counters, pauses=()):
    check = E2eCheck(e2e)
    frames = ((counter, protected(bytes(8), e2e, counter)) for counter in counters)
    return [counter for counter, data in frames if not check.fault(data, after_pause=counter in pauses)]


@pytest.mark.parametrize(("e2e", "length"), [(P5, 1), (P5, 2), (P5, 3), (P5, 40), (P5, 128), (P2, 2), (P2, 8)])
def test_a_gateway_that_loops_its_last_frames_gives_none_twice_and_is_believed_once_it_goes_on(e2e, length):
    loop = list(range(300 - length, 300))
    assert used(e2e, [*range(300), *loop * 5, 300, 301]) == list(range(302))


@pytest.mark.parametrize(("e2e", "length", "pauses"), [(P5, 200, ()), (P2, 13, ()), (P5, 3, range(300))])
def test_a_loop_that_looks_like_lost_frames_passes_for_one_round_only(e2e, length, pauses):
    loop = list(range(300 - length, 300))
    assert used(e2e, [*range(300), *loop * 5], pauses) == [*range(300), *loop[1:]]


def test_a_sender_that_restarts_after_a_pause_loses_one_frame(connect):
    bench = connect(e2e={"Wheel": P5}, wheel="Wheel.Speed")

    def is_used(counter, later=0):
        bench.bus.send(can.Message(arbitration_id=1, is_extended_id=False, data=protected(bytes(8), P5, counter)))
        return bool(bench.hardware.poll(time.monotonic() + 0.01 + later).wheel)

    assert [is_used(counter) for counter in (50, 51, 40, 41)] == [1, 1, 0, 0]
    assert [is_used(counter, later=60) for counter in (0, 1)] == [0, 1]


def test_a_message_that_is_sent_gets_its_counter_and_crc(connect):
    bench = connect(e2e={"Wheel": P5}, outputs={"v": "Wheel.Speed"})
    for counter in (1, 2):
        bench.hardware.write(output())
        assert bench.bus.recv(0).data == protected((1000 << 24).to_bytes(8, "little"), P5, counter)


def test_protection_that_cannot_work_is_refused(connect):
    with pytest.raises(InputError, match="first 12 bits"):
        connect(e2e={"Wheel": P2}, pulses="Wheel.Low")
    with pytest.raises(InputError, match="did you mean Wheel"):
        connect(e2e={"Weel": P2}, wheel="Wheel.Speed")
    for profile, data_ids in ((4, (1,)), (5, ()), (2, (256,))):
        with pytest.raises(SettingError):
            E2e(profile, data_ids)
