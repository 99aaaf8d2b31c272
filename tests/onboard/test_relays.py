import pytest

from models.brakes import RELAYS_OPEN, RELEASED
from models.config import Config
from models.config.devices import Devices, Gpio
from models.events import EventLog
from models.samples import Inputs
from onboard.relays import RelayMonitor

EACH = pytest.mark.parametrize("name", ["emergency", "spring", "service", "traction"])


def drive(name, relay, wanted, config=None):
    """`relay` makes the read-back from the commands so far. Returns the monitor, the commands and the verdicts."""
    events, commands = EventLog(), [False]
    monitor = RelayMonitor(Config(), events)
    monitor.expect(config or Config())
    for cycle, brakes in enumerate(wanted):
        inputs = Inputs(relay_closed=relay(commands)) if name == "emergency" else Inputs(relays={name: relay(commands)})
        commands.append(monitor.step(cycle * 0.05, inputs, brakes, hold=False) == RELEASED)
    told = [event.details for event in events.drain(0.0)]
    assert all(each["relay"] == name for each in told)
    return monitor, commands[1:], [each["result"] for each in told]


@EACH
def test_a_relay_that_follows_late_but_in_time_passes_and_changes_no_command(name):
    wanted = ([RELAYS_OPEN] * 12 + [RELEASED] * 12) * 2 + [RELAYS_OPEN, RELEASED] * 20
    monitor, commands, verdicts = drive(name, lambda commands: commands[max(len(commands) - 8, 0)], wanted)
    assert commands == [brakes == RELEASED for brakes in wanted]
    assert (monitor.faulty, verdicts) == ((), ["passed"])


@EACH
def test_a_welded_relay_is_never_energised_and_fails_the_board(name):
    monitor, commands, verdicts = drive(name, lambda _: True, [RELEASED] * 15)
    assert (monitor.welded, any(commands), verdicts) == ((f"{name} relay",), False, ["does_not_open"])


@EACH
def test_a_relay_that_welds_in_service_fails_the_board_at_the_next_braking(name):
    monitor, commands, verdicts = drive(name, any, [RELEASED] * 15 + [RELAYS_OPEN] * 15 + [RELEASED])
    assert (bool(monitor.welded), commands[-1], verdicts) == (True, False, ["passed", "does_not_open"])


@EACH
def test_a_relay_that_stays_open_is_reported_and_the_board_goes_on(name):
    monitor, commands, verdicts = drive(name, lambda _: False, [RELEASED] * 30)
    assert (monitor.welded, monitor.faulty, all(commands), verdicts) == (
        (),
        (f"{name} relay",),
        True,
        ["does_not_close"],
    )


def test_a_read_back_that_is_wired_and_never_heard_keeps_the_relays_open():
    wired = Config(devices=Devices(gpio=Gpio(spring_closed=4)))
    _, commands, verdicts = drive("spring", lambda _: None, [RELEASED] * 30, wired)
    assert (any(commands), verdicts) == (False, ["not_read_back"])


def test_a_read_back_that_comes_late_clears_the_fault_while_the_relay_is_still_open():
    config = Config(devices=Devices(gpio=Gpio(spring_closed=1)))
    monitor, _, verdicts = drive("spring", lambda sent: None if len(sent) < 20 else False, [RELAYS_OPEN] * 25, config)
    assert (monitor.faulty, verdicts) == ((), ["not_read_back", "passed"])
