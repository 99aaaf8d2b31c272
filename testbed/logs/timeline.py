"""Put a file's rows on one rising time axis, whatever its clock did.

A stamp that breaks the order is judged by the rows after it. If they return to where the clock was, the stamp was
wrong and its row is dropped. If they carry on from it, there was a hole, or the clock wrapped or was set back.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from models.errors import InputError
from testbed.logs.rows import MICROSECONDS, Rows, stacked

DISORDER = 250_000  # rows out of order by no more than this are sorted
MAX_HOLE = 6 * 3600 * MICROSECONDS
MAX_ROWS_PER_SECOND = 20_000
WRAPS = (2**32, 2**32 * 1000)  # 32-bit counters of microseconds and of milliseconds
LOOK_AHEAD, LOOK_BACK = 256, 4096  # rows
LONE_LEAP = 60 * MICROSECONDS  # a hole longer than this needs a second row to confirm it
NOTES_PER_KIND = 3


class Timeline:
    """Iterate once; `notes` then says what was dropped or mended. It gives no empty block."""

    def __init__(self, blocks: Iterable[Rows], place: Callable[[int], str]) -> None:
        self._blocks, self._place = blocks, place
        self._behind: Rows | None = None  # the last rows admitted, with the stamps that the file gave them
        self._latest = -math.inf
        self._offset = 0.0
        self._notes: list[str] = []
        self.counts: Counter[str] = Counter()

    @property
    def notes(self) -> list[str]:
        totals = [f"{count} {kind} in all" for kind, count in self.counts.items() if count > NOTES_PER_KIND]
        return self._notes + totals

    def __iter__(self) -> Iterator[Rows]:
        waiting: Rows | None = None
        for admitted in self._credible_rows():
            rows = stacked([waiting, admitted]).in_time_order()
            self._limit_rate(rows)
            settled, waiting = rows.split(np.searchsorted(rows.stamps, rows.stamps[-1] - DISORDER))
            if settled.size:
                yield settled
        if waiting is not None:
            yield waiting

    def _limit_rate(self, rows: Rows) -> None:
        most = MAX_ROWS_PER_SECOND * DISORDER // MICROSECONDS + 1
        for line in rows.lines[most:][rows.stamps[most:] - rows.stamps[:-most] <= DISORDER][:1]:
            cause = f"rows come faster than the limit of {MAX_ROWS_PER_SECOND:,} a second, or t stands still"
            raise InputError(f"{self._place(line)}: {cause}")

    def _credible_rows(self) -> Iterator[Rows]:
        ahead: Rows | None = None
        for block in self._blocks:
            rows = stacked([ahead, block])
            count = max(rows.size - LOOK_AHEAD, 0)
            yield from self._judged(rows, count)
            ahead = rows.split(count)[1]
        if ahead is not None:
            yield from self._judged(ahead, ahead.size)

    def _judged(self, rows: Rows, count: int) -> Iterator[Rows]:
        """Those of the first `count` rows that are admitted, as one block."""
        admitted, first = [], 0
        while first < count:
            length = self._in_order(rows, first, count) or int(self._admit(rows.split(first)[1]))
            if length:
                run = rows.take(slice(first, first + length))
                self._behind = stacked([self._behind, run]).take(slice(-LOOK_BACK, None))
                admitted.append(run._replace(stamps=run.stamps + self._offset))
                self._latest = max(self._latest, float(admitted[-1].stamps.max()))
            first += length or 1
        if admitted:
            yield stacked(admitted)

    def _in_order(self, rows: Rows, first: int, end: int) -> int:
        """How many rows from `first` on each lie close to the latest stamp before them."""
        stamps = rows.stamps[first:end] + self._offset
        latest = np.fmax.accumulate(np.r_[self._latest, stamps[:-1]])
        return int(np.argmin(np.r_[np.abs(stamps - latest) <= DISORDER, False]))

    def _admit(self, rows: Rows) -> bool:
        """Judges the first row by those after it."""
        stamp, *ahead = (rows.stamps[: LOOK_AHEAD + 1] + self._offset).tolist()
        line, following = int(rows.lines[0]), [other for other in ahead if other == other]
        if math.isnan(stamp):
            return self._drop(line, "is empty or not finite")
        if self._behind is None:
            return self._admit_first(stamp, line, following[:3])
        if stamp > self._latest:
            ends_soon = len(ahead) < LOOK_AHEAD and len(following) < self._behind.size
            return self._admit_leap(stamp, line, following, ends_soon=ends_soon)
        return self._admit_fall(stamp, line, following, is_repeat=_is_among(rows.split(1)[0], self._behind))

    def _admit_first(self, stamp: float, line: int, following: list[float]) -> bool:
        strays = (not -DISORDER <= other - stamp <= MAX_HOLE and not _wrap(stamp, other) for other in following)
        if len(following) >= 2 and all(strays) and 0 <= following[-1] - following[0] <= MAX_HOLE:
            return self._drop(line, f"is {_span(stamp - following[0])} away from the rows after it")
        return True

    def _admit_leap(self, stamp: float, line: int, following: list[float], *, ends_soon: bool) -> bool:
        leap = stamp - self._latest
        first_lower = _first_lasting_fall(stamp, following)
        returns = first_lower is not None and (first_lower >= self._latest - DISORDER or leap > LONE_LEAP)
        if returns or (ends_soon and leap > MAX_HOLE) or (not following and leap > LONE_LEAP):
            return self._drop(line, f"is {_span(leap)} ahead of the rows around it")
        if leap > MAX_HOLE:
            cause = f"t leaps by {_span(leap)} and stays there; the limit for a hole is {_span(MAX_HOLE)}"
            raise InputError(f"{self._place(line)}: {cause}. Split the log here, or set log.units.time")
        return True

    def _admit_fall(self, stamp: float, line: int, following: list[float], *, is_repeat: bool) -> bool:
        latest, fall = self._latest, self._latest - stamp
        if wrap := _wrap(latest, stamp):
            self._offset += wrap
            self._note("wraps of the clock", line, f"t wraps after {_span(wrap)}; the time axis carries on")
            return True
        before = stamp
        for other in following:
            if other >= latest - DISORDER:
                if other - before > fall / 2:  # it jumps back up, where a clock that was set would have climbed
                    following = []
                break
            before = other
        if not following or is_repeat:
            return self._drop(line, f"is {_span(fall)} behind the rows before it")
        self._offset += fall + min(max(following[0] - stamp, 0), MICROSECONDS)
        cause = f"the clock was set back by {_span(fall)}; the row was dropped, and the time axis carries on unbroken"
        self._note("settings of the clock", line, cause)
        return False

    def _drop(self, line: int, cause: str) -> bool:
        self._note("rows dropped for their stamps", line, f"t {cause}; the row was dropped")
        return False

    def _note(self, kind: str, line: int, text: str) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= NOTES_PER_KIND:
            self._notes.append(f"{self._place(line)}: {text}")


def _is_among(row: Rows, rows: Rows) -> bool:
    twins = rows.take(rows.stamps == row.stamps[0])
    return bool(((twins.values == row.values) | ~(twins.filled | row.filled)).all(axis=1).any())


def _first_lasting_fall(stamp: float, following: list[float]) -> float | None:
    """The first stamp behind this one, unless fewer rows are behind than would have to be dropped to reach them."""
    if min(following, default=stamp) >= stamp - DISORDER:
        return None
    ahead = next(place for place, other in enumerate(following) if other < stamp - DISORDER)
    reached = max([stamp, *following[:ahead]])
    behind = next((count for count, other in enumerate(following[ahead:]) if other >= reached - DISORDER), None)
    is_last = ahead == len(following) - 1 and ahead > 1
    return None if is_last or (behind is not None and behind <= ahead) else following[ahead]


def _wrap(before: float, after: float) -> int:
    """The period of the counter whose wrapping explains a fall, or 0."""
    return next((wrap for wrap in WRAPS if -DISORDER <= after + wrap - before <= 5 * MICROSECONDS), 0)


def _span(microseconds: float) -> str:
    seconds = abs(microseconds) / MICROSECONDS
    for name, size in (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds:.6g} s"
