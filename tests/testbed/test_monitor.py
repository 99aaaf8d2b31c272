import io
import threading
from contextlib import ExitStack, closing

import pytest
from rich.console import Console

from advisory.advice import Action, Advice
from hw_adapters.link.status import STATUS_TOPIC, BoardStatus, StatusListener, StatusPublisher
from hw_adapters.link.transport import Transport
from models.brakes import RELEASED, BrakeCommand
from models.cycle import BoardOutput
from models.decision import Part, Suspect
from models.interval import Interval
from models.results import CHANNELS, ChannelResult, Health, Reason, State, Vote
from testbed.monitor import watch
from testbed.monitor.view import view
from tests.tercet.command import tercet

SPEED, DISTANCE = Interval(9.5, 10.0, 11.0), Interval(1230.0, 1234.0, 1240.0)
RESULT = ChannelResult(Health.OK, SPEED, SPEED, DISTANCE, lanes="SAF")
RUNNING = BoardStatus(RESULT, Vote(State.NOMINAL, {}, SPEED, SPEED, DISTANCE, selected="b"), RELEASED, None, 0, 0.004)
SAFE = RUNNING._replace(vote=Vote(State.SAFE, {"b": Reason.SILENT, "c": Reason.SPEED}), brakes=BrakeCommand())


def shown(**statuses):
    console = Console(file=io.StringIO(), width=80)
    console.print(view({name: f"192.0.2.{n}:7301" for n, name in enumerate(CHANNELS, 1)}, statuses))
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def test_lanes_vote_bounds_and_brakes_fit_a_small_terminal():
    lines = shown(a=RUNNING, b=RUNNING, c=SAFE)
    assert lines[0] == "Tercet: nominal, emergency brake released"
    assert "lanes SAF SAF SAF" in lines
    assert "speed km/h 36.0 -1.8 +3.6 36.0 -1.8 +3.6 -" in lines
    assert "excluded - - b silent, c speed" in lines
    assert "brakes released released emergency, spring" in lines
    assert len(lines) <= 24
    assert "…" not in "".join(lines)


def test_a_fault_of_protection_that_two_boards_name_is_in_the_headline():
    naming = RUNNING._replace(suspects=(Suspect("c", Part.SPRING_RELAY),))
    assert shown(a=naming, b=naming, c=RUNNING)[0].endswith("; faulty: c spring relay")
    assert "faulty" not in shown(a=naming, b=RUNNING, c=RUNNING)[0]


def test_no_reason_is_cut_off_when_every_channel_is_excluded():
    dead = SAFE._replace(vote=Vote(State.SAFE, dict.fromkeys(CHANNELS, Reason.UNHEALTHY)))
    text = "\n".join(shown(a=dead, b=dead, c=dead)).rstrip()
    assert text.count("unhealthy") == 9
    assert len(text.splitlines()) <= 24


@pytest.mark.parametrize(
    ("statuses", "headline"),
    [
        ({}, "no board heard, so the vote is not known"),
        ({"a": RUNNING}, "one board heard, so the vote is not known"),
        ({"a": RUNNING, "b": SAFE}, "voters differ, emergency brake not known"),
        ({"a": RUNNING, "b": SAFE, "c": SAFE}, "safe, emergency brake applied"),
    ],
)
def test_the_headline_says_only_what_two_boards_say(statuses, headline):
    assert shown(**statuses)[0] == f"Tercet: {headline}"


def test_advice_is_shown_and_a_stops_name_stays_text():
    advice = Advice(Action.WAIT, stop="[red]Hill\x1b[2J")
    assert shown(a=RUNNING._replace(advice=advice))[1] == "Advice: WAIT at [red]Hill?[2J"


def test_a_board_that_falls_silent_is_not_shown_with_its_last_values():
    latest = watch.Latest()
    latest.update(0.0, {"a": RUNNING, "b": RUNNING})
    assert set(latest.update(0.9, {"a": RUNNING})) == {"a", "b"}
    assert "Voter nominal silent silent" in shown(**latest.update(1.1, {}))


@pytest.fixture
def boards(tmp_path):
    """Three boards' sockets on loopback, and a configuration that names them."""
    with ExitStack() as stack:
        transports = {name: stack.enter_context(closing(Transport(name, "127.0.0.1:*"))) for name in CHANNELS}
        config = tmp_path / "boards.toml"
        config.write_text("[link]\n" + "".join(f'{name} = "{each.address}"\n' for name, each in transports.items()))
        yield transports, config


def monitor(transports, *arguments):
    """Runs the command while these boards publish, with a damaged status between any two sound ones."""
    done = threading.Event()

    def publish():
        while not done.wait(0.02):
            for transport in transports:
                transport.send(STATUS_TOPIC, b"\x93damaged")
                StatusPublisher(transport).publish(BoardOutput(0.0, *RUNNING[:3]), 0, 0.004)

    thread = threading.Thread(target=publish)
    thread.start()
    try:
        return tercet("monitor", *arguments)
    finally:
        done.set()
        thread.join()


def test_once_prints_the_three_boards(boards, monkeypatch):
    transports, config = boards
    monkeypatch.setattr(watch, "FIRST_WAIT_S", 60)
    outcome = monitor(transports.values(), "--config", config, "--once")
    assert (outcome.status, outcome.out.count("nominal")) == (0, 4)


def test_once_exits_with_1_if_a_board_is_not_heard(boards, monkeypatch):
    transports, config = boards
    monkeypatch.setattr(watch, "FIRST_WAIT_S", 0.3)
    outcome = monitor([transports["a"]], "--config", config, "--once")
    assert outcome.status == 1
    assert "silent" in outcome.out


def test_the_live_view_goes_on_until_ctrl_c(boards, monkeypatch):
    transports, config = boards
    complete = []

    def view_until_ctrl_c(addresses, statuses):
        if len(complete) == 2:
            raise KeyboardInterrupt
        complete.extend([statuses] * (len(statuses) == 3))
        return view(addresses, statuses)

    monkeypatch.setattr(watch, "view", view_until_ctrl_c)
    monkeypatch.setattr(watch, "PLAIN_REFRESH_S", 0.05)
    outcome = monitor(transports.values(), "--config", config)
    assert outcome.status == 0
    assert outcome.out.count("Tercet: nominal") >= 2


def test_a_monitor_that_stops_reading_holds_no_board_up_and_loses_only_its_own_view(boards):
    transport, sent = boards[0]["a"], 20_000
    with StatusListener({"a": transport.address}) as listener:
        while not listener.poll(0.02):
            StatusPublisher(transport).publish(BoardOutput(0.0, *RUNNING[:3]), 0, 0.0)
        for _ in range(sent):  # 80 MB: far more than any queue holds, so a send that waited would hang here
            transport.send(STATUS_TOPIC, bytes(4000))
        while not (statuses := listener.poll(0.02)) or not statuses["a"].overruns:
            StatusPublisher(transport).publish(BoardOutput(0.0, *RUNNING[:3]), 7, 0.0)
    assert statuses["a"] == RUNNING._replace(overruns=7, latency=0.0)
