"""The recordings that the boards made together, on one time axis."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hw_adapters.link.codec import MalformedError, unpack
from hw_adapters.link.frame import CODE_BYTES, VERSION, Frame, RefusedError, signed, unseal
from hw_adapters.recorder.entries import Heard, Sensed, Topic
from models.errors import InputError
from models.results import CHANNELS
from models.samples import TIMED, Inputs
from testbed.records.clocks import Clock, ClockSurvey, Start
from testbed.records.recording import RecordedCycle, Recording

MAX_FILES = 3000
_ANY_KEY = b"any"
_Frames: Any = Mapping[str, bytes]


class _File:
    """What one reading of a recording shows."""

    def __init__(self, path: Path, survey: ClockSurvey) -> None:
        self.recording = Recording(path)
        self.start: Start | None = None
        self.times: list[float] = []  # of its first and last cycle
        self.fields: set[str] = set()  # of `Inputs`, that hold samples
        self.bogies: set[int] = set()
        for topic, t, data in self.recording:
            try:
                self._add(topic, data, survey)
            except MalformedError as error:
                raise InputError(f"{path}: at {t:.3f} s: damaged: {error}") from None

    def _add(self, topic: Topic, data: bytes, survey: ClockSurvey) -> None:
        if topic is Topic.SENSED:
            now, inputs, *_ = unpack(Sensed, data, lenient=True)
            self.times = [*self.times[:1], now] if math.isfinite(now) else self.times
            self.fields.update(name for name in TIMED if getattr(inputs, name))
            self.bogies.update(sample.bogie for sample in inputs.bogies)
        elif topic is Topic.SENT and not self.start:
            for content in unpack(_Frames, data).values():
                if (frame := _frame(content)) and frame.source in CHANNELS:
                    self.start = frame.source, frame.epoch
        elif topic is Topic.HEARD and self.start:
            heard = unpack(Heard, data)
            if heard.authentic and (frame := _frame(heard.frame[:-CODE_BYTES])):
                survey.add(self.start, heard.arrival, frame)


class RecordedRun:
    """Recordings of several power-ups have no common axis. The latest is taken, if it has two boards or more."""

    def __init__(self, name: str, paths: Sequence[Path]) -> None:
        if len(paths) > MAX_FILES:
            raise InputError(f"{name}: holds more than the limit of {MAX_FILES:,} recordings")
        survey = ClockSurvey()
        files = [_File(path, survey) for path in paths]
        self.notes = [f"{file.recording.path}: the file is cut short" for file in files if file.recording.cut_short]
        runs = list(_runs([file for file in files if file.start and file.times], survey))
        if not runs:
            raise InputError(f"{name}: holds no whole cycle of a board")
        self.reference, clocks = max(runs, key=lambda run: (len({_board(file) for file in run[1]}) > 1, _last(run[1])))
        self._clocks = dict(sorted(clocks.items(), key=lambda item: item[1](item[0].times[0])))
        self.boards = sorted(set(map(_board, clocks)))
        if others := [file.recording.path.name for _, run in runs if run is not clocks for file in run]:
            self.notes.append(
                f"{name}: {', '.join(others)[:300]} had no contact with the other recordings, and went unread. "
                "To read an earlier power-up, copy its recordings to a folder of their own"
            )

    def fields(self, board: str) -> set[str]:
        return {name for file in self._clocks if _board(file) == board for name in file.fields}

    def bogies(self, board: str) -> set[int]:
        return {number for file in self._clocks if _board(file) == board for number in file.bogies}

    def begins(self, board: str) -> float:
        return min(clock(file.times[0]) for file, clock in self._clocks.items() if _board(file) == board)

    def cycles(self, board: str) -> Iterator[RecordedCycle]:
        """With the times of cycles and samples on the clock of the board `reference`."""
        latest = float("-inf")
        for file, clock in self._clocks.items():
            for cycle in file.recording.cycles() if _board(file) == board else ():
                if (t := clock(cycle.t)) > latest:  # or the file is there twice
                    latest = t
                    yield cycle._replace(t=t, inputs=_restamped(cycle.inputs, clock))


def _runs(files: list[_File], survey: ClockSurvey) -> Iterator[tuple[str, dict[_File, Clock]]]:
    """Each on the clock that ran longest in it, or the first board's if that ran nearly as long."""
    while files:
        lengths: dict[Start, float] = {}
        for file in files:
            if file.start:
                lengths[file.start] = lengths.get(file.start, 0.0) + abs(file.times[-1] - file.times[0])
        reference = min(start for start in lengths if lengths[start] >= 0.8 * max(lengths.values()))
        clocks = survey.clocks(reference)
        yield reference[0], {file: clocks[file.start] for file in files if file.start in clocks}
        files = [file for file in files if file.start not in clocks]


def _board(file: _File) -> str:
    return file.start[0] if file.start else ""


def _last(files: dict[_File, Clock]) -> str:
    """The highest number among them. Each board numbers its files on from one power-up to the next."""
    return max(file.recording.path.stem.rpartition("-")[2] for file in files)


def _frame(content: bytes) -> Frame | None:
    """Only its header is used, which is the same in every version so far. Its first byte is the version."""
    with suppress(RefusedError):
        return unseal(signed(bytes([VERSION]) + content[1:], _ANY_KEY), _ANY_KEY)
    return None


def _restamped(inputs: Inputs, clock: Clock) -> Inputs:
    moved: dict[str, Any] = {
        name: tuple(sample._replace(t=clock(sample.t)) for sample in getattr(inputs, name)) for name in TIMED
    }
    return inputs._replace(**moved)
