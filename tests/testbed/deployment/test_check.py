"""`tercet check`, and `tercet example` whose files it is run on."""

import pytest

from tests.tercet.command import tercet

pytest.importorskip("gpiod")

COUNTER = '[devices.counter]\ncount = "/sys/bus/counter/devices/counter0/count0"\n'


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
    assert tercet("check", "--config", example) == (0, f"{example}: board a, b, c can start.\n", "")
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
        ("toml", 'staff_responsible = "Desk.StaffResponsible"', "", "cannot leave standby"),
        ("toml", "watchdog = 16", "", "set devices.gpio.watchdog"),
        ("toml", 'channel = "can0"', 'interface = "slcan"', "set radar.latency to 0.05"),
        ("toml", '"PositionB.M', '"PositionA.M', "boards a, b all send the message PositionA"),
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
