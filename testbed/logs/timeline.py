"""Put a file's rows on one rising time axis, whatever its clock did.

A stamp that breaks the order is judged by the rows after it. If they return to where the clock was, the stamp was
wrong and its row is dropped. If they carry on from it, there was a hole, or the clock wrapped or was set back.
"""

import math
from bisect import insort
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from models.errors import InputError

Values = Sequence[float]  # NaN where there is no sample
Row = tuple[int | None, int, Values]  # stamp in microseconds if it has one, line, values
TimedRow = tuple[int, int, Values]

MICROSECONDS = 1_000_000
DISORDER = 250_000  # rows out of order by no more than this are sorted
MAX_HOLE = 6 * 3600 * MICROSECONDS
MAX_ROWS_PER_SECOND = 20_000
WRAPS = (2**32, 2**32 * 1000)  # 32-bit counters of microseconds and of milliseconds
LOOK_AHEAD, LOOK_BACK = 256, 4096  # rows
LONE_LEAP = 60 * MICROSECONDS  # a hole longer than this needs a second row to confirm it
NOTES_PER_KIND = 3


def to_stamps(times: NDArray[np.float64], microseconds_each: float) -> list[int | None]:
    """Whole microseconds, so that the cycle grid is exact at any origin."""
    with np.errstate(over="ignore"):
        return [round(each) if math.isfinite(each) else None for each in (times * microseconds_each).tolist()]


class Timeline:
    """Iterate once; `notes` then says what was dropped or mended."""

    def __init__(self, rows: Iterable[Row], place: Callable[[int], str]) -> None:
        self._source = iter(rows)
        self._place = place
        self._ahead: deque[Row] = deque()
        self._behind: deque[Row] = deque(maxlen=LOOK_BACK)
        self._offset = 0
        self._notes: list[str] = []
        self.counts: Counter[str] = Counter()

    @property
    def notes(self) -> list[str]:
        totals = [f"{count} {kind} in all" for kind, count in self.counts.items() if count > NOTES_PER_KIND]
        return self._notes + totals

    def __iter__(self) -> Iterator[TimedRow]:
        waiting: deque[TimedRow] = deque()
        for row in self._credible_rows():
            if waiting and row[0] < waiting[-1][0]:
                insort(waiting, row, key=itemgetter(0))
            else:
                waiting.append(row)
            while waiting[0][0] < row[0] - DISORDER:
                yield waiting.popleft()
            if len(waiting) > MAX_ROWS_PER_SECOND * DISORDER // MICROSECONDS + 1:
                cause = f"rows come faster than the limit of {MAX_ROWS_PER_SECOND:,} a second, or t stands still"
                raise InputError(f"{self._place(row[1])}: {cause}")
        yield from waiting

    def _credible_rows(self) -> Iterator[TimedRow]:
        latest: int | None = None
        while row := self._ahead.popleft() if self._ahead else next(self._source, None):
            stamp, line, values = row
            if stamp is None:
                self._drop(line, "is empty or not finite")
            elif (latest is not None and abs(stamp + self._offset - latest) <= DISORDER) or self._admit(row, latest):
                self._behind.append(row)
                stamp += self._offset
                latest = stamp if latest is None or stamp > latest else latest
                yield stamp, line, values

    def _admit(self, row: Row, latest: int | None) -> bool:
        self._ahead.extend(islice(self._source, LOOK_AHEAD - len(self._ahead)))
        following = (stamp + self._offset for stamp, _, _ in self._ahead if stamp is not None)
        stamp = (row[0] or 0) + self._offset
        if latest is None:
            return self._admit_first(stamp, row[1], list(islice(following, 3)))
        if stamp > latest:
            return self._admit_leap(stamp, row[1], latest, list(following))
        return self._admit_fall(stamp, row, latest, list(following))

    def _admit_first(self, stamp: int, line: int, following: list[int]) -> bool:
        strays = (not -DISORDER <= other - stamp <= MAX_HOLE and not _wrap(stamp, other) for other in following)
        if len(following) >= 2 and all(strays) and 0 <= following[-1] - following[0] <= MAX_HOLE:
            return self._drop(line, f"is {_span(stamp - following[0])} away from the rows after it")
        return True

    def _admit_leap(self, stamp: int, line: int, latest: int, following: list[int]) -> bool:
        leap = stamp - latest
        first_lower = _first_lasting_fall(stamp, following)
        returns = first_lower is not None and (first_lower >= latest - DISORDER or leap > LONE_LEAP)
        ends_soon = len(self._ahead) < LOOK_AHEAD and leap > MAX_HOLE and len(following) < len(self._behind)
        if returns or ends_soon or (not following and leap > LONE_LEAP):
            return self._drop(line, f"is {_span(leap)} ahead of the rows around it")
        if leap > MAX_HOLE:
            cause = f"t leaps by {_span(leap)} and stays there; the limit for a hole is {_span(MAX_HOLE)}"
            raise InputError(f"{self._place(line)}: {cause}. Split the log here, or set log.units.time")
        return True

    def _admit_fall(self, stamp: int, row: Row, latest: int, following: list[int]) -> bool:
        fall, line = latest - stamp, row[1]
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
        if not following or any(row[0] == old[0] and str(row[2]) == str(old[2]) for old in self._behind):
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


def _first_lasting_fall(stamp: int, following: list[int]) -> int | None:
    """The first stamp behind this one, unless fewer rows are behind than would have to be dropped to reach them."""
    if min(following, default=stamp) >= stamp - DISORDER:
        return None
    ahead = next(place for place, other in enumerate(following) if other < stamp - DISORDER)
    reached = max([stamp, *following[:ahead]])
    behind = next((count for count, other in enumerate(following[ahead:]) if other >= reached - DISORDER), None)
    is_last = ahead == len(following) - 1 and ahead > 1
    return None if is_last or (behind is not None and behind <= ahead) else following[ahead]


def _wrap(before: int, after: int) -> int:
    """The period of the counter whose wrapping explains a fall, or 0."""
    return next((wrap for wrap in WRAPS if -DISORDER <= after + wrap - before <= 5 * MICROSECONDS), 0)


def _span(microseconds: int) -> str:
    seconds = abs(microseconds) / MICROSECONDS
    for name, size in (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds:.6g} s"
