"""Records all that passes a board's boundary. `playback` feeds it to the same code again."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from hw_adapters.link.codec import pack
from hw_adapters.link.frame import CODE_BYTES
from hw_adapters.recorder.entries import Entry, Heard, Sensed, Topic
from hw_adapters.recorder.writer import Recorder
from models.cycle import BoardOutput
from models.events import EventLog
from models.samples import Inputs
from models.speed_estimate import Ask, Reply
from onboard.board import Board
from onboard.snapshot import snapshot


class RecordedBoard:
    """Stands in for a board. It only takes notes in the cycle, and encodes them after the vote."""

    def __init__(self, board: Board, recorder: Recorder, events: EventLog) -> None:
        self._board, self._recorder, self._events = board, recorder, events
        self._snapshot: list[Entry] = []
        self._notes: list[tuple[Topic, float, object]] = []
        self._now = 0.0

    def sense(self, now: float, inputs: Inputs, saved: bool, ask: Ask | None = None) -> None:
        """The reply of a user's estimator is an input like any other, so playback needs none of their code."""

        def noted(ask: Ask, *question: Any) -> Reply:
            reply = ask(*question)
            self._notes[-1] = Topic.SENSED, now, Sensed(now, inputs, saved, reply)
            return reply

        self._now = now
        self._notes.append((Topic.SENSED, now, Sensed(now, inputs, saved)))
        self._board.sense(now, inputs, saved, ask and partial(noted, ask))

    def frames(self) -> dict[str, bytes]:
        frames = self._board.frames()
        self._notes.append((Topic.SENT, self._now, without_codes(frames)))
        return frames

    def receive(self, arrival: float, sender: str, frame: bytes) -> None:
        authentic = self._board.receive(arrival, sender, frame)
        self._notes.append((Topic.HEARD, arrival, Heard(arrival, sender, frame, authentic)))

    def peer_starts(self, now: float) -> list[float]:
        return self._board.link.peer_starts(now)

    def decide(self) -> BoardOutput:
        output = self._board.decide()
        self._notes.append((Topic.OUTPUT, output.t, output))
        return output

    def flush(self, now: float) -> None:
        """Call before the first cycle, and after each."""
        self._write()
        if self._recorder.wants_snapshot(now):
            self._snapshot = [Entry(Topic.SNAPSHOT, now, snapshot(self._board))]

    def close(self) -> None:
        """If the board has raised, the inputs that made it do so are the last entries."""
        self._write()
        self._recorder.close()

    def _write(self) -> None:
        if self._notes:
            entries = self._snapshot + [Entry(topic, t, pack(value)) for topic, t, value in self._notes]
            self._snapshot, self._notes = [], []
            if cause := self._recorder.write(entries):
                self._events.add("recorder_fault", cause=cause)


def without_codes(frames: Mapping[str, bytes]) -> dict[str, bytes]:
    return {peer: frame[:-CODE_BYTES] for peer, frame in frames.items()}
