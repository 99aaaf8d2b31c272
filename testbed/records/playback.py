"""Runs a board again from a recording, and compares what it does with what it did."""

from collections.abc import Iterator
from typing import NamedTuple

from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.frame import CODE_BYTES, signed
from hw_adapters.link.protocol import LOOPBACK_KEY, peers_of
from hw_adapters.recorder.entries import Entry, Heard, Sensed, Topic
from models.cycle import BoardOutput
from models.errors import InputError
from models.version import __version__
from onboard.board import Board
from onboard.recording import without_codes
from onboard.snapshot import restore
from testbed.records.recording import Recording


class Replayed(NamedTuple):
    output: BoardOutput
    exact: bool  # the output and the frames sent are the recorded ones, bit for bit


def check(recording: Recording, cycles: int) -> tuple[bool, str]:
    """Whether nothing is wrong with a recording that holds so many cycles, and the verdict in words."""
    if not cycles:
        return False, "no whole cycle to compare"
    if (release := recording.software) != __version__:
        return (
            True,
            f"{cycles} cycles read, and not checked: a bit-for-bit check needs Tercet {release}, which wrote it",
        )
    if differing := [each.output.t for each in play_back(recording) if not each.exact]:
        return False, f"{len(differing)} of {cycles} cycles differ, the first at {differing[0]:.3f} s"
    return True, f"{cycles} cycles reproduced bit for bit"


def play_back(recording: Recording) -> Iterator[Replayed]:
    """Only for a recording that this release wrote: another one's board has other state, and gives other numbers."""
    player = _Player()
    for entry in recording:
        try:
            replayed = player.play(entry)
        except MalformedError as error:
            raise InputError(f"{recording.path}: at {entry.t:.3f} s: damaged: {error}") from None
        if replayed:
            yield replayed


class _Player:
    def __init__(self) -> None:
        self._board: Board | None = None
        self._sent_exactly = False

    def play(self, entry: Entry) -> Replayed | None:
        board, (topic, _, data) = self._board, entry
        if (board is None) != (topic is Topic.SNAPSHOT):
            raise MalformedError(f"a recording has one snapshot, at its start; this entry is `{topic}`")
        if board is None:
            self._board = restore(data)
        elif topic is Topic.SENSED:
            self._sent_exactly = False
            now, inputs, saved, reply = unpack(Sensed, data, lenient=True)
            board.sense(now, inputs, saved, reply and (lambda *_: reply))
        elif topic is Topic.SENT:
            self._sent_exactly = pack(without_codes(board.frames())) == data
        elif topic is Topic.HEARD:
            _hear(board, unpack(Heard, data))
        else:
            output = board.decide()
            return Replayed(output, self._sent_exactly and pack(output) == data)
        return None


def _hear(board: Board, heard: Heard) -> None:
    """A restored board has no keys, so each frame gets a code that is right or wrong as the real one was."""
    if heard.sender not in peers_of(board.name):
        raise MalformedError(f"a frame from {heard.sender!r}")
    key = LOOPBACK_KEY if heard.authentic else b"any other"
    frame = signed(heard.frame[:-CODE_BYTES], key) if len(heard.frame) >= CODE_BYTES else heard.frame
    board.receive(heard.arrival, heard.sender, frame)
