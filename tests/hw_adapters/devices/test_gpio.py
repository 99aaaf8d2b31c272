"""Through gpiod's own settings and values. The chip is a model: a real one needs a kernel driver."""

import time
from contextlib import AbstractContextManager

import pytest

from hw_adapters.devices.hardware import Hardware
from models.brakes import RELEASED, BrakeCommand
from models.cold_movement import Coil, DetectorReading
from models.config.devices import Gpio
from models.config.setting import SettingError
from tests.hw_adapters.devices.bench import config_with, output, poll_until

gpiod = pytest.importorskip("gpiod")
Direction, Value = gpiod.line.Direction, gpiod.line.Value

RELAYS = {"emergency": 0, "spring": 1, "service": 2, "traction": 3}
COILS = {"coil_centre": 5, "coil_forward": 6, "coil_backward": 7}
SWITCHES = {"relay_closed": 9, "detector_forward": 10, "detector_backward": 11, "standstill": 12}
READ_BACKS = {"spring_closed": 13, "service_closed": 14, "traction_closed": 15}
LINES = Gpio(
    **RELAYS, watchdog=4, **COILS, power_off=8, **SWITCHES, **READ_BACKS, brake_level=(16, 17), active_low=(1, 11)
)


class Chip(AbstractContextManager):
    """Stands in for a line request, and holds the electrical level of each line."""

    def __init__(self):
        self.levels, self.plugged, self.requested = [0] * 18, True, False

    def request_lines(self, path, config, consumer):
        self._check()
        self.settings, self.requested = config, True
        self.set_values({line: s.output_value for line, s in config.items() if s.direction is Direction.OUTPUT})
        return self

    def set_values(self, values):
        self._check()
        for line, value in values.items():
            assert self.settings[line].direction is Direction.OUTPUT
            self.levels[line] = value.value ^ self.settings[line].active_low

    def get_values(self, lines):
        self._check()
        return [Value(self.levels[line] ^ self.settings[line].active_low) for line in lines]

    def __exit__(self, *_):
        self.requested = False

    def _check(self):
        if not self.plugged:
            raise OSError(19, "No such device")


@pytest.fixture
def chip(monkeypatch):
    chip = Chip()
    monkeypatch.setattr(gpiod, "request_lines", chip.request_lines)
    return chip


@pytest.fixture
def hardware(chip, events):
    with Hardware(config_with(gpio=LINES), events) as hardware:
        yield hardware


def test_the_relays_are_energised_only_between_a_release_and_the_close(chip, hardware):
    dead = [0, 1, 0, 0]  # the spring brake's line is active low
    assert chip.levels[:4] == dead
    hardware.write(output(brakes=RELEASED))
    assert chip.levels[:4] == [1, 0, 1, 1]
    hardware.close()
    assert chip.levels[:4] == dead
    assert not chip.requested


@pytest.mark.parametrize(("line", "brake"), list(enumerate(["emergency", "spring", "service", "traction_cut"])))
def test_each_brake_drops_its_own_relay(chip, hardware, line, brake):
    hardware.write(output(brakes=RELEASED._replace(**{brake: True})))
    assert [n for n, level in enumerate([1, 0, 1, 1]) if chip.levels[n] != level] == [line]


def test_the_watchdog_line_changes_every_cycle_also_while_braking(chip, hardware):
    levels = [hardware.write(output(brakes=BrakeCommand())) or chip.levels[4] for _ in range(4)]
    assert levels == [1, 0, 1, 0]


def test_the_brake_level_has_a_line_for_each_step(chip, hardware):
    lines = [hardware.write(output(brakes=BrakeCommand(level=level))) or chip.levels[16:] for level in range(3)]
    assert lines == [[0, 0], [1, 0], [1, 1]]


def test_one_coil_is_driven_at_a_time(chip, hardware):
    driven = {
        coil: hardware.write(output(coil=coil, may_power_off=coil is Coil.OFF)) or chip.levels[5:9] for coil in Coil
    }
    assert driven == {
        Coil.CENTRE: [1, 0, 0, 0],
        Coil.TEST_FORWARD: [0, 1, 0, 0],
        Coil.TEST_BACKWARD: [0, 0, 1, 0],
        Coil.OFF: [0, 0, 0, 1],
    }


def test_the_switches_are_read_and_are_unknown_while_the_chip_is_away(chip, hardware):
    chip.levels[9:16] = [1, 0, 0, 0, 0, 1, 0]
    inputs = hardware.poll(time.monotonic())
    assert (inputs.relay_closed, inputs.standstill_signal) == (True, False)
    assert inputs.relays == {"spring": False, "service": True, "traction": False}
    assert inputs.detector == DetectorReading(forward=False, backward=True)
    chip.plugged = False
    hardware.write(output())
    assert hardware.poll(time.monotonic()).detector is None
    chip.plugged = True
    assert poll_until(hardware, lambda inputs: inputs.detector) == inputs.detector


def test_the_real_library_refuses_a_file_that_is_no_chip_and_the_board_goes_on(tmp_path, events):
    (tmp_path / "chip").touch()
    with Hardware(config_with(gpio=Gpio("chip", emergency=0)), events, tmp_path) as hardware:
        hardware.write(output())
    (event,) = events.drain(0.0)
    assert event.details["state"] == "lost"
    assert event.details["cause"].startswith("OSError")


@pytest.mark.parametrize("lines", [{"emergency": 1, "watchdog": 1}, {"detector_forward": 1}, {"active_low": (3,)}])
def test_lines_that_contradict_each_other_are_refused(lines):
    with pytest.raises(SettingError):
        Gpio(**lines)
