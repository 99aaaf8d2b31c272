"""CAN frames from candump, Vector ASC or BLF, or MDF bus logging. Each signal of the DBC file is a column."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import can
from cantools.database import DecodeError
from cantools.database.can import Database, Message, Signal

from advisory.files.csv_table import lines_of_file
from hw_adapters.devices.canbus.signals import PLAIN, SHARE, Binding, frame_id, mark_j1939
from hw_adapters.devices.canbus.values import Meaning, Number
from hw_adapters.files.text import read_text
from models.errors import InputError
from testbed.logs.formats.table import Block, Request, Table, blocks_of, reading

_SCREEN_LINE = re.compile(r"\s*(\(\S+\))\s+(\S+)\s+(\w+)\s+\[(\d+)\]((?:\s+[0-9A-Fa-f]{2}\b)*).*\n?")


def tables(path: Path, request: Request) -> list[Table]:
    if request.dbc is None:
        raise InputError(
            f"{path}: is a log of CAN frames; set log.dbc to its DBC file, and name signals in log.columns"
        )
    database, text = Database(strict=False), read_text(request.dbc)
    with reading(request.dbc, "a DBC file"):
        database.add_dbc_string(text)
    mark_j1939(database)
    return [_Frames(path, database, request.bus)]


class _Frames(Table):
    row_word = "frame"
    is_sparse = True

    def __init__(self, path: Path, database: Database, bus: str) -> None:
        self._path, self._bus = path, bus
        self._signals = dict(enumerate(((m, signal) for m in database.messages for signal in m.signals), 1))
        super().__init__(str(path), ["stamp", *(f"{m.name}.{signal.name}" for m, signal in self._signals.values())])
        self.defaults["t"] = 0
        self.units = {0: "s"} | {place: signal.unit or "" for place, (_, signal) in self._signals.items()}

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        return blocks_of(self._rows(places))

    def _rows(self, places: Sequence[int]) -> Iterator[tuple[int, list[float]]]:
        messages = {frame_id(message): message for message, _ in (self._signals[place] for place in places if place)}
        meanings = {index: _meaning(*self._signals[place]) for index, place in enumerate(places) if place}
        buses: dict[str, str] = {}
        for number, frame in enumerate(self._frames(), 1):
            message = messages.get((frame.arbitration_id, frame.is_extended_id))
            if not message or frame.is_error_frame or frame.is_remote_frame or self._bus not in ("", _bus_of(frame)):
                continue
            if (first := buses.setdefault(message.name, _bus_of(frame))) != _bus_of(frame):
                cause = f"{message.name} comes on the buses {first} and {_bus_of(frame)}; choose one with log.bus"
                raise InputError(f"{self.place(number)}: {cause}")
            try:
                raw = message.decode_simple(bytes(frame.data), decode_choices=False, scaling=False)
            except DecodeError:
                self.note(f"{self.name}: frames of {message.name} that do not fit the DBC file were dropped")
                continue
            row = [frame.timestamp if not place else math.nan for place in places]
            for index, meaning in meanings.items():
                if meaning.binding.message is message and (name := meaning.binding.signal.name) in raw:
                    value = meaning.of(raw[name])  # type: ignore[arg-type]
                    row[index] = math.nan if value is None else value
            yield number, row
        for name in {message.name for message in messages.values()} - buses.keys():
            self.note(f"{self.name}: has no frame of {name}{f' on bus {self._bus}' if self._bus else ''}")

    def _frames(self) -> Iterator[can.Message]:
        with reading(self.name, "a CAN log"), self._path.open("rb") as stream:
            if stream.peek(8).startswith(b"LOGG"):
                binary = can.BLFReader(stream)
                if self._path.stat().st_size < binary.file_size:
                    self.note(f"{self.name}: the file is cut off; the rest is lost")
                yield from binary
            elif stream.peek(8).startswith((b"MDF ", b"UnFinMF")):
                yield from can.MF4Reader(stream)
            else:
                yield from self._frames_of_text()

    def _frames_of_text(self) -> Iterator[can.Message]:
        with closing(lines_of_file(self._path)) as lines:
            is_candump = next(filter(str.strip, lines)).lstrip().startswith("(")
        with closing(_Lines(self)) as text:
            try:
                yield from (can.CanutilsLogReader if is_candump else can.ASCReader)(text)  # type: ignore[arg-type]
            except InputError:
                raise
            except (ValueError, IndexError):
                raise InputError(f"{self.name}, line {text.number}: is no CAN frame") from None


class _Lines(io.TextIOBase):
    """A text log as python-can reads it, with a count of the lines for messages."""

    def __init__(self, table: _Frames) -> None:
        self._table, self._lines, self.number = table, lines_of_file(Path(table.name)), 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if (line := next(self._lines, None)) is None:
            return ""
        self.number, line = self.number + 1, line.replace("\xa0", " ")
        place = f"{self._table.name}, line {self.number}"
        if not line.endswith("\n"):
            if not line.lower().startswith("end "):
                self._table.note(f"{place}: the last line is cut off, and was dropped")
            return ""
        if line.startswith("base") and "relative" in line:
            raise InputError(f"{place}: its stamps are relative to each other; export it with absolute ones")
        if screen := _SCREEN_LINE.fullmatch(line):  # what `candump -ta` prints
            return f"{screen[1]} {screen[2]} {screen[3]}#{''.join(screen[5].split()) or 'R'}\n"
        return line

    def close(self) -> None:
        self._lines.close()


def _meaning(message: Message, signal: Signal) -> Meaning:
    """In the signal's own unit. One that has a unit is a measurement, whose top values may be reserved."""
    unit = (signal.unit or "").strip(" -")
    return (Number if unit else Meaning)(Binding(signal.name, message, signal, 1, SHARE if unit in SHARE else PLAIN))


def _bus_of(frame: can.Message) -> str:
    """Vector's tools count buses from 1, and python-can from 0."""
    return str(frame.channel + 1 if isinstance(frame.channel, int) else frame.channel)
