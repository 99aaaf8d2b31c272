"""`tercet check`, and `tercet example` whose files it is run on."""

import re
from pathlib import Path

import pytest

from models.errors import InputError
from testbed.deployment.example import EXAMPLE
from tests.tercet.command import tercet

pytest.importorskip("gpiod")

COUNTER = '[devices.counter]\ncount = "/sys/bus/counter/devices/counter0/count0"\n'
TEXT = (EXAMPLE / "tercet.toml").read_text()
DESK = TEXT[TEXT.index("direction =") : TEXT.index('demand = "Traction')]
BALISE = TEXT[TEXT.index("balise =") : TEXT.index("[devices.can.vehicle.e2e]")]
ON_A = "[channel.a.devices.can.vehicle.inputs]\n"
RELEASED = Path(__file__).parents[2] / "compatibility" / "release_0_1" / "commissioned.toml"


@pytest.fixture
def example(tmp_path):
    assert tercet("example", "--out", tmp_path).status == 0
    assert tercet("keys", "--out", tmp_path / "keys").status == 0
    return tmp_path / "tercet.toml"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_example_is_whole_passes_without_a_warning_and_is_never_overwritten(example):
    assert {"tercet.dbc", "tercet-board@.service", "90-tercet.rules"} < {path.name for path in example.parent.iterdir()}
    assert tercet("check", "--config", example) == (0, f"{example}: boards a, b and c can start.\n", "")
    assert tercet("example", "--out", example.parent).status == 2


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (COUNTER, "", "no wheel input: add [devices.counter]"),
        ('kind = "biaxial"', "", "board c: [devices] has no IMU input"),
        ("inputs = { g1", "# { g1", "add g1 to g4"),
        ('"Bogies.Speed2"', '"-Bogies.Speed1"', "inputs.bogie_2 and bogie_1 both read Bogies.Speed1"),
        ('"Desk.StaffResponsible"', '"Desk.Acknowledge"', "both read Desk.Acknowledge"),
        ('"Desk.Lever"', '"Desk.Leaver"', "did you mean Desk.Lever"),
        ('radar = "Radar.Speed"', 'pulses = "Wheel.Pulses"', "both supply pulses"),
        (
            'trackside = "192.0.2.4:7301"\nkeys = "keys"',
            'keys = "keys"\n[supervision]\nauthority_source = true',
            "set link.trackside",
        ),
        ('keys = "keys"', 'keys = "absent"', "tercet keys --out"),
        ("/sys/bus/counter/devices/counter0/count0", "count", "set wheel.signed = false"),
    ],
)
def test_a_deployment_that_cannot_work_is_refused_by_check_and_by_board(example, old, new, complaint):
    (example.parent / "count").mkdir()
    (example.parent / "count" / "function").write_text("increase\n")
    edit(example, old, new)
    refusal = tercet("check", "--config", example)
    assert refusal.status == 2
    assert complaint in refusal.err
    edit(example, "192.0.2.3", "127.0.0.1")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("onboard.deployed.DeployedBoard", None)  # so that no failure of this test opens a device
        assert complaint in tercet("board", "--channel", "c", "--config", example).err


@pytest.mark.parametrize(
    ("file", "old", "new", "warning"),
    [
        ("toml", "balise_latency = 0.2", "balise_latency = 0", "set survey.balise_latency"),
        ("toml", "balise_latency = 0.2", "", "set survey.balise_latency"),
        ("toml", 'staff_responsible = "Desk.StaffResponsible"', "", "without an authority and a position"),
        ("toml", DESK, "", "without an authority and a position: run `tercet commission --position`"),
        ("toml", "[survey]", "[survey]\nstart_position = 5", "run `tercet commission` before"),
        ("toml", BALISE, ON_A + BALISE, "only a can read balises"),
        ("dbc", "VAL_ 768", 'VAL_ 514 Direction -1 "Hinten" 1 "Forward" ;\nVAL_ 768', 'while it says "Hinten"'),
        ("dbc", "VAL_ 768", 'VAL_ 513 Healthy 1 "Gestoert" ;\nVAL_ 768', 'reads "Gestoert" as 1'),
        ("dbc", "VAL_ 768", 'VAL_ 514 Lever 0 "Null" ;\nVAL_ 768', 'lever counts as unknown while it says "Null"'),
        ("toml", "watchdog = 16", "", "set devices.gpio.watchdog"),
        ("toml", 'channel = "can0"', 'interface = "slcan"', "set radar.latency to 0.05"),
        ("toml", '"PositionB.M', '"PositionA.M', "boards a and b each send the message PositionA"),
        ("toml", 'radar = "Radar.Speed"', 'wheel = "Wheel.Speed"', "beside a pulse count"),
        ("dbc", "8|2@1- (1,0) [-1|1]", "8|2@1+ (1,0) [0|3]", "has no value for reverse"),
    ],
)
def test_a_doubtful_deployment_starts_with_a_warning(example, file, old, new, warning):
    edit(example.with_suffix(f".{file}"), old, new)
    outcome = tercet("check", "--config", example)
    assert outcome.status == 0
    assert warning in outcome.err


def test_a_board_s_machine_needs_only_its_own_keys_and_keys_of_two_sets_are_refused(example, tmp_path):
    tercet("keys", "--out", tmp_path / "other")
    (tmp_path / "other" / "board-b.keys").replace(tmp_path / "keys" / "board-b.keys")
    assert "boards a and b do not match" in tercet("check", "--config", example).err
    (tmp_path / "keys" / "board-b.keys").unlink()
    assert "board-b.keys is missing" in tercet("check", "--config", example).err
    (tmp_path / "keys" / "board-c.keys").unlink()
    assert tercet("check", "--config", example).status == 0
    assert tercet("check", "--config", example, "--channel", "c").status == 2


@pytest.mark.parametrize("key", ["supervision.desk", "brakes.feedback"])
def test_a_protection_input_that_is_fitted_must_be_supplied(tmp_path, key):
    (config := tmp_path / "tercet.toml").write_text(f'{key} = true\nimu.grade = "none"\ndevices.counter.count = "-"\n')
    assert f"{key} is true, but nothing supplies it" in tercet("check", "--config", config).err


def test_key_files_from_before_the_trackside_sender_serve_until_it_is_configured(example):
    for path in example.parent.glob("keys/board-*"):
        path.write_text(path.read_text().partition("trackside")[0])
    assert "has no key for link.trackside" in tercet("check", "--config", example).err
    edit(example, "trackside =", "#")
    assert tercet("check", "--config", example).status == 0


def start(config, monkeypatch, channel="a"):
    """Whether `tercet board` gets as far as its devices, which are never opened, and what it has said."""

    def stop(*_):
        raise InputError("it would start")

    monkeypatch.setattr("onboard.deployed.DeployedBoard", stop)
    err = tercet("board", "--channel", channel, "--config", config).err
    return "it would start" in err, err


def without(path, *keys):
    path.write_text(re.sub(rf"(?m)^({'|'.join(keys)}) =.*$", "", path.read_text()))


def refused(config, complaint):
    outcome = tercet("check", "--config", config)
    return outcome.status == 2 and complaint in outcome.err


@pytest.mark.parametrize(
    ("removed", "added", "complaint", "starts"),
    [
        ("trackside staff_responsible", "", "cannot leave standby, so the brakes stay on: add `staff_resp", True),
        ("trackside", "supervision.speed_without_authority = 0", "raise supervision.speed_without_authority", True),
        ("acknowledge", "", "add `acknowledge`", True),
        ("", f"self_test.checksum = '{'0' * 64}'", "self_test.checksum is not that of these settings", True),
        ("service", "", "`service_closed` reads back a relay that nothing drives", True),
        (
            "trackside balise balise_location balise_accuracy",
            "[survey]\nbalises = [[9, 1]]",
            "nothing reads them",
            True,
        ),
        ("emergency relay_closed", "", "no output brakes the train", False),
        ("spring spring_closed", "", "no output applies the spring brake", False),
        ("spring spring_closed trackside staff_responsible", "", "no output applies the spring brake", True),
        ("traction traction_cut traction_closed", "supervision.worst_case = false", "cut_off_interface is true", False),
    ],
)
def test_a_board_starts_on_what_cannot_work_only_if_that_is_safe(
    example, monkeypatch, removed, added, complaint, starts
):
    without(example, *removed.split() or ["nothing"])
    if added.startswith("[survey]"):
        edit(example, "[survey]", added)
    else:
        edit(example, "[vehicle]", f"{added}\n[vehicle]")
    assert refused(example, complaint)
    started, said = start(example, monkeypatch)
    assert (started, complaint in said) == (starts, True)


def test_a_board_without_the_desk_that_the_others_have_does_not_start(example, monkeypatch):
    edit(example, DESK, "")
    edit(example, "[devices.can.vehicle.e2e]", f"{ON_A}{DESK}[devices.can.vehicle.e2e]")
    assert refused(example, "boards b and c: only a can read the desk")
    assert [start(example, monkeypatch, name)[0] for name in "ab"] == [True, False]


def test_one_signal_is_not_read_twice_through_two_tables(example):
    table = '[devices.can.again]\ndbc = "tercet.dbc"\nchannel = "can0"\ninputs.gnss_speed = "Radar.Speed"\n'
    edit(example, "[devices.nmea]", f"{table}[devices.nmea]")
    assert refused(example, "both read Radar.Speed")
    edit(example, '"can0"\ninputs.gnss', '"can2"\ninputs.gnss')
    assert tercet("check", "--config", example).status == 0


def test_a_signed_wheel_needs_a_signal_that_can_be_negative(example, monkeypatch):
    edit(example, COUNTER, "")
    edit(example, 'radar = "Radar.Speed"', 'wheel = "Balise.Speed"')
    edit(
        example.with_suffix(".dbc"),
        " SG_ Accuracy : 56|8@1+",
        ' SG_ Speed : 60|4@1+ (1,0) [0|0] "" Tercet\n SG_ Accuracy : 56|4@1+',
    )
    assert refused(example, "reversing would read as forward: set wheel.signed = false")
    assert not start(example, monkeypatch)[0]
    edit(example, "[wheel]", "[wheel]\nsigned = false")
    assert tercet("check", "--config", example).status == 0


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ('514 Direction -1 "Rueckwaerts" 1 "Vorwaerts"', "direction has no value that is known to mean forward"),
        ('513 Healthy 0 "No fault" 1 "Fault"', "brake_healthy is the wrong way round, by the names of its values"),
    ],
)
def test_a_value_table_that_cannot_be_followed_is_refused(example, table, complaint):
    edit(example.with_suffix(".dbc"), "VAL_ 768", f"VAL_ {table} ;\nVAL_ 768")
    assert refused(example, complaint)


def test_the_example_of_release_0_1_is_refused_by_check_and_its_boards_start_and_say_why(example, monkeypatch):
    example.write_text(RELEASED.read_text().partition("[survey]")[0])
    without(example, 'emergency(?= = "Vote)', "brake_level")  # today's DBC file has them in another message
    assert refused(example, "the train cannot leave standby, so the brakes stay on: add `staff_responsible`")
    for name in "abc":
        started, said = start(example, monkeypatch, name)
        assert (started, "cannot leave standby" in said) == (True, True)


def test_the_checksum_that_check_names_is_accepted(example):
    edit(example, "[vehicle]", 'self_test.checksum = "old"\n[vehicle]')
    edit(example, '"old"', f'"{tercet("check", "--config", example).err.split()[-1]}"')
    assert tercet("check", "--config", example).status == 0
