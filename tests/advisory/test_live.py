"""Advice from the boards' status."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, closing

import pytest

from advisory import live
from advisory.advice import Action
from advisory.cab import cab_advice
from advisory.files import read_track, read_train
from advisory.settings import Advising
from hw_adapters.link.status import BoardStatus, StatusPublisher
from hw_adapters.link.transport import Transport
from models.brakes import RELEASED
from models.cycle import BoardOutput
from models.interval import around
from models.results import ChannelResult, Health, State, Vote
from models.supervision import Status, Supervision
from testbed.process import environment
from tests.advisory.files import STOCK, TIMETABLE, TRACK, write


def status(position, speed=5.0, permitted=30.0):
    vote = Vote(State.NOMINAL, {}, speed=around(speed, 0.05), position=around(position, 2))
    shown = Supervision(Status.NORMAL, permitted, permitted, permitted, permitted)
    return BoardStatus(ChannelResult(Health.OK), vote, RELEASED, shown, 0, 0.0)


@pytest.fixture
def files(tmp_path):
    return write(tmp_path / "track.json", TRACK), write(tmp_path / "stock.yaml", STOCK)


def test_one_board_neither_gives_advice_nor_misleads_it(files):
    def advice(*statuses):
        return live.advise(cab_advice(read_track(files[0]), read_train(files[1]), Advising()), 10.0, statuses)

    assert advice(status(50)).action is Action.NONE
    sound = advice(status(50), status(50))
    assert sound.action is Action.POWER
    assert advice(status(480, permitted=1), status(50), status(50)) == sound
    assert advice(status(50, permitted=8), status(50)).speed < 8 < sound.speed


def test_the_clock_is_taken_on_the_day_nearest_to_the_timetable(monkeypatch):
    five_past_midnight = time.mktime((2026, 1, 2, 0, 5, 0, 0, 0, -1))
    monkeypatch.setattr(time, "time", lambda: five_past_midnight)
    assert (live.time_of_day(near=23.9 * 3600), live.time_of_day(near=3600)) == (86_700, 300)


def test_the_command_advises_from_the_status_and_ends_at_the_last_stop(files, tmp_path):
    with ExitStack() as stack:
        boards = {name: stack.enter_context(closing(Transport(name, "127.0.0.1:*"))) for name in "abc"}
        config = write(tmp_path / "tercet.toml", "".join(f'link.{n} = "{t.address}"\n' for n, t in boards.items()))
        options = ["--timetable", write(tmp_path / "times.csv", TIMETABLE), "--config", config, "--leave-in", "0"]
        printed = stack.enter_context((tmp_path / "printed").open("w"))
        command = [sys.executable, "-m", "tercet", "advise", *files, *options, "--json"]
        adviser = stack.enter_context(subprocess.Popen(command, stdout=printed, env=environment()))
        stack.callback(adviser.kill)
        deadline = time.monotonic() + 120
        while adviser.poll() is None and time.monotonic() < deadline:
            now = status(1200, 0.0) if '"power"' in (tmp_path / "printed").read_text() else status(50)
            for transport in boards.values():
                StatusPublisher(transport).publish(BoardOutput(0.0, *now[:4]), 0, 0.0)
            time.sleep(0.05)
        assert adviser.poll() == 0
    notices = [json.loads(line) for line in (tmp_path / "printed").read_text().splitlines()]
    assert [notice["stop"] for notice in notices if notice["kind"] == "arrived"] == ["Ende"]
