"""python-can's serial interfaces on a pseudo-terminal, and a model of SocketCAN's transmit queue."""

import os
import time
import tty
from collections import deque
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import can
import pytest
from can.interfaces import slcan

from hw_adapters.devices.canbus import port
from hw_adapters.devices.hardware import Hardware
from models.config.devices import CanBus
from tests.hw_adapters.devices.bench import config_with, output, states
from tests.hw_adapters.devices.test_can import DATABASE, DBC, VOTE, WHEEL

TEN_M_PER_S = b"t110408070000\r"


@pytest.fixture
def connect(events, monkeypatch):
    monkeypatch.setattr(slcan, "time", SimpleNamespace(sleep=lambda _: None, time=time.time))
    with ExitStack() as stack:

        def connect(interface, **tables):
            adapter, terminal = os.openpty()
            stack.callback(os.close, adapter)
            stack.callback(os.close, terminal)
            tty.setraw(terminal)
            bus = CanBus(interface, os.ttyname(terminal), dbc=str(DBC), **tables)
            hardware = stack.enter_context(Hardware(config_with(can={"main": bus}), events))
            hardware.poll(time.monotonic())
            return hardware, adapter, terminal

        yield connect


def heard_after(hardware, adapter, data, seconds):
    os.write(adapter, data)
    time.sleep(seconds)
    return hardware.poll(time.monotonic()).wheel


def test_slcan_is_read_past_acknowledgements_and_garbage_and_its_own_stamps_are_not_believed(connect, monkeypatch):
    monkeypatch.setattr(port, "MAX_UNSTAMPED_S", 60)
    hardware, adapter, _ = connect("slcan", inputs=WHEEL)
    samples = heard_after(hardware, adapter, (b"z\r\r\aD0\r" + TEN_M_PER_S) * 4, 0.2)
    assert [sample.speed for sample in samples] == pytest.approx([10] * 4)
    assert samples[-1].t - samples[0].t >= 0.15


def test_frames_without_stamps_that_waited_through_a_stall_are_not_passed_off_as_fresh(connect, events):
    hardware, adapter, _ = connect("slcan", inputs=WHEEL)
    assert not heard_after(hardware, adapter, TEN_M_PER_S * 4, port.MAX_UNSTAMPED_S + 0.05)
    assert "unknown age" in events.drain(0.0)[-1].details["cause"]


@pytest.mark.parametrize("interface", port.SERIAL_INTERFACES)
def test_an_idle_serial_interface_is_never_asked_to_wait(connect, events, monkeypatch, interface):
    monkeypatch.setattr(can.BusABC, "recv", lambda *_, **__: 1 / 0)
    connect(interface, inputs=WHEEL)
    assert states(events) == ["ready"]


def test_an_adapter_that_takes_no_more_does_not_hold_the_cycle(connect, events):
    hardware, adapter, _ = connect("slcan", outputs=VOTE)
    for _ in range(5000):
        hardware.write(output())
    assert states(events)[-1] == "not_sending"
    os.set_blocking(adapter, False)
    with suppress(BlockingIOError):
        while os.read(adapter, 65536):
            time.sleep(0.01)


class Kernel:
    """Keeps the ten oldest frames while the bus is broken, and echoes each once it is on the wire."""

    def __init__(self):
        self.broken, self.queue, self.echoes, self.wire = False, [], deque(), []

    def send(self, frame, timeout):
        if len(self.queue) == 10:
            raise can.CanOperationError("No buffer space available")
        self.queue.append(frame)

    def recv(self, timeout):
        while self.queue and not self.broken:
            frame = self.queue.pop(0)
            frame.is_rx = False
            self.wire.append(DATABASE.decode_message(frame.arbitration_id, frame.data))
            self.echoes.append(frame)
        return self.echoes.popleft() if self.echoes else None

    def shutdown(self):
        pass


@pytest.mark.parametrize("flushed", [False, True])
def test_no_run_of_stale_votes_follows_a_break_in_a_socketcan_bus(events, monkeypatch, flushed):
    kernel = Kernel()
    monkeypatch.setattr(can, "Bus", lambda *_, receive_own_messages, **__: kernel)
    with Hardware(config_with(can={"main": CanBus(dbc=str(DBC), outputs=VOTE)}), events) as hardware:
        for cycle in range(120):
            kernel.broken = 10 <= cycle < 100
            if flushed and cycle == 100:  # as a restart after bus-off does
                kernel.queue.clear()
            hardware.poll(cycle / 20)
            if cycle == 99:
                before = len(kernel.wire)
            hardware.write(output(t=cycle / 20))
    after = [frame["State"] for frame in kernel.wire[before:]]
    stale = ["safe"] if flushed else ["nominal"] + ["safe"] * 9
    assert before == 9
    assert after == stale + ["nominal"] * (len(after) - len(stale))
    assert len(after) >= len(stale) + 15
    assert states(events) == ["ready", "not_sending", "sending"]
