"""The bench's ends of the cables: a python-can interface, a serial port, or a pseudo-terminal that acts as either."""

import os
import tty
from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from operator import xor
from typing import Protocol

import can
from can.util import len2dlc
from serial import Serial

from hw_adapters.devices.canbus.port import FrameId, Port
from hw_adapters.devices.device import DeviceError
from models.config.devices import CanBus
from models.errors import InputError
from models.units import KNOT


class CanWire(Protocol):
    def send(self, frames: list[can.Message]) -> None:
        """What the bus has no room for is lost."""

    def receive(self) -> list[can.Message]: ...

    def close(self) -> None: ...


class GnssWire(Protocol):
    def write(self, data: bytes, /) -> object: ...

    def close(self) -> None: ...


class Interface:
    def __init__(self, bus: CanBus, wanted: Iterable[FrameId]) -> None:
        self._name = f"{bus.interface}:{bus.channel}"
        try:
            self._port = Port(bus, wanted)
        except (can.CanError, OSError, ValueError, TypeError) as error:
            raise InputError(
                f"cannot open {self._name}: {error}; name the bench's end with --wire, or use --local"
            ) from None

    def send(self, frames: list[can.Message]) -> None:
        with suppress(can.CanError):
            for frame in frames:
                self._port.send(frame)

    def receive(self) -> list[can.Message]:
        try:
            return [frame for _, frame in self._port.receive()]
        except DeviceError:  # a backlog, after the bench was held up
            return []
        except (can.CanError, OSError) as error:
            raise InputError(f"{self._name}: {error}") from None

    def close(self) -> None:
        with suppress(can.CanError, OSError):
            self._port.close()


class Terminal:
    def __init__(self) -> None:
        self._ours, self._theirs = os.openpty()  # holding both keeps it alive while its board restarts
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.path = os.ttyname(self._theirs)

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # nobody reads
            os.write(self._ours, data)

    def read(self) -> bytes:
        try:
            return os.read(self._ours, 65536)
        except BlockingIOError:
            return b""

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)


class SlcanAdapter(Terminal):
    """Speaks the Lawicel protocol as an adapter does, acknowledgements included."""

    def __init__(self) -> None:
        super().__init__()
        self._unfinished = b""

    def send(self, frames: list[can.Message]) -> None:
        if frames:
            self.write("".join(map(_line, frames)).encode())

    def receive(self) -> list[can.Message]:
        *lines, self._unfinished = (self._unfinished + self.read()).split(b"\r")
        frames = []
        for line in lines:
            if (kind := line[:1]) and kind in b"tTdD":
                digits = 8 if kind.isupper() else 3
                with suppress(ValueError):
                    number, data = int(line[1 : 1 + digits], 16), bytes.fromhex(line[2 + digits :].decode())
                    frames.append(can.Message(arbitration_id=number, is_extended_id=kind.isupper(), data=data))
        if lines:
            self.write(b"z\r" * len(frames) + b"\r" * (len(lines) - len(frames)))
        return frames


def _line(frame: can.Message) -> str:
    kind, number = "d" if frame.is_fd else "t", frame.arbitration_id
    start = f"{kind.upper()}{number:08X}" if frame.is_extended_id else f"{kind}{number:03X}"
    return f"{start}{len2dlc(len(frame.data)):X}{frame.data.hex().upper()}\r"


def serial_port(path: str, baud: int) -> GnssWire:
    return Serial(path, baud, write_timeout=0.01)


def rmc_sentence(t: float, speed: float) -> bytes:
    """The place is made up, since a board reads only the speed."""
    minutes, seconds = divmod(round(t, 2) % 86_400, 60)
    clock = f"{minutes // 60:02.0f}{minutes % 60:02.0f}{seconds:05.2f}"
    body = f"GNRMC,{clock},A,0000.000,N,00000.000,E,{speed / KNOT:.3f},000.0,010100,,,A"
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()
